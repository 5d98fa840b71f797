"""The unsmoothed problem and its dual: what every solver is judged by."""

from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from fmqr_core.errors import InputError
from fmqr_core.solver.arrays import Array, as_matrix, check_share, row_blocks
from fmqr_core.solver.labels import rows_like
from fmqr_core.solver.result import Fit, oriented
from fmqr_core.tails import beyond, tail_of

_ALL = slice(None)


class Problem:
    """Minimise the mean check loss of Y - X coef - intercept, plus lambda times |coef|_*.

    With an intercept X is centred, which moves only the intercept. Missing cells of Y hold 0 and
    are False in `observed`, which is None for a complete Y. A cell of firm j weighs `weights[j]`.
    """

    def __init__(self, X: ArrayLike, Y: ArrayLike, tau: float, intercept: bool = False) -> None:
        self.tau = check_share(tau, "tau")
        self.tail = tail_of(self.tau)
        self.has_intercept = bool(intercept)
        self.X = as_matrix(X, "X")
        self.Y = as_matrix(Y, "Y", missing_allowed=True)
        if len(self.X) != len(self.Y):
            raise InputError(f"X has {len(self.X)} rows and Y has {len(self.Y)}; they must match.")
        if (in_order := rows_like(X, Y)) is not X:
            self.X = as_matrix(in_order, "X")
        self.covariates = X.columns if isinstance(X, pd.DataFrame) else None

        missing = np.isnan(self.Y)
        self.observed = ~missing if missing.any() else None
        self.counts = np.full(self.Y.shape[1], len(self.Y))
        if self.observed is not None:
            self.counts = self.observed.sum(axis=0)
            self.Y = np.where(missing, 0.0, self.Y)
        if not self.counts.all():
            empty = int(np.argmin(self.counts))
            name = getattr(Y, "columns", range(len(self.counts)))[empty]
            raise InputError(f"Column {name!r} of Y has no observed return.", "Leave it out.")
        self.weights = 1 / (self.counts * len(self.counts))

        self.centre = np.zeros(self.X.shape[1])
        if self.has_intercept:
            # Measured from the first row, a constant column centres to exact zeros.
            shifted = self.X - self.X[0]
            offset = shifted.mean(axis=0)
            shifted -= offset
            self.centre, self.X = self.X[0] + offset, shifted
        self._blocks = row_blocks(len(self.Y), 2 * self.Y.shape[1])

    @cached_property
    def column_sums(self) -> Array:
        """X summed over each firm's observed rows: p x m, or p x 1 for a complete Y."""
        return self.X.T @ (np.ones((len(self.X), 1)) if self.observed is None else self.observed)

    def masked(self, cells: NDArray, rows: slice = _ALL) -> NDArray:
        """`cells`, which are these rows of n x m, with the missing ones set to 0, in place."""
        if self.observed is not None:
            cells *= self.observed[rows]
        return cells

    def spread(self) -> Array:
        """Each firm's mean absolute return (about its mean, with an intercept); never 0."""
        level = self.Y.sum(axis=0) / self.counts if self.has_intercept else 0.0
        sizes = (self.masked(np.abs(self.Y[rows] - level), rows) for rows in self._blocks)
        spread = sum(size.sum(axis=0) for size in sizes) / self.counts
        return np.maximum(spread, 1e-3 * spread.mean()) if spread.any() else np.ones(len(spread))

    def best_intercept(self) -> Array:
        """The intercept of the fit without factors: each firm's quantile, or zeros."""
        if not self.has_intercept:
            return np.zeros(len(self.counts))
        known = self.Y if self.observed is None else np.where(self.observed, self.Y, np.inf)
        place = np.ceil(self.tau * self.counts).astype(int) - 1
        return np.sort(known, axis=0)[place, np.arange(len(place))]

    def evaluated(
        self, U: Array, s: Array, V: Array, intercept: Array, lam: float, tol: float
    ) -> Fit:
        """The Fit with coef = U diag(s) V' and this intercept (for centred X), but no gap yet."""
        totals = np.zeros(3)
        for rows in self._blocks:
            residuals = self.residuals(self.X[rows] @ (U * s), V, intercept, rows)
            hits, breaches = residuals < 0, beyond(residuals, 0, self.tail)
            counts = np.count_nonzero(hits), np.count_nonzero(breaches)
            totals += np.array([self.loss(residuals), *counts])
        hit_rate, breach_rate = (totals[1:] / self.counts.sum()).tolist()
        directions, loadings = oriented(U, V)
        return Fit(
            tau=self.tau,
            lam=lam,
            directions=directions,
            singular_values=s,
            loadings=loadings,
            intercept=intercept - V @ (self.centre @ U * s),
            objective=float(totals[0] + lam * s.sum()),
            gap=1.0,
            tol=tol,
            hit_rate=hit_rate,
            breach_rate=breach_rate,
            iterations=0,
            covariates=self.covariates,
        )

    def residuals(
        self, factors: Array, loadings: Array, intercept: Array, rows: slice = _ALL
    ) -> Array:
        """Y less the fitted quantiles in these rows, and 0 in missing cells."""
        residuals = np.dot(factors, loadings.T)
        np.subtract(self.Y[rows], residuals, out=residuals)
        if self.has_intercept:
            residuals -= intercept
        return self.masked(residuals, rows)

    def loss(self, residuals: Array) -> float:
        """The mean over firms of each firm's mean check loss."""
        total, below = residuals @ self.weights, np.minimum(residuals, 0) @ self.weights
        return float(self.tau * total.sum() - below.sum())

    def score(self, theta: Array) -> Array:
        """Minus a subgradient of the loss: X' (weights * theta), p x m, for theta of n x m."""
        # In a tail nearly all of theta sits on one bound, and the rest is a sparse matrix.
        usual = self.tau if self.tail == "lower" else self.tau - 1
        unusual = self.masked(theta != usual)
        if np.count_nonzero(unusual) > 0.08 * theta.size:
            return self.X.T @ theta * self.weights
        cells = np.flatnonzero(unusual)
        rest = sparse.csr_array(
            (theta.ravel()[cells] - usual, np.divmod(cells, theta.shape[1])), shape=theta.shape
        )
        score = (rest.T @ self.X).T
        score += usual * self.column_sums
        score *= self.weights
        return score

    def value(self, theta: Array) -> float:
        """The dual objective at theta (n x m)."""
        return float(np.einsum("ij,ij->j", theta, self.Y) @ self.weights)


def duality_gap(fit: Fit, value: float, norm: float) -> float:
    """(objective - dual bound) / objective, for a dual point of this value and norm of its score.

    The dual needs a norm of at most lambda. Scaling theta down gives it that.
    """
    bound = max(value, 0.0) * fit.lam / max(norm, fit.lam)
    return max(fit.objective - bound, 0.0) / fit.objective if fit.objective > 0 else 0.0
