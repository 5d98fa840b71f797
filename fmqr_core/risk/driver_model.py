"""The firms' quantiles, given how some drivers move at the same time. docs/drivers.md derives it.

With z a firm's return over the forecast's width, and x the drivers' moves over their volatility,

    quantile of z / s  =  intercept + (x+, x-, 2 g) B / s,

where B, for all firms at once, is the paper's estimator. g = r' R^-1 x is what the average firm
would do under its latest correlations r with the drivers, so a link may change sign between fits.
s^2 = (nu + x' R^-1 x) / (nu + k) widens the spread with the shock, as Student's t does.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fmqr_core.errors import InputError
from fmqr_core.factors.pivotal import CONSTANT, ETA
from fmqr_core.measures.closing_times import closing_lags
from fmqr_core.risk.correlation import Correlation
from fmqr_core.risk.shape import summed
from fmqr_core.risk.state import Window
from fmqr_core.solver.arrays import Array, Indices, Mask
from fmqr_core.solver.exact import Solver
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.volatility import capped, standardised, volatility

FEWEST_ROWS = 60
"""A driver needs this many moves to learn from, and so does a firm for coefficients of its own."""

CLEAR = 2.8
"""Standard errors at which a link is beyond chance: one in 200 passes by luck."""

_FREEDOM = 20  # nu: 5 was breached on 3% of large moves where 5% was due, and infinity on 7%
_APART = 0.9  # shrinks R, so that two drivers that nearly always move together keep sane weights
_SPAN = 5  # rows summed for a month: enough for slow spreads and late markets, and many cases
_TOLERANCE = 1e-3  # of the objective: far below the sampling error of a quantile


class Response(NamedTuple):
    """Cases x firms of quantiles in log percent: in the shock's own rows, and with a late close."""

    own: Array
    late: Array


class DriverModel:
    """Fitted on the training rows of `window`, for a shock that takes `rows` rows.

    `moves` is T x k, each driver in its own unit and NaN where unknown. `firms` are the places of
    the firms to fit. A driver with no link beyond chance is not `used`, and moves nothing.
    """

    def __init__(self, window: Window, moves: Array, firms: Indices, rows: int = 1) -> None:
        self.window, self.firms, self.rows = window, firms, rows
        state, span, start = window.state, min(rows, _SPAN), window.start
        moves = moves[: window.stop]
        self.scale = volatility(moves).clip(1e-9)
        self._x, self._z = standardised(moves, self.scale), state.z[: window.stop, firms]
        self.average = average_firm(self._z)

        # A case is what followed some eve, and all of it lies within the training rows.
        eves = np.arange(window.first, start - span)
        x = summed(moves[:start], span)[eves + 1] / (self.scale[eves] * span**0.5)
        known = ~np.isnan(x + self._x[eves + 1]).any(axis=1)
        self._eves, self._cases = eves[known], x[known]
        self._returns = summed(state.returns[:start, firms], span)[self._eves + 1] / span**0.5
        self._seasoned = np.isfinite(self._returns).sum(axis=0) >= FEWEST_ROWS
        if not self._seasoned.any():
            raise InputError(
                f"The firms and what is shocked have moves on {known.sum()} common dates, and a "
                f"scenario needs {FEWEST_ROWS}.",
                "Load a longer history of them, or choose a later date.",
                key="too short",
            )
        self._solvers: dict[float, Solver] = {}

    def fit(self, tau: float, multiple: float) -> Fit:
        """The paper's estimator at `multiple` times λ*. Each starts from the last at this `tau`."""
        if tau not in self._solvers:
            self._solvers[tau] = Solver(Problem(*self._design, tau, intercept=True))
        solver = self._solvers[tau]
        # Without a driver the covariates are all 0, and any penalty leaves the intercepts.
        return solver.solve(multiple * (lambda_star(solver.problem) or 1), _TOLERANCE)

    def respond(self, fit: Fit, shocks: Array, eves: Indices) -> Response:
        """The quantiles of `fit` for `shocks` (cases x k, in their own units) after `eves`."""
        X, spread = self.covariates(shocks / (self.scale[eves] * self.rows**0.5), eves)
        fitted, count = fit.predict(X) * spread, self._seasoned.sum()
        # A firm that is too young takes the others' median, on its own width.
        own = np.median(fitted[:, :count], axis=1, keepdims=True) * np.ones(len(self.firms))
        own[:, self._seasoned] = fitted[:, :count]
        late = own.copy()
        late[:, self.late] = fitted[:, count:]
        scale = self.widths[eves] * self.rows**0.5
        return Response(own * scale, late * scale)

    def covariates(self, x: Array, eves: Indices) -> tuple[Array, Array]:
        """(x+, x-, 2 g) / s, and s as a column, for standardised moves `x` after `eves`."""
        x = x * self.used
        weights = x @ self._inverse
        expected = np.sum(weights * self._links[eves - self.window.first], axis=1, keepdims=True)
        distance = np.sum(weights * x, axis=1, keepdims=True)
        spread = np.sqrt((_FREEDOM + distance) / (_FREEDOM + self.used.sum()))
        # g is about half as large as x, and the penalty should weigh on both alike.
        return np.hstack([x.clip(min=0), x.clip(max=0), 2 * expected]) / spread, spread

    def residuals(self, median: Fit) -> Array:
        """Past cases x firms: what the `median` fit left. NaN where a firm had no return."""
        (X, Y), left = self._design, np.full(self._returns.shape, np.nan)
        left[:, self._seasoned] = (Y - median.predict(X))[:, : self._seasoned.sum()]
        return left

    def exposures(self, fit: Fit) -> Array:
        """Firms x combinations: loadings times singular values. NaN for a firm too young."""
        table = np.full((len(self.firms), fit.rank), np.nan)
        table[self._seasoned] = (fit.loadings * fit.singular_values)[: self._seasoned.sum()]
        return table

    @cached_property
    def widths(self) -> Array:
        """Rows x firms: the forecast's width for the next rows, at the size of a volatility."""
        widths = self.window.tail().total(min(self.rows, _SPAN))[:, self.firms]
        volatilities = self.window.state.volatility[self._eves][:, self.firms]
        return widths * np.nanmean(volatilities / widths[self._eves])

    @cached_property
    def used(self) -> Mask:
        """By driver, whether it has a link beyond chance: to the average firm, or to any one.

        The average firm's link may show on the next day, change sign, or lie in sizes alone.
        """
        after, x = self._eves + 1, capped(self._x[self._eves + 1])
        average = capped(self.average[: self.window.start, None])
        now, following = average[after], np.append(average, [[0]], axis=0)[after + 1]
        turning = x * self._links[self._eves - self.window.first]
        pairs = (x, now), (x, following), (turning, now), (np.abs(x), np.abs(now))
        found = np.any([np.abs(_t_values(*pair)) > CLEAR for pair in pairs], axis=0)[:, 0]
        # Among m firms, chance alone reaches about sqrt(2 log m) standard errors.
        bar = np.sqrt(CLEAR**2 + 2 * np.log(len(self.firms)))
        return found | (np.abs(_t_values(x, capped(self._z[after]))) > bar).any(axis=1)

    @cached_property
    def linked(self) -> Mask:
        """By firm, whether its own link to some driver in use is beyond chance."""
        x, z = (capped(one[self._eves + 1]) for one in (self._x, self._z))
        turning = x * self._links[self._eves - self.window.first]
        found = np.maximum(np.abs(_t_values(x, z)), np.abs(_t_values(turning, z))) > CLEAR
        return found[self.used].any(axis=0) | self.late

    @cached_property
    def late(self) -> Mask:
        """By firm, whether its market closes before the drivers' news is out."""
        if self.rows > 1 or self.window.state.period != "day" or not self.used.any():
            return np.zeros(len(self.firms), bool)
        rows = slice(max(self.window.start - 750, 0), self.window.start)
        x, average = capped(self._x[rows]) * self.used, capped(self.average[rows])
        # The drivers as one series, signed so that it moves with the firms over two days.
        news = x @ (x[:-1].T @ (average[:-1] + average[1:]))
        return (closing_lags(self._z[rows], news / (news.std() or 1))[-1] > 0) & self._seasoned

    @cached_property
    def _links(self) -> Array:
        """r: from the window's first row on, each driver's correlation with the average firm."""
        first, last = self.window.first, self.window.stop - 1
        both = capped(np.column_stack([self._x, self.average]))[max(first - 400, 0) : last]
        alone = np.tile(np.eye(both.shape[1])[-1], (last - first, 1))
        return Correlation(both, last - first).with_sum(alone, np.arange(both.shape[1]))[:, :-1]

    @cached_property
    def _inverse(self) -> Array:
        """R^-1 of the drivers in use, at the end of the training rows."""
        return inverse_of(Correlation(capped(self._x[: self.window.start]) * self.used).matrix())

    @cached_property
    def _design(self) -> tuple[Array, Array]:
        """X, and Y: the seasoned firms' z / s, then that of the late ones over two rows."""
        X, spread = self.covariates(self._cases, self._eves)
        state, late = self.window.state, self.firms[self.late]
        scale = self.widths[self._eves]
        both = summed(state.returns[: self.window.start, late], 2)[self._eves + 1]
        Y = np.hstack([(self._returns / scale)[:, self._seasoned], both / scale[:, self.late]])
        return X, Y / spread


def lambda_star(problem: Problem, draws: int = 40) -> float:
    """The paper's λ* with few covariates and many rows, where `pivotal_lambda` is needlessly slow.

    Each firm's score X'W is then normal, with covariance tau (1 - tau) X'X over its share of rows.
    """
    (rows, size), counts = problem.X.shape, problem.counts
    spread = np.linalg.eigvalsh(problem.X.T @ problem.X).clip(min=0)[:, None] * counts / rows
    normal = np.random.default_rng(0).standard_normal((draws, size, len(counts)))
    scores = normal * np.sqrt(problem.tau * (1 - problem.tau) * spread) * problem.weights
    norms = np.sqrt(np.linalg.eigvalsh(scores @ scores.transpose(0, 2, 1))[:, -1])
    return float(CONSTANT * np.quantile(norms, 1 - ETA))


def average_firm(z: Array) -> Array:
    """By row, the mean of the firms' capped z; NaN where none has a return."""
    count = np.isfinite(z).sum(axis=1)
    return capped(z).sum(axis=1) / np.where(count, count, np.nan)


def inverse_of(correlation: Array) -> Array:
    """The inverse of a correlation matrix that is first shrunk a little towards the identity."""
    return np.linalg.inv(_APART * correlation + (1 - _APART) * np.eye(len(correlation)))


def _t_values(left: Array, right: Array) -> Array:
    """Each covariance of a column of `left` and one of `right`, over its robust standard error."""
    left, right = left - left.mean(axis=0), right - right.mean(axis=0)
    return left.T @ right / np.sqrt(left.T**2 @ right**2 + 1e-12)
