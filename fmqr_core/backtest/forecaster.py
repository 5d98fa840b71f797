"""What a forecaster is, and our own as one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fmqr_core.risk.forecast import Forecast, as_log_return
from fmqr_core.risk.state import Window
from fmqr_core.solver.arrays import Array

UNCONVERGED = "did not converge"
TOO_FEW_MOVES = "had too few price changes to fit on"


@dataclass(frozen=True, eq=False)
class WindowForecast:
    """`quantiles` is levels x forecast rows x firms, NaN where there is none. So is `shortfalls`.

    `troubles` pairs a firm's column, or None for the whole fit, with what went wrong, worded to
    follow the forecaster's name.
    """

    quantiles: Array
    troubles: tuple[tuple[int | None, str], ...] = ()
    shortfalls: Array | None = None


@dataclass(frozen=True)
class Forecaster:
    """A model or a baseline. `forecast` takes a window and `taus`, and can be pickled.

    A `joint` one also takes `weights`. Any other sees a portfolio as one more series of returns.
    """

    name: str
    title: str
    forecast: Callable[..., WindowForecast]
    slow: bool = False
    joint: bool = False
    gives_shortfall: bool = True


def forecast_window(
    window: Window,
    taus: Sequence[float],
    weights: Array | None = None,
    horizons: Sequence[int] = (),
) -> WindowForecast:
    """The risk model's tails of firms or portfolios. Each of `taus` may have its horizon."""
    forecast, levels = Forecast(window), []
    for tau, horizon in zip(taus, horizons or [1] * len(taus), strict=True):
        if weights is None:
            levels.append(forecast.firms(tau, horizon))
        else:
            levels.append(as_log_return(forecast.portfolios(weights, tau, horizon)))
    failed = {TOO_FEW_MOVES: not window.can_fit, UNCONVERGED: not window.converged}
    quantiles, shortfalls = np.stack(levels, axis=1)
    troubles = tuple((None, trouble) for trouble, found in failed.items() if found)
    return WindowForecast(quantiles, troubles, shortfalls)
