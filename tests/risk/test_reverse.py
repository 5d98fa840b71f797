"""Reverse stress and trades, against normal returns whose answers are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fmqr_core as fq
from fmqr_core.risk.portfolio import Portfolio
from fmqr_core.risk.trades import typed_trades
from fmqr_core.units import ordinary

BETAS = pd.Series({"Alder Bank": 1.5, "Birch Bank": 1.0, "Cedar Life": 0.5, "Mirror": -1.0})
LONG = pd.Series({"Alder Bank": 0.4, "Birch Bank": 0.3, "Cedar Life": 0.3})
HEDGED = pd.Series({"Alder Bank": 0.8, "Birch Bank": -0.3})


@pytest.fixture(scope="module")
def panel():
    random, dates = np.random.default_rng(3), pd.bdate_range("2015-01-01", periods=700)
    market, noise = random.normal(size=700), random.normal(size=(700, 6))
    returns = pd.DataFrame(np.outer(market, BETAS) + 0.4 * noise[:, :4], dates, BETAS.index)
    moves = {"Yield": 5 * market + noise[:, 4], "Unrelated": noise[:, 5]}
    return replace(fq.Panel(returns), drivers=pd.DataFrame(moves, dates))


@pytest.mark.parametrize("weights", [LONG, HEDGED, LONG[:1]])
def test_the_moves_give_the_loss_and_are_the_conditional_means(panel, weights):
    moves = fq.reverse_stress(panel, weights, loss=2.0)
    assert ordinary(moves[weights.index]) @ weights == pytest.approx(ordinary(-2.0))
    covariance = np.outer(BETAS, BETAS) + 0.16 * np.eye(4)
    held = weights.reindex(BETAS.index, fill_value=0.0).to_numpy()
    assert_allclose(moves, -2 * covariance @ held / (held @ covariance @ held), rtol=0.3)


def test_a_linked_driver_moves_in_its_own_unit_and_another_does_not(panel):
    drivers = fq.reverse_stress(panel, LONG, loss=2.0).attrs["drivers"]
    assert drivers["Yield"] == pytest.approx(-2 * 5 * 1.05 / (1.05**2 + 0.16 * 0.34), rel=0.3)
    assert abs(drivers["Unrelated"]) < 0.4


@pytest.mark.parametrize("tau", [0.001, 0.05])
def test_the_value_at_risk_is_as_rare_as_its_level(panel, tau):
    loss = -fq.forecast_tails(panel, tau, HEDGED)["quantile"].iloc[0]
    assert fq.reverse_stress(panel, HEDGED, loss).attrs["chance"] == pytest.approx(tau, rel=0.02)


@pytest.mark.parametrize(("loss", "message"), [(-5, "above zero|positive"), (80, "No typical day")])
def test_a_loss_that_cannot_be_is_refused(panel, loss, message):
    with pytest.raises(fq.InputError, match=message):
        fq.reverse_stress(panel, LONG[:1], loss)


def test_a_trade_gives_the_risk_of_the_portfolio_that_it_leaves(panel):
    holdings = fq.Holdings({"Alder": 400, "Birch": 300, "Cedar": 300})
    found = fq.try_trades(panel, holdings, {"Alder": -0.4, "Mirror": 0.1})
    after = pd.Series({"Birch Bank": 0.3, "Cedar Life": 0.3, "Mirror": 0.1})
    assert_allclose(found, [fq.forecast_tails(panel, 0.01, one).iloc[0] for one in (LONG, after)])
    assert not fq.try_trades(panel, LONG, (-LONG).to_dict()).loc["after"].any()


@pytest.mark.parametrize("weights", [LONG, -LONG])
def test_the_best_trades_are_those_of_trying_every_one(panel, weights):
    cuts = {}
    for firm in BETAS.index:
        for size in (-0.05, 0.05):
            before, after = ordinary(fq.try_trades(panel, weights, {firm: size})["shortfall"])
            cuts[firm, size] = after - before
    expected, best = pd.Series(cuts).nlargest(3), fq.best_trades(panel, weights).head(3)
    assert list(best["trade"].round(9).items()) == list(expected.index)
    assert_allclose(best["cut"], expected)


def test_trades_are_typed_as_money_or_percent(panel):
    portfolio = Portfolio("Mine", LONG, 2000)
    typed = typed_trades(panel, portfolio, ("Alder=-100", "alder bank=-5%", "Mirror=20"))
    assert typed.to_dict() == pytest.approx({"Alder Bank": -0.1, "Mirror": 0.01})
    with pytest.raises(fq.InputError, match="is no trade"):
        typed_trades(panel, portfolio, ("Alder=lots",))
