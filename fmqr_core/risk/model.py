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
from fmqr_core.panel.panel import still_trading
from fmqr_core.risk.pooled import Sample, fit_pooled
from fmqr_core.risk.predictors import PRIOR, predictors
from fmqr_core.risk.shape import summed, tail_multiples, widths_ahead
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.exact import Solver
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.tails import OUTWARD, Tail, level_of
from fmqr_core.volatility import FEWEST_MOVES, WARM_UP, fresh

NAMES = list(PRIOR)

FEWEST_ROWS = 20
"""A fit needs this many rows."""

_MULTITASK_SHARE = 0.05  # a tail with enough breaches for factors to stand out from noise
_OWN_FIT_FROM = 100  # price changes, which hold five breaches
_OWN_INTERCEPT = 0.4  # of its distance from the mean intercept: the rest is noise
_MULTITASK_POWER = 0.5  # the pooled stage sees much of the same news
RIDGE = np.where(np.array(NAMES) == "constant", 0.1, 0.02)
"""How firmly each coefficient is drawn to its prior."""


@dataclass(frozen=True, eq=False)
class Features:
    """What is known after each of T rows. `predictors` is NAMES x T x m.

    `following` (T x m) holds the next row's returns, NaN where they say nothing of the tail.
    """

    design: Design
    predictors: Array
    following: Array

    @classmethod
    def of(cls, observed: Array, dates: pd.Index, period: str) -> "Features":
        """From T x m returns, NaN where missing."""
        design, returns = forecast_design(observed), fresh(observed)
        stack, live = (
            np.ones((len(NAMES), *returns.shape), np.float32),
            still_trading(observed, period),
        )
        for name, values in predictors(returns, design.next_scale, live, dates):
            stack[NAMES.index(name)] = values
        following = np.full(returns.shape, np.nan)
        following[WARM_UP - 1 : -1] = returns[WARM_UP:]
        return cls(design, stack, following)

    def until(self, rows: int) -> "Features":
        """The first `rows` rows."""
        whole = self.design
        design = replace(
            whole, covariates=whole.covariates[:rows], next_scale=whole.next_scale[:rows]
        )
        return Features(
            replace(design, Y=whole.Y[: rows - 1]), self.predictors[:, :rows], self.following[:rows]
        )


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
    def fit(cls, features: Features, rows: slice, tail: Tail) -> "TailModel":
        """Fit on the returns that follow `rows`, of which some must be known."""
        model = cls.fit_multitask(features, rows, tail)
        coef, settled = fit_pooled([model.sample(features, rows)], model.coef, RIDGE)
        return replace(model, coef=coef, settled=settled)

    @classmethod
    def fit_multitask(cls, features: Features, rows: slice, tail: Tail) -> "TailModel":
        """The first stage alone, at the lambda below which chance would give factors."""
        prior = np.array([PRIOR[name][tail == "upper"] for name in NAMES])
        moves = (np.abs(features.following[rows]) > 0).sum(axis=0)
        fitted = moves >= np.clip(moves.max() / 2, FEWEST_MOVES, _OWN_FIT_FROM)
        X, Y = features.design.X[rows], features.design.Y[rows][:, fitted]
        tau = level_of(tail, _MULTITASK_SHARE)
        if len(X) >= FEWEST_ROWS and fitted.any() and (lam := noise_lambda(X, Y, tau, True)) > 0:
            fit = Solver(Problem(X, Y, tau, intercept=True)).solve(lam, 1e-3)
            centre = fit.predict(X.mean(axis=0))[0]
            if OUTWARD[tail] * centre.mean() > 0:
                return cls(tail, fitted, fit, centre, prior)
        return cls(tail, fitted, None, np.zeros(0), prior)

    @property
    def converged(self) -> bool:
        """Whether both stages reached their optimum."""
        return self.settled and (self.multitask is None or self.multitask.converged)

    def base(self, features: Features) -> Array:
        """The volatility, moved by the multitask fit with its intercepts shrunk together: T x m."""
        if self.multitask is None:
            return features.design.next_scale
        usual = self.centre.mean()
        shifts = (self.multitask.predict(features.design.covariates) - self.centre) / usual
        # A firm too young for a fit of its own moves as the others do on average.
        multiples = np.repeat(1 + shifts.mean(axis=1, keepdims=True), len(self.fitted), axis=1)
        multiples[:, self.fitted] = 1 + shifts + _OWN_INTERCEPT * (self.centre / usual - 1)
        return features.design.next_scale * multiples.clip(0.3, 5) ** _MULTITASK_POWER

    def sample(self, features: Features, rows: slice) -> Sample:
        """What the second stage is fitted on. A volatile firm counts for more, up to eightfold."""
        base, returns = self.base(features)[rows], features.following[rows]
        weights = np.minimum(base / np.median(base[~np.isnan(returns)]), 8)
        return Sample.of(features.predictors[:, rows], OUTWARD[self.tail] * returns / base, weights)

    def widths(self, features: Features) -> tuple[Array, Array]:
        """The next row's width, T x m in the unit of the returns: with its season, and without."""
        logs, season = np.zeros(features.following.shape, np.float32), NAMES.index("season")
        for place, coef in enumerate(self.coef.tolist()):
            if place != season:
                logs += coef * features.predictors[place]
        steady = self.base(features) * np.exp(logs)
        return steady * np.exp(self.coef[season] * features.predictors[season]), steady


class TailForecast:
    """One tail, fitted on the returns that follow the `training` rows of `features`.

    Row t of `width` (T x m, in the unit of the returns) is for row t + 1.
    """

    def __init__(self, features: Features, training: slice, side: Tail) -> None:
        self.side, self.model = side, TailModel.fit(features, training, side)
        self.width, self._steady = self.model.widths(features)
        self._training, self._following = training, features.following[training]
        self._totals = {1: self.width}
        self._multiples: dict[tuple[float, int], Array] = {}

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
