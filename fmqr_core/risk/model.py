"""The forecast model: how wide each firm's tail is in the next row.

The width is the firm's volatility, times the multitask estimator's view of its standardised
returns, times a pooled regression's correction. No part depends on the level that is asked for.
"""

import numpy as np
import pandas as pd

from fmqr_core.factors.noise import noise_lambda
from fmqr_core.factors.standardised import forecast_design
from fmqr_core.risk.pooled import Sample, fit_pooled
from fmqr_core.risk.predictors import PRIOR, predictors
from fmqr_core.risk.shape import summed, tail_multiples, widths_ahead
from fmqr_core.solver.arrays import Array, Mask
from fmqr_core.solver.exact import Solver
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.tails import OUTWARD, Tail, level_of
from fmqr_core.volatility import WARM_UP, enough_moves, fresh

NAMES = list(PRIOR)

FEWEST_ROWS = 20
"""A fit needs this many rows."""

_MULTITASK_SHARE = 0.05  # a tail with enough breaches for factors to stand out from noise
_OWN_FIT_FROM = 100  # price changes, which hold five breaches
_OWN_INTERCEPT = 0.4  # of its distance from the mean intercept: the rest is noise
_MULTITASK_POWER = 0.5  # the pooled stage sees much of the same news
RIDGE = np.where(np.array(NAMES) == "constant", 0.1, 0.02)
"""How firmly each coefficient is drawn to its prior."""


class Features:
    """What is known after each row of `observed`: T x m returns, NaN where missing.

    `live` marks who still trades. `predictors` is NAMES x T x m. `following` (T x m) holds the
    next row's returns, NaN where they say nothing of the tail.
    """

    def __init__(self, observed: Array, volatility: Array, live: Mask, dates: pd.Index) -> None:
        returns, self.design = fresh(observed), forecast_design(observed, volatility)
        self.predictors = np.ones((len(NAMES), *returns.shape), np.float32)
        for name, values in predictors(returns, self.design.next_scale, live, dates):
            self.predictors[NAMES.index(name)] = values
        self.following = np.full(returns.shape, np.nan)
        self.following[WARM_UP - 1 : -1] = returns[WARM_UP:]


class Multitask:
    """The first stage, on the returns that follow `rows`, at the lambda where chance gives factors.

    `fit` is of the firms with enough moves, and None if it could find no tail.
    """

    def __init__(self, features: Features, rows: slice, side: Tail) -> None:
        self._rows, self._outward = rows, OUTWARD[side]
        self._fitted = enough_moves(features.following[rows], _OWN_FIT_FROM)
        self.fit: Fit | None = None
        X, Y = features.design.X[rows], features.design.Y[rows][:, self._fitted]
        tau = level_of(side, _MULTITASK_SHARE)
        if len(X) >= FEWEST_ROWS and Y.size and (lam := noise_lambda(X, Y, tau, True)) > 0:
            fit = Solver(Problem(X, Y, tau, intercept=True)).solve(lam, 1e-3)
            self._centre = fit.predict(X.mean(axis=0))[0]  # each firm's mean quantile
            if self._outward * self._centre.mean() > 0:
                self.fit = fit

    def base(self, features: Features, stop: int | None = None) -> Array:
        """The volatility, moved by the fit with its intercepts shrunk together: `stop` x m."""
        scale = features.design.next_scale[:stop]
        if self.fit is None:
            return scale
        usual = self._centre.mean()
        shifts = (self.fit.predict(features.design.covariates[:stop]) - self._centre) / usual
        # A firm too young for a fit of its own moves as the others do on average.
        multiples = np.repeat(1 + shifts.mean(axis=1, keepdims=True), len(self._fitted), axis=1)
        multiples[:, self._fitted] = 1 + shifts + _OWN_INTERCEPT * (self._centre / usual - 1)
        return scale * multiples.clip(0.3, 5) ** _MULTITASK_POWER

    def sample(self, features: Features, stop: int | None = None) -> Sample:
        """What the second stage is fitted on. A volatile firm counts for more, up to eightfold."""
        base, returns = self.base(features, stop)[self._rows], features.following[self._rows]
        weights = np.minimum(base / np.median(base[~np.isnan(returns)]), 8)
        return Sample(features.predictors[:, self._rows], self._outward * returns / base, weights)


class TailForecast:
    """One tail, fitted on the returns that follow the `training` rows, of which some are known.

    Row t of `width` (`stop` x m, in the unit of the returns) is for row t + 1. It has `converged`
    if both stages reached their optimum.
    """

    def __init__(self, features: Features, training: slice, stop: int, side: Tail) -> None:
        self.side, self._training, self._following = side, training, features.following[training]
        self._first = first = Multitask(features, training, side)
        prior = np.array([PRIOR[name][side == "upper"] for name in NAMES])
        self._coef, settled = fit_pooled([first.sample(features, stop)], prior, RIDGE)
        self.converged = settled and (first.fit is None or first.fit.converged)
        self.width, self._steady = self.widths(features, stop)
        self._totals = {1: self.width}
        self._multiples: dict[tuple[float, int], Array] = {}

    def widths(self, features: Features, stop: int | None = None) -> tuple[Array, Array]:
        """As `width`, from any `features` of these firms: with its season, and without."""
        base, known = self._first.base(features, stop), features.predictors[:, :stop]
        logs, season = np.zeros(base.shape, np.float32), NAMES.index("season")
        for place, coef in enumerate(self._coef.tolist()):
            if place != season:
                logs += coef * known[place]
        steady = base * np.exp(logs)
        return steady * np.exp(self._coef[season] * known[season]), steady

    def total(self, horizon: int) -> Array:
        """As `width`, for the total of the next `horizon` rows."""
        if horizon not in self._totals:
            ahead = widths_ahead(self.width, self._steady, horizon)
            self._totals[horizon] = np.sqrt(sum(widths**2 for widths in ahead))
        return self._totals[horizon]

    def multiples(self, share: float, horizon: int = 1) -> Array:
        """The tail's shape, from all firms: the signed quantile and shortfall at a width of 1."""
        if (share, horizon) not in self._multiples:
            sign, widths = OUTWARD[self.side], self.total(horizon)[self._training]
            moves = sign * summed(self._following, horizon) / widths
            self._multiples[share, horizon] = sign * tail_multiples(moves, share, horizon)
        return self._multiples[share, horizon]
