"""The forecast model: how wide each firm's tail is in the next row. docs/forecasts.md has it all.

The width is the firm's volatility, times the multitask estimator's view of its standardised
returns, times a pooled regression's correction. No part depends on the level that is asked for.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fmqr_core.factors.design import Design
from fmqr_core.factors.noise import noise_lambda
from fmqr_core.factors.standardised import forecast_design
from fmqr_core.risk.pooled import Sample, fit_pooled
from fmqr_core.risk.predictors import PRIOR, predictors
from fmqr_core.risk.windows import FEWEST_ROWS
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.exact import Solver
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.tails import OUTWARD, Tail, level_of
from fmqr_core.volatility import FEWEST_MOVES, WARM_UP, is_stale

NAMES = list(PRIOR)

_MULTITASK_SHARE = 0.05  # a tail with enough breaches for factors to stand out from noise
_TOLERANCE = 1e-3
_OWN_FIT_FROM = 100  # price changes
_OWN_INTERCEPT = 0.4  # of its distance from the mean intercept
_MULTITASK_POWER, _MULTITASK_RANGE = 0.5, (0.3, 5.0)
_RIDGE, _RIDGE_OF_CONSTANT = 0.02, 0.1
_HEAVIEST = 8.0


@dataclass(frozen=True, eq=False)
class State:
    """What is known after each of T rows. `predictors` is NAMES x T x m.

    `following` (T x m) holds the next row's returns, NaN where they say nothing of the tail.
    """

    design: Design
    predictors: Array
    following: Array

    @classmethod
    def of(cls, returns: Array, dates: pd.DatetimeIndex | None) -> "State":
        """From T x m returns, NaN where missing."""
        design, fresh = forecast_design(returns), np.where(is_stale(returns), np.nan, returns)
        stack = np.ones((len(NAMES), *returns.shape), np.float32)
        for name, values in predictors(fresh, design.next_scale, dates):
            stack[NAMES.index(name)] = values
        following = np.full(returns.shape, np.nan)
        following[WARM_UP - 1 : -1] = fresh[WARM_UP:]
        return cls(design, stack, following)


@dataclass(frozen=True, eq=False)
class TailModel:
    """One tail's fit: `multitask` on the firms that `fitted` marks, and the pooled `coef`.

    `centre` is the multitask fit's mean quantile for each of those firms.
    """

    tail: Tail
    fitted: np.ndarray
    multitask: Fit | None
    centre: Array
    coef: Array
    settled: bool = True

    @classmethod
    def fit(cls, state: State, rows: slice, tail: Tail) -> "TailModel":
        """Fit on the returns that follow `rows`, of which some must be known."""
        model = cls.fit_multitask(state, rows, tail)
        ridge = np.where(np.array(NAMES) == "constant", _RIDGE_OF_CONSTANT, _RIDGE)
        coef, settled = fit_pooled([model.sample(state, rows)], model.coef, ridge)
        return replace(model, coef=coef, settled=settled)

    @classmethod
    def fit_multitask(cls, state: State, rows: slice, tail: Tail) -> "TailModel":
        """The first stage alone, at the lambda below which chance would give factors."""
        prior = np.array([PRIOR[name][tail == "upper"] for name in NAMES])
        moves = (np.abs(state.following[rows]) > 0).sum(axis=0)
        fitted = moves >= np.clip(moves.max() / 2, FEWEST_MOVES, _OWN_FIT_FROM)
        X, Y = state.design.X[rows], state.design.Y[rows][:, fitted]
        tau = level_of(tail, _MULTITASK_SHARE)
        if len(X) >= FEWEST_ROWS and fitted.any() and (lam := noise_lambda(X, Y, tau, True)) > 0:
            fit = Solver(Problem(X, Y, tau, intercept=True)).solve(lam, _TOLERANCE)
            centre = fit.predict(X.mean(axis=0))[0]
            if OUTWARD[tail] * centre.mean() > 0:
                return cls(tail, fitted, fit, centre, prior)
        return cls(tail, fitted, None, np.zeros(0), prior)

    @property
    def converged(self) -> bool:
        """Whether both stages reached their optimum."""
        return self.settled and (self.multitask is None or self.multitask.converged)

    def base(self, state: State) -> Array:
        """The volatility, moved by the multitask fit with its intercepts shrunk together: T x m."""
        if self.multitask is None:
            return state.design.next_scale
        usual = self.centre.mean()
        shifts = (self.multitask.predict(state.design.covariates) - self.centre) / usual
        # A firm too young for a fit of its own moves as the others do on average.
        multiples = np.repeat(1 + shifts.mean(axis=1, keepdims=True), len(self.fitted), axis=1)
        multiples[:, self.fitted] = 1 + shifts + _OWN_INTERCEPT * (self.centre / usual - 1)
        return state.design.next_scale * multiples.clip(*_MULTITASK_RANGE) ** _MULTITASK_POWER

    def sample(self, state: State, rows: slice) -> Sample:
        """What the second stage is fitted on. A volatile firm counts for more, as in the score."""
        base, returns = self.base(state)[rows], state.following[rows]
        weights = np.minimum(base / np.median(base[~np.isnan(returns)]), _HEAVIEST)
        return Sample.of(state.predictors[:, rows], OUTWARD[self.tail] * returns / base, weights)

    def widths(self, state: State) -> tuple[Array, Array]:
        """The next row's width, T x m in the unit of the returns: with its season, and without."""
        logs, season = np.zeros(state.following.shape, np.float32), NAMES.index("season")
        for place, coef in enumerate(self.coef.tolist()):
            if place != season:
                logs += coef * state.predictors[place]
        steady = self.base(state) * np.exp(logs)
        return steady * np.exp(self.coef[season] * state.predictors[season]), steady
