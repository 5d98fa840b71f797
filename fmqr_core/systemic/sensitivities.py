"""The standard measures of systemic risk. In all of them a loss is positive: larger is riskier."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.panel.panel import Panel
from fmqr_core.solver.arrays import Array, check_share
from fmqr_core.solver.loss import check_loss

LEVEL = 0.05
CRASH = 0.4
CAPITAL_RATIO = 0.08
FEWEST_PAIRS = 20


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """`firms` has, by firm: delta_covar and mes, in the unit of the returns, and beta.

    They are NaN for a firm with too few returns beside the market's. `index` names the market
    index, and is None where the equally weighted average of the firms stands in for one.
    """

    firms: pd.DataFrame
    index: str | None


def sensitivities(panel: Panel) -> Sensitivities:
    """How each firm and the market move together, over the rows where both have a return."""
    returns = panel.returns
    given = None if panel.market is None else panel.market.reindex(returns.index)
    if given is None or given.count() < max(len(returns) / 2, FEWEST_PAIRS):
        market, index = returns.mean(axis="columns").to_numpy(), None
    else:
        market, index = given.to_numpy(), str(given.name or "the market index")

    figures = np.full((returns.shape[1], 3), np.nan)
    worst = np.nanquantile(market, LEVEL)
    for row, firm in zip(figures, returns.to_numpy().T, strict=True):
        both = ~np.isnan(firm + market)
        own, system = firm[both], market[both]
        if both.sum() >= FEWEST_PAIRS and np.ptp(own) and np.ptp(system):
            beta = np.cov(own, system)[0, 1] / system.var(ddof=1)
            row[:] = delta_covar(own, system), mes(own, system, worst), beta
    return Sensitivities(
        pd.DataFrame(figures, returns.columns, ["delta_covar", "mes", "beta"]), index
    )


def delta_covar(firm: Array, system: Array) -> float:
    """How far the system's 5% quantile falls as the firm goes from its median to its own."""
    return quantile_slope(firm, system, LEVEL) * float(np.median(firm) - np.quantile(firm, LEVEL))


def quantile_slope(x: Array, y: Array, tau: float) -> float:
    """The slope of the quantile regression of y on x and a constant."""
    from scipy.optimize import minimize_scalar

    # At any slope the best constant is a quantile of the residuals, which leaves one convex
    # dimension to search: a hundred times quicker than the linear programme.
    place, unit = int(np.ceil(tau * len(y))) - 1, y.std() / x.std()

    def loss(slope: float) -> float:
        residuals = y - slope * unit * x
        return float(check_loss(residuals - np.partition(residuals, place)[place], tau).sum())

    return float(minimize_scalar(loss, bracket=(0.0, 1.0), tol=1e-7).x * unit)


def mes(firm: Array, market: Array, threshold: float) -> float:
    """Marginal expected shortfall: the firm's mean loss when the market is at most `threshold`."""
    bad = market <= threshold
    return -float(firm[bad].mean()) if bad.any() else np.nan


def lrmes(beta: pd.Series, crash: float = CRASH) -> pd.Series:
    """Long-run MES: the share of its equity that a firm loses if the market falls by `crash`."""
    return 1 - (1 - check_share(crash, "The crash")) ** beta


def srisk(
    liabilities: pd.Series, market_value: pd.Series, loss: pd.Series, ratio: float = CAPITAL_RATIO
) -> pd.Series:
    """The capital that a firm lacks after losing the share `loss` of its market value.

    `ratio` is the share of its assets that it must hold as capital. A surplus is negative.
    """
    ratio = check_share(ratio, "The capital ratio")
    return ratio * liabilities - (1 - ratio) * market_value * (1 - loss)
