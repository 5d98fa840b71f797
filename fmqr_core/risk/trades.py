"""Trades against cash: risk before and after, and those that cut the shortfall most."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.panel.wording import quoted
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.portfolio import NOMINAL, Portfolio, Weights, as_portfolio, refuse_gone
from fmqr_core.risk.reverse import slopes
from fmqr_core.solver.arrays import check_share
from fmqr_core.units import as_log_return

STEP = 0.05
"""The size of a suggested trade, as a share of the gross positions: one that a desk would make."""

_TRIED = 6  # of the sales, and of the hedges, with the steepest slopes
_LARGEST = 10  # times the whole value: more is money, mistaken for a share


def try_trades(
    data: Panel | pd.DataFrame,
    weights: Weights,
    trades: Mapping[Hashable, float],
    tau: float = 0.01,
) -> pd.DataFrame:
    """The portfolio's value at risk and shortfall for the next row, before and after `trades`.

    Parameters
    ----------
    data, weights, tau
        As for `forecast_tails`, with one portfolio.
    trades : mapping
        By firm, the share of the portfolio's value that is bought with cash; negative for a sale.

    Returns
    -------
    DataFrame
        `before` and `after` x `quantile` and `shortfall`, as log returns in percent.

    Examples
    --------
    >>> returns = fq.load_dataset("demo").returns.iloc[:, :4]
    >>> risk = fq.try_trades(returns, pd.Series(0.25, returns.columns), {"Demo Bank 01": -0.25})
    >>> bool(risk["shortfall"]["before"] < risk["shortfall"]["after"] < 0)
    True
    """
    panel = as_panel(data)
    portfolio = as_portfolio(weights, panel)
    after = traded(panel, portfolio, trades)
    return as_log_return(-compared(Outlook.of(panel), portfolio, after, _level(tau)))


def best_trades(data: Panel | pd.DataFrame, weights: Weights, tau: float = 0.01) -> pd.DataFrame:
    """The sales and hedges that cut the next row's shortfall most for their size, best first.

    Parameters
    ----------
    data, weights, tau
        As for `forecast_tails`, with one portfolio.

    Returns
    -------
    DataFrame
        By firm: the `trade`, as for `try_trades`; whether it `closes` a position or part of one;
        and the `cut` in the shortfall, in ordinary percent of the portfolio's value.

    Examples
    --------
    >>> returns = fq.load_dataset("demo").returns.iloc[:, :4]
    >>> fq.best_trades(returns, pd.Series(0.25, returns.columns))["trade"].head(3).tolist()
    [-0.05, -0.05, -0.05]
    """
    panel = as_panel(data)
    return suggested(Outlook.of(panel), as_portfolio(weights, panel), _level(tau))


def typed_trades(panel: Panel, portfolio: Portfolio, texts: tuple[str, ...]) -> pd.Series:
    """Shares of the value by firm, from "JPM=-50000" in the portfolio's money, or "JPM=-5%"."""
    trades: dict[Hashable, float] = {}
    for text in texts:
        name, _, size = text.strip().rpartition("=")
        try:
            whole = 100 if size.endswith("%") else portfolio.value or NOMINAL
            share = float(size.removesuffix("%").replace("−", "-")) / whole
        except ValueError:
            name = ""
        if not name:
            cause = f"{quoted(text)} is no trade."
            raise InputError(cause, "Write a sale as NAME=-50000, or as NAME=-5% of the value.")
        firm = panel.firm_named(name)
        trades[firm] = trades.get(firm, 0.0) + share
    return pd.Series(trades, dtype=float)


def traded(panel: Panel, portfolio: Portfolio, trades: Mapping[Hashable, float]) -> Portfolio:
    """The portfolio after `trades`. Its value stays, since cash takes the other side."""
    weights = portfolio.weights.copy()
    for name, share in trades.items():
        if not abs(share) <= _LARGEST:
            cause = f"The trade in {quoted(name)} is {share:,.0f} times the portfolio's value."
            raise InputError(cause, "Give a smaller one.")
        firm = panel.firm_named(name)
        weights.loc[firm] = weights.get(firm, 0.0) + share
    refuse_gone(panel, weights.index)
    return replace(portfolio, weights=weights[weights.abs() > 1e-9])


def compared(outlook: Outlook, before: Portfolio, after: Portfolio, tau: float) -> pd.DataFrame:
    """(before, after) x (quantile, shortfall): positive losses, in ordinary percent."""
    first = -outlook.percent(tau, before.table).iloc[0]
    last = -outlook.percent(tau, after.table).iloc[0] if len(after.weights) else 0 * first
    return pd.DataFrame({"before": first, "after": last}).T


def suggested(outlook: Outlook, portfolio: Portfolio, tau: float) -> pd.DataFrame:
    """As `best_trades`. The slopes of the risk name a few, and each is then worked out."""
    slope = slopes(outlook, portfolio.weights)[0]
    weights = portfolio.weights.reindex(slope.index, fill_value=0.0)
    step = STEP * weights.abs().sum()
    # A position too small to matter is no sale, however steep its slope.
    least = min(step / 5, portfolio.weights.abs().median())
    closes = (weights * slope > 0) & (weights.abs() >= least)
    sizes = -np.sign(slope) * weights.abs().clip(upper=step).where(closes, step)
    steepest = slope[slope != 0].abs().sort_values(ascending=False)
    firms = steepest.groupby(closes).head(_TRIED).index
    tried = pd.DataFrame(np.vstack([np.zeros(len(firms)), np.diag(sizes[firms])]), columns=firms)
    table = tried.reindex(columns=weights.index, fill_value=0.0) + weights
    shortfalls = -outlook.percent(tau, table)["shortfall"].to_numpy()
    found = pd.DataFrame({"trade": sizes, "closes": closes}).loc[firms]
    found = found.assign(cut=shortfalls[0] - shortfalls[1:]).query("cut > 0")
    return found.iloc[np.argsort(-found["cut"] / found["trade"].abs(), kind="stable")]


def _level(tau: float) -> float:
    if check_share(tau, "tau") >= 0.5:
        raise InputError(f"tau must lie below 0.5, such as 0.01 for 99%; got {tau:g}.")
    return tau
