"""Held-out tuning, intervals and bounds, on small and awkward panels."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.bounds import Guarantee, condition
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.tuning import bounds, holdout, intervals


@pytest.fixture(autouse=True)
def short_grid(monkeypatch):
    monkeypatch.setattr("fmqr_core.factors.holdout.GRID", (1.0, 0.4, 0.2))


def panel(rows=300, firms=6):
    values = np.random.default_rng(0).standard_t(4, (rows, firms)) * np.arange(1, firms + 1)
    names = [f"<b>Firm {number}</b>" for number in range(firms)]
    return Panel(pd.DataFrame(values, pd.bdate_range("2020-01-01", periods=rows), names))


def with_holes():
    returns = panel().returns.copy()
    returns.iloc[:260, 0] = returns.iloc[100:, 1] = np.nan
    return Panel(returns)


def held_out(data, settings):
    return Analysis.of(data, settings).held_out()


@pytest.mark.parametrize("model", ["paper", "forecast"])
def test_the_held_out_dates_change_no_fit(model):
    data, settings = panel(), Settings(tau=0.1, model=model)
    shaken = data.returns.copy()
    shaken.iloc[225:] *= 3
    calm, wild = (held_out(each, settings).curves.head(4) for each in (data, Panel(shaken)))
    penalties = [curve["penalised_error"] - curve["test_loss"] for curve in (calm, wild)]
    assert np.allclose(*penalties) and not np.allclose(calm["test_loss"], wild["test_loss"])


def test_a_late_firm_is_named():
    analysis = Analysis.of(with_holes(), Settings(tau=0.1))
    assert "Firm 0" in holdout.section(analysis.held_out(), analysis).cautions[-1]


@pytest.mark.parametrize(
    ("data", "settings"),
    [
        (panel(60, 2), Settings()),
        (panel(21, 1), Settings(tau=0.1)),
        (with_holes(), Settings(tau=0.05)),
        (panel(100, 3), Settings(tau=0.5)),
        (panel(100, 3), Settings(tau=0.1, model="published")),
        (panel(100, 3), Settings(tau=0.1, intercept=True, multiple=300)),
    ],
)
def test_the_edges_give_results(data, settings):
    analysis = Analysis.of(data, settings)
    tested = holdout.section(analysis.held_out(), analysis)
    assert tested.tables[0].rows.notna().all(axis=None) and "λ*" in tested.lead

    guarantee = Guarantee.of(analysis)
    sweep = guarantee.sweep(5, workers=1)
    bounded = bounds.section(guarantee, sweep, 5, "day")
    assert (sweep["error"] <= sweep["bound"]).all() and "nan" not in bounded.lead
    assert np.isfinite(bounded.tables[1].rows).all(axis=None)

    if analysis.lower.rank:
        sure = intervals.section(analysis.intervals(1, 20, workers=1), analysis)
        rows = sure.tables[0].rows
        assert rows.notna().all(axis=None) and rows.index[0] in sure.lead
        assert set(rows.index) == set(data.trading)
        assert "<b>Firm" not in str(sure.charts[0].figure.layout.yaxis.ticktext)


def test_the_condition_is_the_paper_s_and_heavy_smoothing_breaks_it():
    settings = Settings(tau=0.01)
    data = Panel(panel(2000, 10).returns / 10)
    exact = Analysis.of(data, settings)
    assert condition(exact).allowed == pytest.approx(exact.lower.lam * (10 / 1999) ** 0.5)
    assert condition(exact).met
    assert not condition(Analysis.of(data, replace(settings, model="published"))).met
