"""Shocks to drivers, on panels whose true response is known."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import fmqr_core as fq
from fmqr_core.risk.combinations import combination_path
from fmqr_core.risk.driver_model import lambda_star
from fmqr_core.risk.drivers import tendencies
from fmqr_core.risk.shocks import scenario_of, written
from fmqr_core.risk.stress import any_scenario, run_scenario
from fmqr_core.solver.problem import Problem

BETAS = np.linspace(0.05, 0.2, 12)
"""Each firm falls by so many percent for a basis point of the spread."""


def planted(seed=0, rows=1400, sign=1.0):
    """The yield moves half as far as the spread, and matters only through it. Oil does nothing."""
    rng, days = np.random.default_rng(seed), pd.bdate_range("2010-01-04", periods=rows)
    spread, own, oil = 5 * rng.standard_normal((3, rows))
    moves = pd.DataFrame({"Spread": spread, "UST10Y": spread / 2 + own / 2, "Oil": oil}, days)
    returns = -np.outer(spread * sign, BETAS) + 0.5 * rng.standard_normal((rows, len(BETAS)))
    return fq.Panel(pd.DataFrame(returns, days).add_prefix("F"), drivers=moves)


PANEL = planted()
SEEDS = [planted(seed) for seed in range(1, 7)]


def mean_answer(shocks, **options):
    """Over several panels, since one day's volatility is estimated with some noise."""
    return sum(fq.stress_test(one, shocks, **options)[["median", "quantile"]] for one in SEEDS) / 6


@pytest.mark.parametrize(("horizon", "rows"), [("day", 1), ("month", 21)])
def test_a_shock_has_its_planted_effect(horizon, rows):
    shock = 10 * rows**0.5
    table = mean_answer({"Spread": shock}, horizon=horizon)
    np.testing.assert_allclose(table["median"], -shock * BETAS, rtol=0.2)
    gap = (table["quantile"] - table["median"]).mean()
    assert gap == pytest.approx(0.5 * rows**0.5 * norm.ppf(0.05), rel=0.3)


def test_drivers_that_are_not_named_move_as_they_tend_to():
    # Given the yield, the spread moves as far; held still, it passes nothing on.
    assert mean_answer({"UST10Y": 10.0})["median"].mean() == pytest.approx(-10 * BETAS.mean(), 0.2)
    assert abs(mean_answer({"UST10Y": 10.0, "Spread": 0.0})["median"].mean()) < 0.3
    moves = tendencies(any_scenario(PANEL, {"UST10Y": 10.0})).rename(lambda one: one.key)
    assert moves["Spread"] == pytest.approx(10, rel=0.35)
    assert abs(moves["Oil"]) < 3


def test_a_table_of_moves_does_as_a_panel_s_own_and_firms_may_join_in():
    shocks = {"spread": 10.0, "F11": -6.0}
    table = fq.stress_test(PANEL.returns, shocks, drivers=PANEL.drivers)
    pd.testing.assert_frame_equal(table, fq.stress_test(PANEL, shocks))
    assert "F11" not in table.index
    assert fq.scenario_losses(PANEL, shocks).loc["F11", "median"] == -6


def test_with_its_days_shuffled_a_driver_moves_nothing():
    quiet = 0
    for seed in range(10):
        moves = PANEL.drivers.sample(frac=1, random_state=seed).set_axis(PANEL.drivers.index)
        table = fq.stress_test(PANEL.returns, {"Spread": 25.0}, drivers=moves)
        quiet += not table["linked"].any() and np.allclose(table["quantile"], table["calm"])
    assert quiet >= 9


def test_a_link_that_has_turned_is_followed_and_warned_of():
    turned = planted(sign=np.where(np.arange(1400) < 1000, 1.0, -1.0))
    found = any_scenario(turned, {"Spread": 10.0})
    assert (found.others["median"] > 0).all()
    assert [one.key for one in found.cautions] == ["unstable"]
    assert not any_scenario(PANEL, {"Spread": 10.0}).cautions


def test_a_driver_that_has_ended_is_warned_of():
    ended = replace(PANEL, drivers=PANEL.drivers[:-30])
    assert "end well before the returns" in any_scenario(ended, {"Spread": 10.0}).cautions[0]


def test_a_shock_is_beyond_the_past_by_its_own_horizon():
    assert any_scenario(PANEL, {"Spread": 40.0}).beyond
    assert not any_scenario(PANEL, {"Spread": 40.0}, horizon="month").beyond


def test_a_market_that_closes_earlier_takes_the_shock_on_its_next_day():
    returns = PANEL.returns.assign(F11=PANEL.returns["F11"].shift())
    table = fq.stress_test(replace(PANEL, returns=returns), {"Spread": 10.0})
    assert list(table.index[table["late"]]) == ["F11"]
    assert table.loc["F11", "late_median"] < -1 < -abs(table.loc["F11", "median"])


def test_a_replayed_day_gives_a_driver_its_own_move():
    found = run_scenario(PANEL, ["Spread=1bp"], date(2014, 3, 5))
    assert list(found.shocks.values()) == [PANEL.drivers.loc["2014-03-05", "Spread"]]
    assert found.panel.drivers.index[-1] == pd.Timestamp("2014-03-04")


def test_the_path_finds_the_one_combination_and_who_is_exposed():
    path = combination_path(PANEL)
    assert (path[1.0].fit.rank, path[20.0].fit.rank) == (1, 0)
    assert path[1.0].moves[0].idxmax()[0] == "Spread"
    assert path[1.0].firms[0].abs().corr(pd.Series(BETAS, PANEL.trading)) > 0.9


def test_people_write_basis_points_and_ordinary_percent():
    sizes = scenario_of(PANEL, ["UST10Y=-150 bp", "Spread=25", "Oil=100%"])
    assert sizes == pytest.approx({"UST10Y": -150, "Spread": 25, "Oil": 100 * np.log(2)})
    assert written({"UST10Y": -150, "Oil": 5}, PANEL) == ("UST10Y=-150bp", "Oil=5")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("UST10Y=1%", "wrong unit: UST10Y moves in basis points"),
        ("Oil=25bp", "wrong unit: Oil moves in percent"),
        ("F1=25bp", "wrong unit"),
        ("UST30Y=25bp", "or a driver: Spread, UST10Y, Oil"),
    ],
)
def test_an_unknown_driver_or_a_wrong_unit_is_named(text, cause):
    with pytest.raises(fq.InputError, match=cause):
        run_scenario(PANEL, [text])


@pytest.mark.parametrize("tau", [0.05, 0.5])
def test_the_normal_lambda_star_is_the_paper_s_simulated_one(tau):
    Y = PANEL.returns.copy()
    Y.iloc[:700, :4] = np.nan
    simulated = fq.pivotal_lambda(PANEL.drivers, Y, tau, intercept=True)
    assert lambda_star(Problem(PANEL.drivers, Y, tau, True)) == pytest.approx(simulated, rel=0.1)
