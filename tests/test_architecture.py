"""Imports run one way, in the order of the table in docs/architecture.md."""

import ast
import re
import subprocess
import sys

import pytest

from fmqr_core.resources import ROOT

_PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
_ROWS = re.findall(r"^\| (`.+?) \|", _PAGE, re.MULTILINE)
DEPTH = {layer: depth for depth, row in enumerate(_ROWS) for layer in re.findall(r"`(\w+)`", row)}

SOURCES = [
    path
    for path in (*(ROOT / "fmqr_core").rglob("*.py"), *(ROOT / "pages").glob("*.py"))
    if path != ROOT / "fmqr_core" / "__init__.py"
]


def layer_of(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return parts[1] if parts[0] == "fmqr_core" else parts[0]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_layer_is_in_the_table():
    assert {layer_of(path) for path in SOURCES} == set(DEPTH)


def test_a_layer_imports_only_those_above_it():
    wrong = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in SOURCES
        for name in imports(path)
        if name.startswith("fmqr_core.")
        and (used := name.split(".")[1]) not in (layer_of(path), "__version__")
        and DEPTH.get(used, len(DEPTH)) >= DEPTH[layer_of(path)]
    ]
    assert not wrong


@pytest.mark.parametrize(
    ("library", "layers"),
    [
        ("streamlit", {"ui", "pages"}),
        ("plotly", {"views", "questions", "report", "ui"}),
        ("yfinance", {"sources"}),
    ],
)
def test_a_library_stays_in_its_layers(library, layers):
    users = {layer_of(p) for p in SOURCES if any(n.split(".")[0] == library for n in imports(p))}
    assert users
    assert users <= layers


def test_pages_have_nothing_to_compute_with():
    tools = ("numpy", "pandas", "scipy", "fmqr_core.solver")
    pages = [path for path in SOURCES if layer_of(path) == "pages"]
    assert not [(p.name, name) for p in pages for name in imports(p) if name.startswith(tools)]


def test_importing_the_package_loads_no_heavy_library():
    script = "import sys, fmqr_core; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert "fmqr_core.solver.exact" in loaded
    assert not {"streamlit", "yfinance", "plotly", "arch", "sklearn"} & set(loaded)
