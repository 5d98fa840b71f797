"""Reverse stress: the typical day on which a portfolio loses a given amount, and its chance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.risk.correlation import Correlation
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.portfolio import Portfolio, Weights, as_portfolio, returns_of
from fmqr_core.solver.arrays import check_positive
from fmqr_core.units import ordinary, ordinary_loss
from fmqr_core.volatility import capped, standardised, volatility

RAREST = 1e-4
"""Once in 40 years of days. The tails are fitted on five, so a smaller chance is not told apart."""

_SHARE = 0.01  # the level whose quantiles give each firm's size of move
_RECENT, _FEWEST = 250, 60  # a driver counts if it moved in so many of the latest rows


@dataclass(frozen=True, eq=False)
class Reverse:
    """The row after the last, given that `portfolio` loses `loss` (positive, in log percent).

    `firms` are their typical moves in log percent, and `drivers` theirs in their own units, with
    `links`, their correlations with the portfolio. `chance` is that of such a loss or worse, but
    at least RAREST. `past` is the portfolio's return by date, at today's weights.
    """

    portfolio: Portfolio
    loss: float
    firms: pd.Series
    drivers: pd.Series
    links: pd.Series
    chance: float
    past: pd.Series


def reverse_stress(data: Panel | pd.DataFrame, weights: Weights, loss: float = 10.0) -> pd.Series:
    """Each firm's typical move, if the portfolio loses `loss` in the row after the last.

    Parameters
    ----------
    data : Panel or DataFrame
        Log returns in percent.
    weights : DataFrame, Series or Holdings
        One portfolio, as for `forecast_tails`.
    loss : float
        Positive, in log percent.

    Returns
    -------
    Series
        By trading firm, log returns in percent. As ordinary returns, weighted, they give the loss.
        `attrs["chance"]` is the chance of that loss or worse, and `attrs["drivers"]` each driver's
        typical move, in its own unit.

    Examples
    --------
    >>> returns = fq.load_dataset("demo").returns.iloc[:, :4]
    >>> moves = fq.reverse_stress(returns, pd.Series(0.25, returns.columns), loss=10)
    >>> round(float(100 * np.log(np.exp(moves / 100).mean())), 6)
    -10.0
    """
    panel = as_panel(data)
    found = reverse(Outlook.of(panel), as_portfolio(weights, panel), loss)
    found.firms.attrs = {"chance": found.chance, "drivers": found.drivers.to_dict()}
    return found.firms


def reverse(outlook: Outlook, portfolio: Portfolio, loss: float) -> Reverse:
    """Under the `outlook` of the lower tail: -k times `slopes`, with the k that gives the loss."""
    loss = check_positive(loss, "The loss")
    firms, drivers, links = slopes(outlook, portfolio.weights)
    weights, lost = portfolio.weights, ordinary_loss(loss)
    held = firms[weights.index].to_numpy()

    def shortfall(k: float) -> float:
        return lost + weights.to_numpy() @ ordinary(-k * held)

    # A long's loss ends at its size while its hedge goes on gaining, so the first crossing counts.
    steps = np.geomspace(1e-9, 1000, 400) / max(np.abs(held).max(), 1e-9)
    if (beyond := next((k for k in steps if shortfall(k) < 0), None)) is None:
        raise InputError(
            f"No typical {outlook.panel.period} costs this portfolio {lost:.3g}%, since too much "
            "of it is cash, hedged or not covered.",
            "Choose a smaller loss.",
        )
    k = brentq(shortfall, 0, beyond)
    past = returns_of(outlook.panel.returns, portfolio.table).iloc[:, 0].dropna()
    chance = _chance(outlook, portfolio, lost)
    return Reverse(portfolio, loss, -k * firms, -k * drivers, links, chance, past)


def slopes(outlook: Outlook, weights: pd.Series) -> tuple[pd.Series, pd.Series, pd.Series]:
    """How far each trading firm, and each driver, moves with the portfolio; and the drivers' ρ.

    With s each one's size of move, a = w s and C their correlation, ρ = Ca / sqrt(a'Ca) and the
    slope is s ρ. It is the mean move given the portfolio's, and also the slope of its risk in w.
    """
    panel, state = outlook.panel, outlook.forecast.window.state
    firms, trading = panel.returns.columns, panel.returns.columns.isin(panel.trading)
    sizes = -outlook.tails(_SHARE)["quantile"].fillna(0).to_numpy()
    exposures = weights.reindex(firms, fill_value=0.0).to_numpy() * sizes
    links = Correlation(state.z).with_sum(exposures[None], np.arange(len(firms)))[0]
    by_firm = pd.Series(sizes * links, firms)[trading]

    moves = pd.DataFrame(index=panel.returns.index) if panel.drivers is None else panel.drivers
    moves = moves.loc[:, (moves.tail(_RECENT).abs() > 0).sum() >= _FEWEST]
    if moves.columns.empty:
        return by_firm, pd.Series(dtype=float), pd.Series(dtype=float)
    values = moves.where(moves != 0).to_numpy(float)  # an unchanged level is mostly a stale one
    scale = volatility(values)
    # The portfolio's own past, in the unit of its size of move, stands for the firms.
    own = capped(state.z) @ exposures / np.abs(exposures).sum()
    z = capped(np.column_stack([own, standardised(values, scale)]))
    driver_links = pd.Series(Correlation(z).matrix()[0, 1:], moves.columns)
    # A driver's size is as many of its standard deviations as the median firm's is of its own.
    deviations = [
        s[-1] * capped(x[-_RECENT:]).std(axis=0)
        for s, x in ((state.volatility, state.z), (scale, z[:, 1:]))
    ]
    multiple = np.median(sizes[trading] / deviations[0][trading].clip(1e-9))
    return by_firm, multiple * deviations[1] * driver_links, driver_links


def _chance(outlook: Outlook, portfolio: Portfolio, lost: float) -> float:
    """The level at which the value at risk is `lost`, in ordinary percent."""

    def excess(log_share: float) -> float:
        return -outlook.percent(np.exp(log_share), portfolio.table)["quantile"].iloc[0] - lost

    low, high = np.log([RAREST, 0.49])
    if excess(low) <= 0 or excess(high) >= 0:
        return RAREST if excess(low) <= 0 else 0.5
    return float(np.exp(brentq(excess, low, high, xtol=0.005)))
