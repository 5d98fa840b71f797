"""Forecast, portfolio, ranking and scenario are readings of one state, so they cannot disagree."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fmqr_core as fq
from fmqr_core.backtest.portfolio import portfolio_risk
from fmqr_core.risk.correlation import Correlation
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.portfolio import Portfolio
from fmqr_core.risk.state import RiskState
from fmqr_core.units import ordinary

SEEDS, TAUS, HORIZONS = st.integers(0, 999), st.floats(0.005, 0.1), st.sampled_from([1, 10])
BOOKS = st.lists(st.floats(-1, 1), min_size=6, max_size=6).filter(lambda w: max(map(abs, w)) > 0.2)


def book(outlook, weights):
    return pd.DataFrame(np.atleast_2d(weights), columns=outlook.panel.returns.columns)


@settings(max_examples=8)
@given(SEEDS, TAUS, st.integers(60, 300), st.sampled_from(["B", "W"]))
def test_next_day_own_risk_is_the_forecasts_shortfall(simulate, seed, tau, rows, every):
    returns = simulate(rows, 4, seed).set_axis(pd.date_range("2001", periods=rows, freq=every))
    returns = returns.mask(np.random.default_rng(seed).random(returns.shape) < 0.05)
    ranking = fq.rank_exposure(returns, tau, intervals=False, horizon="day")
    tails, history = (
        fq.forecast_tails(returns, tau),
        fq.exposure_history(returns, tau, horizon="day"),
    )
    assert ranking["own_risk"].tolist() == (-tails["shortfall"]).tolist()
    assert_allclose(history.loss.iloc[-1], ranking["loss"])
    assert_allclose(history.quantile.iloc[-1], tails["quantile"])
    assert_allclose(ranking["link"], fq.rank_exposure(returns, intervals=False)["link"])


@given(st.integers(0, 5), TAUS, HORIZONS, st.floats(0.01, 3))
def test_a_firm_held_alone_is_that_firm_and_held_short_its_upper_tail(
    outlook, firm, tau, horizon, size
):
    weights = book(outlook, np.outer([size, -size], np.eye(6)[firm]))
    long, short = outlook.percent(tau, weights, horizon).to_numpy()
    upper = Outlook(outlook.panel, outlook.forecast, "upper")
    assert_allclose(long, size * ordinary(outlook.tails(tau, None, horizon).iloc[firm]), 1e-6)
    assert_allclose(short, -size * ordinary(upper.tails(tau, None, horizon).iloc[firm]), 1e-6)


@given(BOOKS, BOOKS, HORIZONS, st.booleans())
def test_a_small_change_of_weights_is_a_small_change_of_risk(outlook, held, way, horizon, neutral):
    held = np.array(held) - neutral * np.mean(held)
    weights = book(outlook, held + np.outer([-1e-4, 1e-4], way))
    before, after = outlook.percent(0.01, weights, horizon).to_numpy()
    widest = ordinary(-outlook.tails(0.01, None, horizon)["shortfall"].min())
    assert np.abs(after - before).max() < 3 * widest * 2e-4 * np.abs(way).sum()


@settings(max_examples=5)
@given(SEEDS)
def test_a_scenarios_calm_tail_lies_within_the_forecasts(simulate, seed):
    returns = simulate(seed=seed)
    calm = fq.stress_test(returns, {"Firm 0": -10.0})["calm"]
    assert calm.between(fq.forecast_tails(returns, 0.05)["quantile"][calm.index], 0).all()


@settings(max_examples=5)
@given(SEEDS, st.sampled_from([0.05, 0.95]))
def test_a_driver_that_stands_still_leaves_most_of_the_forecasts_tail(simulate, seed, tau):
    returns = simulate(seed=seed)
    oil = pd.DataFrame({"Oil": np.random.default_rng(seed + 1).normal(size=len(returns))})
    calm = fq.stress_test(returns, {"Oil": 3.0}, tau, drivers=oil.set_axis(returns.index))["calm"]
    assert (calm / fq.forecast_tails(returns, tau)["quantile"]).between(0.6, 1 + 1e-9).all()


def test_a_short_can_lose_more_than_its_size_and_more_than_the_whole_value(returns):
    wild = fq.Panel(returns.assign(Wild=15 * returns["Firm 5"]))
    risk = portfolio_risk(Outlook.of(wild), Portfolio("Short", pd.Series({"Wild": -1.0})))
    rise = fq.forecast_tails(wild, 0.99, horizon=10).loc["Wild"]
    assert_allclose(risk.losses.loc[10], ordinary(rise), 1e-6)
    assert risk.losses.loc[10].min() > 100
    with pytest.warns(UserWarning, match="More than the whole value"):
        fq.forecast_tails(wild, 0.01, pd.Series({"Wild": -1.0, "Cash": 2.0}), horizon=10)


def test_a_firm_against_its_twin_has_hardly_any_risk(returns):
    twins = returns.assign(Twin=returns["Firm 0"])
    weights = pd.DataFrame({"Firm 0": [1, 1], "Twin": [0, -1], "Cash": [0, 1]})
    alone, hedged = fq.forecast_tails(twins, 0.01, weights)["quantile"]
    assert 0 <= hedged / alone < 0.01


def test_contributions_are_those_of_the_portfolios_page(outlook):
    weights = pd.Series({"Firm 5": 0.7, "Firm 4": 0.6, "Firm 3": -0.3})
    shares = fq.risk_contributions(outlook.panel, weights, horizon=10).iloc[0]
    assert_allclose(shares, portfolio_risk(outlook, Portfolio("Mine", weights)).shares[10])


def test_the_correlation_is_that_of_pandas_under_the_same_weights(returns):
    z = pd.DataFrame(RiskState(returns).z[5:]).clip(-4, 4)
    products = (z[0] * z[1], z[0] ** 2, z[1] ** 2)
    both, first, second = (
        0.3 * one.ewm(halflife=15).mean().iloc[-1] + 0.7 * one.ewm(halflife=200).mean().iloc[-1]
        for one in products
    )
    found = Correlation(z.to_numpy())
    assert found.matrix()[0, 1] == pytest.approx(both / np.sqrt(first * second))
    a, matrix = np.array([1.0, -2, 0.5, 0, 3, 1]), found.matrix()
    assert_allclose(found.with_sum(a[None], np.arange(6))[0], matrix @ a / np.sqrt(a @ matrix @ a))
