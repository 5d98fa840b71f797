"""The reader is a line: no stage knows a later one, and only `read` runs a stage."""

import ast
from pathlib import Path

import pytest

from fmqr_core.sources import files

ROOT = Path(files.__file__).parent
RUNS = {"cells": "read_cells", "tables": "find_tables", "series": "identify", "panel": "assemble"}
ORDER = ["shared", *RUNS, "read"]
MODULES = sorted(ROOT.rglob("*.py"))


def stage_of(name):
    return name if name in ORDER else "shared"


def imported(path):
    """Each name that a module takes from the reader, as the parts of its path."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                name = f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".")
                if name.startswith(f"{files.__name__}."):
                    yield name.removeprefix(f"{files.__name__}.").split(".")


def test_each_folder_is_a_stage():
    assert {path.parent.name for path in MODULES if path.parent != ROOT} == set(RUNS)


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(ROOT)))
def test_nothing_goes_back(path):
    own = stage_of(path.relative_to(ROOT).with_suffix("").parts[0])
    for first, *rest in imported(path):
        used = stage_of(first)
        assert ORDER.index(used) <= ORDER.index(own), "imports a later stage"
        if used not in (own, "shared"):
            assert len(rest) == 1, "reaches inside an earlier stage"
            assert own == "read" or rest != [RUNS[used]], "sends a file back"
        if own in ("series", "panel"):
            assert used != "cells", "reads cells again"


def test_each_stage_is_run_from_one_place():
    tree = ast.parse((ROOT / "read.py").read_text(encoding="utf-8"))
    calls = [getattr(node.func, "id", "") for node in ast.walk(tree) if isinstance(node, ast.Call)]
    assert [calls.count(run) for run in RUNS.values()] == [1] * len(RUNS)
