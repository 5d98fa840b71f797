"""One portfolio's risk over the next row and the next ten, and how such forecasts have held."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from fmqr_core.backtest.forecaster import forecast_window
from fmqr_core.backtest.forecasts import Backtest, backtest
from fmqr_core.backtest.walk import FORECASTERS, walk
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.portfolio import Portfolio, returns_of
from fmqr_core.risk.shape import summed
from fmqr_core.risk.windows import Schedule
from fmqr_core.units import RUIN, as_log_return

HORIZONS = (1, 10)


@dataclass(frozen=True, eq=False)
class PortfolioRisk:
    """The lower tail at `tau`. `losses` is HORIZONS x (quantile, shortfall), in ordinary percent.

    They are positive, and above 100 where shorts or borrowing can lose more than the whole value.
    `shares` is holdings x HORIZONS: each one's share of the risk, summing to 1. `own` holds each
    holding's own tails for the next row in log percent: the upper ones where it is held short.
    """

    portfolio: Portfolio
    tau: float
    losses: pd.DataFrame
    shares: pd.DataFrame
    own: pd.DataFrame

    @property
    def tails(self) -> pd.DataFrame:
        """`losses` as signed log returns in percent, which end at the loss of the whole value."""
        return as_log_return(-self.losses)

    @property
    def ruinous(self) -> bool:
        """Whether some figure reaches the loss of the whole value."""
        return bool((self.losses >= -RUIN).any(axis=None))


def portfolio_risk(outlook: Outlook, portfolio: Portfolio, tau: float = 0.01) -> PortfolioRisk:
    """That portfolio under the `outlook` of the lower tail."""
    weights = portfolio.weights
    losses = {rows: -outlook.percent(tau, portfolio.table, rows).iloc[0] for rows in HORIZONS}
    shares = {rows: outlook.shares(weights, rows, tau) for rows in HORIZONS}
    own = outlook.tails(tau).loc[weights.index]
    if (weights < 0).any():
        own = own.mask(weights < 0, replace(outlook, side="upper").tails(tau), axis="index")
    return PortfolioRisk(portfolio, tau, pd.DataFrame(losses).T, pd.DataFrame(shares), own)


@dataclass(frozen=True, eq=False)
class PortfolioTest:
    """By horizon: the `results`, and `paths` of dates x (return, forecast, garch) in log percent.

    A date's figures are of the rows that begin on it.
    """

    portfolio: Portfolio
    results: Mapping[int, Backtest]
    paths: Mapping[int, pd.DataFrame]


def backtest_portfolio(
    panel: Panel, portfolio: Portfolio, tau: float = 0.01, progress: Progress = silent
) -> PortfolioTest:
    """Today's weights through the past: the forecast model, and GARCH on the portfolio's returns.

    GARCH reaches ten rows by the square root of time, as Basel's rules allow.
    """
    returns, schedule = panel.returns, Schedule.quick(*panel.returns.shape)
    weights = portfolio.table
    joint = replace(FORECASTERS["forecast"], forecast=partial(forecast_window, horizons=HORIZONS))
    ours = walk(panel, joint, [tau] * len(HORIZONS), schedule, progress=progress, weights=weights)
    actual = returns_of(returns, weights)
    (garch,) = walk(actual, FORECASTERS["garch"], [tau], schedule, workers=1)
    results, paths = {}, {}
    for rows, own in zip(HORIZONS, ours, strict=True):
        totals = pd.DataFrame(summed(actual.to_numpy(), rows), actual.index, actual.columns)
        root = np.sqrt(rows)
        rival = replace(garch, quantiles=root * garch.quantiles, shortfalls=root * garch.shortfalls)
        results[rows] = backtest(totals, [own, rival], schedule, rows)
        columns = {"return": totals, "forecast": own.quantiles, "garch": rival.quantiles}
        path = pd.DataFrame({name: one.iloc[:, 0] for name, one in columns.items()})
        paths[rows] = path.iloc[schedule.start :]
    return PortfolioTest(portfolio, results, paths)
