"""What a forecaster is, and our own models as forecasters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fmqr_core.factors.models import MODELS, Model
from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.risk.forecast import Forecast
from fmqr_core.risk.state import Window
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.exact import Solver
from fmqr_core.solver.fista import solve_fista
from fmqr_core.solver.problem import Problem
from fmqr_core.units import as_log_return
from fmqr_core.volatility import enough_moves

UNCONVERGED = "did not converge"
TOO_FEW_MOVES = "had too few price changes to fit on"

_OWN_FIT_FROM = 250


@dataclass(frozen=True, eq=False)
class WindowForecast:
    """`quantiles` is levels x forecast rows x firms, NaN where there is none. So is `shortfalls`.

    `troubles` pairs a firm's column, or None for the whole fit, with what went wrong, worded to
    follow the forecaster's name.
    """

    quantiles: Array
    shortfalls: Array | None = None
    troubles: tuple[tuple[int | None, str], ...] = ()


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
    return WindowForecast(quantiles, shortfalls, troubles)


def refit(model: Model, window: Window, taus: Sequence[float]) -> WindowForecast:
    """Fit `model` at its multiple of the training rows' lambda*, and forecast firms with a past.

    A firm with too few returns in the window to show its own tail takes the median firm's forecast.
    """
    design = model.design(window.returns)
    # Row t of X and Y belongs to row t + 1 of the returns.
    training, later = slice(max(window.first - 1, 0), window.start - 1), window.eves
    quantiles = np.full((len(taus), *design.next_scale[later].shape), np.nan)
    fitted = enough_moves(window.training, _OWN_FIT_FROM)
    if not fitted.any():
        return WindowForecast(quantiles, troubles=((None, TOO_FEW_MOVES),))
    X, Y, intercept = design.X[training], design.Y[training][:, fitted], bool(model.intercept)
    still_trading = (np.abs(window.returns[window.start :]) > 0).any(axis=0)
    troubles: list[tuple[int | None, str]] = [
        (firm, "used the median firm's fit for a short history")
        for firm in np.flatnonzero(~fitted & still_trading).tolist()
    ]

    for level, tau in enumerate(taus):
        lam = model.multiple * pivotal_lambda(X, Y, tau, intercept=intercept)
        problem = Problem(X, Y, tau, intercept)
        fit = Solver(problem).solve(lam) if model.exact else solve_fista(problem, lam)
        if not fit.converged:
            troubles.append((None, UNCONVERGED))
        own = fit.predict(design.covariates[later])
        quantiles[level] = np.median(own, axis=1, keepdims=True)
        quantiles[level][:, fitted] = own
    quantiles *= np.where(window.has_past, design.next_scale[later], np.nan)
    return WindowForecast(quantiles, troubles=tuple(troubles))


def _forecaster(model: Model) -> Forecaster:
    if model.name == "forecast":
        return Forecaster(model.name, model.title, forecast_window, joint=True)
    own = partial(refit, model)
    return Forecaster(model.name, model.title, own, slow=not model.exact, gives_shortfall=False)


OUR_MODELS = [_forecaster(model) for model in MODELS.values() if not model.named]
