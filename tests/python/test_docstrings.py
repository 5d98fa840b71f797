"""Every public name says what it takes and gives, and its example runs."""

import doctest
import inspect
import re

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.estimator import FactorQuantileRegressor
from tests.sources.yahoo.stand_in import StandIn, bank

PUBLIC = {name: getattr(fq, name) for name in fq.__all__ if name != "__version__"}
PUBLIC["FactorQuantileRegressor"] = FactorQuantileRegressor
USABLE = [name for name in PUBLIC if not name.endswith(("Error", "Warning"))]


def section(name, *titles):
    pattern = rf"^(?:{'|'.join(titles)})\n-+\n(.*?)(?=^[A-Z][\w ]+\n---|\Z)"
    return "".join(re.findall(pattern, inspect.getdoc(PUBLIC[name]), re.M | re.S))


@pytest.mark.parametrize("name", USABLE)
def test_it_documents_its_parameters_and_result(name):
    entries = re.findall(r"^(\S[^:\n]*)", section(name, "Parameters", "Attributes"), re.M)
    documented = set(re.findall(r"\w+", " ".join(entries)))
    assert set(inspect.signature(PUBLIC[name]).parameters) - documented == set()
    gives_nothing = inspect.signature(PUBLIC[name]).return_annotation is None
    assert inspect.isclass(PUBLIC[name]) or gives_nothing or section(name, "Returns")


@pytest.mark.parametrize("name", USABLE)
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    StandIn(monkeypatch).listings = {ticker: bank(ticker) for ticker in ("JPM", "BAC", "^GSPC")}
    runner, said = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE), []
    for example in doctest.DocTestFinder().find(PUBLIC[name], globs={"fq": fq, "np": np, "pd": pd}):
        if name == "fetch_yahoo":  # skipped for those who have no stand-in
            for line in example.examples:
                line.options.pop(doctest.SKIP, None)
        runner.run(example, out=said.append)
    assert not runner.failures, "".join(said)
    assert runner.tries, "It has no example that runs."
