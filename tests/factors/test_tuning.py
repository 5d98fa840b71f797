"""Held-out tuning, intervals and bounds, on small and awkward panels."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fmqr_core.factors.analysis import analyse
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.views.tuning import bounds, holdout, intervals
from fmqr_core.views.tuning import charts as tuning


def panel(rows=300, firms=6):
    values = np.random.default_rng(0).standard_t(4, (rows, firms)) * np.arange(1, firms + 1)
    names = [f"<b>Firm {number}</b>" for number in range(firms)]
    return Panel(pd.DataFrame(values, pd.bdate_range("2020-01-01", periods=rows), names))


def with_holes():
    returns = panel().returns.copy()
    returns.iloc[:260, 0] = returns.iloc[100:, 1] = np.nan
    return Panel(returns)


def held_out(data, settings):
    design = settings.spec.design(data.returns.to_numpy())
    return holdout.hold_out(design, settings, [settings.tau, 1 - settings.tau])


@pytest.mark.parametrize("model", ["paper", "forecast"])
def test_the_held_out_dates_change_no_fit(model):
    data, settings = panel(), Settings(tau=0.1, model=model)
    shaken = data.returns.copy()
    shaken.iloc[225:] *= 3
    calm, wild = (held_out(each, settings).curves.head(8) for each in (data, Panel(shaken)))
    penalties = [curve["penalised_error"] - curve["test_loss"] for curve in (calm, wild)]
    assert np.allclose(*penalties) and not np.allclose(calm["test_loss"], wild["test_loss"])


def test_a_late_firm_is_named():
    test = held_out(with_holes(), Settings(tau=0.1))
    assert "Firm 0" in holdout.cautions(test, with_holes(), Settings())[-1]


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
    analysis, test = analyse(data, settings), held_out(data, settings)
    assert holdout.table(test).notna().all(axis=None) and "λ*" in holdout.finding(test, data)

    proof = bounds.guarantee(analysis)
    sweep = proof.sweep(bounds.KAPPAS, 5, workers=1)
    assert (sweep["error"] <= sweep["bound"]).all() and "nan" not in bounds.sweep_finding(
        proof, sweep, "day"
    )
    assert np.isfinite(bounds.rules(proof)).all(axis=None)

    if analysis.lower.rank:
        rows = intervals.table(analysis, 1, intervals.resample(analysis, 1, 20))
        assert rows.notna().all(axis=None) and rows.index[0] in intervals.finding(rows)
        assert "<b>Firm" not in str(tuning.rank_intervals(rows).layout.yaxis.ticktext)


def test_the_condition_is_the_paper_s_and_heavy_smoothing_breaks_it():
    settings = Settings(tau=0.01)
    data = Panel(panel(2000, 10).returns / 10)
    exact = analyse(data, settings)
    assert bounds.condition(exact).allowed == pytest.approx(exact.lower.lam * (10 / 1999) ** 0.5)
    assert bounds.condition(exact).met
    assert not bounds.condition(analyse(data, replace(settings, model="published"))).met
