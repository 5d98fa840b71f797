"""Portfolios: their weights, their tails, each holding's part, and their own back-test."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import fmqr_core as fq
from fmqr_core.backtest.portfolio import backtest_portfolio, portfolio_risk
from fmqr_core.panel.facts import Facts
from fmqr_core.risk.portfolio import Portfolio, as_weights, returns_of, weights_for
from fmqr_core.units import ordinary

HEDGED = Portfolio("Hedged", pd.Series({"Firm 5": 0.7, "Firm 4": 0.6, "Firm 3": -0.3}), 2e6)


def held(panel, positions, *more):
    return weights_for(panel, holdings=fq.Holdings(positions, *more))


def test_a_portfolio_earns_the_weighted_sum_of_ordinary_returns():
    returns = 100 * np.log(pd.DataFrame({"A": [1.1, 1.1, np.nan], "B": [0.5, np.nan, 0.9]}))
    found = returns_of(returns, pd.DataFrame({"B": [-0.2], "A": [1.2]}))[0]
    assert_allclose(found, 100 * np.log([1.22, 1.12, np.nan]))


def test_equal_and_market_weights_take_the_firms_that_trade(ragged):
    values = pd.DataFrame({"market_value": [10, 30, 500, np.nan, 20, 40]}, ragged.columns)
    panel = fq.Panel(ragged, Facts(values))
    assert weights_for(panel).weights.to_dict() == {f"Firm {n}": 0.2 for n in (0, 1, 3, 4, 5)}
    market = weights_for(panel, "value")
    assert (market.weights.tolist(), market.value) == ([0.1, 0.3, 0.2, 0.4], 100)
    assert market.notes == ("Left out for want of a market value: Firm 3.",)
    with pytest.raises(fq.InputError, match="no market values"):
        weights_for(fq.Panel(ragged), "value")


def test_amounts_become_shares_of_their_sum_with_the_cash(outlook):
    found = held(outlook.panel, {"Firm 0": 500, "firm 0": 100, "Firm 1": -200, "cash": 400})
    assert (found.weights.to_dict(), found.value) == ({"Firm 0": 0.75, "Firm 1": -0.25}, 800)
    assert found.notes == ("Held under more than one name, and added up: Firm 0.",)


def test_what_is_not_covered_keeps_its_share_of_the_whole(ragged):
    panel, positions = fq.Panel(ragged), {"Firm 0": 50, "Firm 2": 30, "Other": -10, "Cash": 10}
    holdings = fq.Holdings(positions, skip_unknown=True)
    found = weights_for(panel, holdings=holdings)
    assert (found.weights.to_dict(), found.value, found.covered) == ({"Firm 0": 0.625}, 80, 0.6)
    with pytest.warns(UserWarning, match="covers 60% .*“Firm 2”, “Other”"):
        assert as_weights(holdings, panel).to_numpy().tolist() == [[0.625]]


@pytest.mark.parametrize(("share", "rest"), [(0.6, "40% counts as cash"), (1.5, "as borrowed")])
def test_shares_are_never_rescaled(outlook, share, rest):
    found = held(outlook.panel, {"Firm 0": share}, "shares")
    assert found.weights.tolist() == [share]
    assert rest in found.notes[0]


@pytest.mark.parametrize(
    ("holdings", "message"),
    [
        ([{}], "no holdings yet"),
        ([{"Frim 0": 1, "Other": 1}], "“Frim 0”, “Other”.*Did you mean “Firm 0”"),
        ([{"Firm 0": 1, "Firm 2": 1}], "cover 50% .*“Firm 2”. It no longer trades"),
        ([{"Firm 0": 5, "Firm 1": -5}], "sum to nothing.*Cash"),
        ([{"Firm 0": 5, "Firm 1": -6}], "less than nothing"),
        ([{"Firm 0": 0, "Cash": 1}], "no firm is held"),
        ([{"Firm 0": np.nan}], "no size: Firm 0"),
        ([{"Firm 0": 60, "Firm 1": 40}, "shares"], "sum to 10,000%"),
        ([{"Firm 0": 1}, "shares", 0], "above zero"),
    ],
)
def test_holdings_that_cannot_be_held_are_refused_with_the_cause(ragged, holdings, message):
    with pytest.raises(fq.InputError, match=message):
        weights_for(fq.Panel(ragged), "own", fq.Holdings(*holdings))


@pytest.mark.parametrize("function", [fq.forecast_tails, fq.walk_forward, fq.compare_forecasts])
@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([0.5, 0.5], "must be a DataFrame"),
        (pd.DataFrame({"Nobody": [1.0]}), "data lack: Nobody"),
        (pd.DataFrame({"Mine": {"Firm 0": 1.0}}), "portfolios in rows"),
        (pd.DataFrame({"Firm 0": [1.0], "Firm 1": [-1.0]}), "sum to nothing"),
        (pd.DataFrame({"Firm 0": [0.0], "Cash": [1.0]}), "Hold some firm"),
        (pd.DataFrame({"Firm 0": [60], "Firm 1": [40]}), "not percent or money"),
        (pd.DataFrame({"Firm 0": [1, 1]}, ["A", "A"]), "repeat a portfolio: A"),
    ],
)
def test_bad_weights_are_refused(returns, function, weights, message):
    with pytest.raises(fq.InputError, match=message):
        function(returns, 0.05, weights=weights)


def test_a_dead_firm_cannot_be_held_tomorrow(ragged):
    with pytest.raises(fq.InputError, match="no longer trades: Firm 2"):
        fq.forecast_tails(ragged, weights=pd.DataFrame({"Firm 2": [1.0]}))


@pytest.mark.parametrize("horizon", [1, 10])
def test_one_holding_has_its_firms_tail_and_cash_dilutes_it(outlook, horizon):
    found = outlook.tails(0.01, pd.DataFrame({"Firm 3": [1, 0.25]}), horizon)
    own = outlook.tails(0.01, horizon=horizon).loc["Firm 3"]
    assert_allclose(found.iloc[0], own, rtol=1e-6)
    assert_allclose(ordinary(found.iloc[1]), ordinary(own) / 4, rtol=1e-6)


def test_shorts_may_cancel_the_rest_where_cash_stands_behind_them(returns, outlook):
    positions = {"Firm 4": 1.0, "Firm 5": -1.0, "Cash": 1.0}
    risk = portfolio_risk(outlook, held(outlook.panel, positions))
    assert_allclose(
        risk.tails.loc[1], fq.forecast_tails(returns, 0.01, pd.Series(positions)).iloc[0]
    )
    assert 0 < risk.losses["quantile"][1] < ordinary(risk.own["quantile"]).abs().sum()


@pytest.mark.parametrize("correlation", [0.0, 0.8])
def test_holdings_add_up_as_normal_returns_do(correlation):
    covariance = correlation + (1 - correlation) * np.eye(8)
    returns = pd.DataFrame(np.random.default_rng(0).multivariate_normal([0] * 8, covariance, 1500))
    weights = pd.DataFrame([[1 / 8] * 8, [0.5, 0.5, -0.5, 0.5, 0, 0, 0, 0]])
    firm = fq.walk_forward(returns, 0.025, start=1000, step=500).mean(axis=None)
    found = fq.walk_forward(returns, 0.025, start=1000, step=500, weights=weights).mean() / firm
    assert_allclose(found, np.sqrt(np.diag(weights @ covariance @ weights.T)), rtol=0.08)


def test_a_holdings_part_is_the_slope_of_the_risk_in_its_weight(outlook):
    small = HEDGED.weights / 100
    risk = portfolio_risk(outlook, Portfolio("Small", small))
    assert_allclose(risk.shares.sum(), 1)
    assert risk.shares[1]["Firm 3"] < 0

    steps = pd.DataFrame(small.to_numpy() * (1 + 1e-4 * np.eye(3)), small.index, small.index)
    losses = -ordinary(outlook.tails(0.01, steps)["quantile"])
    slopes = (losses / risk.losses["quantile"][1] - 1) / 1e-4
    assert_allclose(risk.shares[1], slopes, atol=0.03)


def test_borrowing_that_could_lose_everything_says_so(outlook):
    assert not portfolio_risk(outlook, HEDGED).ruinous
    risk = portfolio_risk(outlook, replace(HEDGED, weights=9 * HEDGED.weights))
    assert risk.ruinous
    assert np.isfinite(risk.tails).all(axis=None)


@pytest.fixture(scope="module")
def record(outlook):
    return backtest_portfolio(outlook.panel, HEDGED, 0.05)


def test_the_portfolios_back_test_is_the_public_walk_beside_garch(returns, record):
    schedule = {"start": 200, "window": 200, "step": 40, "workers": 1}
    own = 100 * np.log1p(np.expm1(returns[HEDGED.weights.index] / 100) @ HEDGED.weights)
    day, ten = record.paths[1], record.paths[10]
    assert_allclose(day["return"], own.iloc[200:])
    assert_allclose(ten["return"], own.rolling(10).sum().shift(-9).iloc[200:])
    ours = fq.walk_forward(returns, 0.05, weights=HEDGED.table, **schedule)
    assert_allclose(day["forecast"], ours["Hedged"])
    assert_allclose(day["garch"], fq.walk_forward(own, 0.05, "garch", **schedule)[0], rtol=0.01)
    assert_allclose(ten["garch"], np.sqrt(10) * day["garch"])
    assert (ten["forecast"] / day["forecast"]).between(2, 5).all()
    for rows, path in record.paths.items():
        breached = (path["return"] < path["forecast"]).sum() / path["return"].count()
        assert record.results[rows].scores["forecast"].breach_rate == pytest.approx(breached)


def test_the_ten_day_forecast_does_not_look_ahead(returns, simulate, record):
    changed = returns.copy()
    changed.iloc[263:] = 5 * simulate(seed=9).iloc[263:]
    before = record.paths[10].drop(columns="return")
    after = backtest_portfolio(fq.Panel(changed), HEDGED, 0.05).paths[10].drop(columns="return")
    assert_frame_equal(after.iloc[:64], before.iloc[:64], check_exact=True)
    assert (after["forecast"] != before["forecast"]).iloc[64:].all()
