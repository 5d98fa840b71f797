"""The demo must behave as real firms do, or it teaches the wrong lessons."""

import numpy as np
import pandas as pd
import pytest

from fmqr_core.factors.design import lagged_design
from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.panel.crises import crises
from fmqr_core.solver.exact import fit_path
from fmqr_core.sources.datasets.catalogue import is_available, load_dataset


@pytest.fixture(scope="module")
def demo():
    return load_dataset("demo")


@pytest.fixture(scope="module")
def path(demo):
    """The lower tail's fits at lambda* and at a tenth of it."""
    X, Y = lagged_design(demo.returns)
    lam = pivotal_lambda(X, Y, tau=0.01)
    return fit_path(X, Y, tau=0.01, lams=[lam, lam / 10])


def test_it_needs_no_files_and_is_the_same_every_time(demo, monkeypatch, tmp_path):
    monkeypatch.setenv("FMQR_DATA_DIR", str(tmp_path))
    assert is_available("demo")
    assert load_dataset("demo").digest == demo.digest
    assert list(tmp_path.iterdir()) == []


def test_it_is_complete_and_plainly_invented(demo):
    assert demo.simulated
    assert demo.returns.shape == (2500, 120)
    assert demo.returns.columns.str.startswith("Demo ").all()
    assert demo.returns.notna().all(axis=None)
    assert demo.firms.notna().all(axis=None)
    assert demo.returns.mean(axis="columns").corr(demo.market) > 0.8


def test_tails_are_heavy_and_volatility_clusters(demo):
    assert demo.returns.kurt().min() > 1
    assert demo.returns.abs().apply(pd.Series.autocorr).median() > 0.15
    assert abs(demo.returns.apply(pd.Series.autocorr).median()) < 0.1


def test_both_crises_are_turbulent(demo):
    size = demo.returns.abs().mean(axis="columns")
    peaks = [size[crisis.start : crisis.end].mean() / size.median() for crisis in crises(demo)]
    assert len(peaks) == 2
    assert min(peaks) > 1.5


def test_one_factor_at_lambda_star_loads_on_size_and_leverage(demo, path):
    assert path[0].rank == 1
    loadings = pd.Series(np.asarray(path[0].loadings)[:, 0], demo.firms.index)
    for fact in ("market_value", "leverage"):
        assert loadings.corr(demo.firms[fact], method="spearman") > 0.25


def test_the_second_factor_is_the_country_in_crisis(demo, path):
    assert path[1].rank >= 2
    loadings = pd.Series(np.asarray(path[1].loadings)[:, 1], demo.firms.index)
    assert abs(loadings.corr(demo.firms["country"] == "Southland")) > 0.8
