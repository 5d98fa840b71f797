"""One of the paper's models in one window of a back-test. Lambda* comes from the training rows."""

from collections.abc import Sequence

import numpy as np

from fmqr_core.backtest.forecaster import TOO_FEW_MOVES, UNCONVERGED, WindowForecast
from fmqr_core.factors.models import Model
from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.risk.state import Window
from fmqr_core.solver.exact import Solver
from fmqr_core.solver.fista import solve_fista
from fmqr_core.solver.problem import Problem
from fmqr_core.volatility import enough_moves

_OWN_FIT_FROM = 250


def refit(model: Model, window: Window, taus: Sequence[float]) -> WindowForecast:
    """Fit `model` at its own multiple of lambda*, and forecast every firm that has a past.

    A firm with too few returns in the window to show its own tail takes the median firm's forecast.
    """
    design = model.design(window.returns)
    # Row t of X and Y belongs to row t + 1 of the returns.
    training, later = slice(max(window.first - 1, 0), window.start - 1), window.eves
    quantiles = np.full((len(taus), *design.next_scale[later].shape), np.nan)
    fitted = enough_moves(window.training, _OWN_FIT_FROM)
    if not fitted.any():
        return WindowForecast(quantiles, ((None, TOO_FEW_MOVES),))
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
    return WindowForecast(quantiles, tuple(troubles))
