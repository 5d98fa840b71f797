"""The record of driver scenarios."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import fmqr_core as fq
from fmqr_core.backtest.drivers import _regressions
from fmqr_core.solver.loss import check_loss
from tests.risk.test_drivers import planted


def test_the_rival_is_a_true_quantile_regression():
    panel, tau = planted(rows=400), 0.05
    X, y = panel.drivers.to_numpy(), panel.returns["F3"].to_numpy()
    ones, slack = np.column_stack([np.ones(400), X]), np.eye(400)
    costs = np.r_[np.zeros(4), np.full(400, tau), np.full(400, 1 - tau)]
    bounds = [(None, None)] * 4 + [(0, None)] * 800
    best = linprog(costs, A_eq=np.hstack([ones, slack, -slack]), b_eq=y, bounds=bounds).fun
    left = y - ones @ _regressions(X, y[:, None], tau)[:, 0]
    assert check_loss(left, tau).sum() == pytest.approx(best, rel=2e-3)


@pytest.mark.parametrize(("horizon", "rows"), [("day", 1), ("month", 21)])
def test_no_case_knows_anything_later_but_its_own_shock(horizon, rows):
    panel = planted(rows=600)
    before = fq.backtest_drivers(panel, horizon=horizon).cases
    day = before["date"].sort_values().iloc[len(before) // 2]
    row, returns, moves = (
        panel.returns.index.get_loc(day),
        panel.returns.copy(),
        panel.drivers.copy(),
    )
    returns.iloc[row:] *= -3
    moves.iloc[row + rows :] *= 2
    after = fq.backtest_drivers(
        replace(panel, returns=returns), horizon=horizon, drivers=moves
    ).cases
    known = [one[one["date"] <= day][["quantile", "rival"]].to_numpy() for one in (before, after)]
    np.testing.assert_allclose(*known, atol=1e-9)


def test_on_real_firms_the_error_is_well_below_the_rival_s(real_data):
    real_data("us20")
    levels = pd.read_csv(real_data("macro") / "levels.csv", index_col=0, parse_dates=True)
    panel = fq.Panel(fq.load_dataset("us20").returns).with_drivers(levels.iloc[:, :6])
    scores = fq.backtest_drivers(panel, triggers=list(panel.drivers)[1:]).scores
    assert (scores["loss_ratio"] <= 0.70).all()
    assert scores["breached"].between(0.03, 0.07).all()
