"""The unsmoothed problem and its dual: what every solver is judged by."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from fmqr_core.errors import InputError
from fmqr_core.solver.arrays import Array, as_matrix, check_share
from fmqr_core.solver.labels import rows_like
from fmqr_core.solver.result import Fit, oriented
from fmqr_core.tails import beyond, tail_of

# The sparse product takes this many columns of X at a time, which then stay in the CPU's cache.
_COLUMNS = 128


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
            raise InputError(f"Column {name!r} of Y has no observed return. Leave it out.")
        self.weights = 1 / (self.counts * len(self.counts))

        self.centre = np.zeros(self.X.shape[1])
        if self.has_intercept:
            # Measured from the first row, a constant column centres to exact zeros.
            shifted = self.X - self.X[0]
            offset = shifted.mean(axis=0)
            shifted -= offset
            self.centre, self.X = self.X[0] + offset, shifted
        self._column_sums = self.X.sum(axis=0)

    def masked(self, cells: Array) -> Array:
        """`cells` (n x m) with the missing ones set to 0, in place."""
        if self.observed is not None:
            cells *= self.observed
        return cells

    def spread(self) -> Array:
        """Each firm's mean absolute return (about its mean, with an intercept); never 0."""
        level = self.Y.sum(axis=0) / self.counts if self.has_intercept else 0.0
        spread = self.masked(np.abs(self.Y - level)).sum(axis=0) / self.counts
        return np.maximum(spread, 1e-3 * spread.mean()) if spread.any() else np.ones(len(spread))

    def without_factors(self, guess: Array) -> tuple[Array, Array]:
        """The best intercept when no factor is left, and a dual point that goes with it.

        In cells that lie on the fit any theta is a slope, and `guess` (n x m) is kept.
        """
        intercept = np.zeros(len(self.counts))
        if self.has_intercept:
            known = self.Y if self.observed is None else np.where(self.observed, self.Y, np.inf)
            place = np.ceil(self.tau * self.counts).astype(int) - 1
            intercept = np.sort(known, axis=0)[place, np.arange(len(place))]
        theta = self.tau - (intercept > self.Y)
        on_fit = intercept == self.Y
        # Strictly inside the box, which is how `balanced` knows that it may move them.
        theta[on_fit] = guess[on_fit].clip(*np.nextafter([self.tau - 1, self.tau], 0))
        return intercept, self.masked(theta)

    def evaluated(
        self, U: Array, s: Array, V: Array, intercept: Array, lam: float, tol: float
    ) -> Fit:
        """The Fit with coef = U diag(s) V' and this intercept (for centred X), but no gap yet."""
        residuals = self.residuals(self.X @ (U * s), V, intercept)
        directions, loadings = oriented(U, V)
        return Fit(
            tau=self.tau,
            lam=lam,
            directions=directions,
            singular_values=s,
            loadings=loadings,
            intercept=intercept - V @ (self.centre @ U * s),
            objective=self.loss(residuals) + lam * float(s.sum()),
            gap=1.0,
            tol=tol,
            hit_rate=float(np.count_nonzero(residuals < 0) / self.counts.sum()),
            breach_rate=float(
                np.count_nonzero(beyond(residuals, 0, self.tail)) / self.counts.sum()
            ),
            iterations=0,
            covariates=self.covariates,
        )

    def residuals(self, factors: Array, loadings: Array, intercept: Array) -> Array:
        """Y less the fitted quantiles, n x m, and 0 in missing cells."""
        residuals = np.dot(factors, loadings.T)
        np.subtract(self.Y, residuals, out=residuals)
        if self.has_intercept:
            residuals -= intercept
        return self.masked(residuals)

    def loss(self, residuals: Array) -> float:
        """The mean over firms of each firm's mean check loss."""
        by_firm = self.tau * residuals.sum(axis=0) - np.minimum(residuals, 0).sum(axis=0)
        return float(by_firm @ self.weights)

    def score(self, theta: Array) -> Array:
        """Minus a subgradient of the loss: X' (weights * theta), p x m, for theta of n x m."""
        # In a tail nearly all of theta sits on one bound, and the rest is a sparse matrix.
        usual = self.tau if self.tail == "lower" else self.tau - 1
        unusual = theta != usual
        if np.count_nonzero(unusual) > 0.08 * theta.size:
            return self.X.T @ theta * self.weights
        cells = np.flatnonzero(unusual)
        rest = sparse.csr_array(
            (theta.ravel()[cells] - usual, np.divmod(cells, theta.shape[1])), shape=theta.shape
        )
        starts = range(0, self.X.shape[1], _COLUMNS)
        score = np.vstack([(rest.T @ self.X[:, start : start + _COLUMNS]).T for start in starts])
        score += usual * self._column_sums[:, None]
        score *= self.weights
        return score

    def gap(self, fit: Fit, theta: Array, norm: float) -> float:
        """(objective - dual bound) / objective, for a `balanced` theta whose score has this norm.

        The dual needs a norm of at most lambda. Scaling theta down gives it that.
        """
        value = float(np.einsum("ij,ij->j", theta, self.Y) @ self.weights)
        bound = max(value, 0.0) * fit.lam / max(norm, fit.lam)
        return max(fit.objective - bound, 0.0) / fit.objective if fit.objective > 0 else 0.0

    def balanced(self, theta: Array) -> Array:
        """theta (n x m) with the zero column sums that an intercept asks of the dual, in place."""
        if not self.has_intercept:
            return theta
        # Cells strictly inside the box lie on the fit, so moving them costs the bound nothing.
        firms = theta.shape[1]
        free = (theta < self.tau) & (theta > self.tau - 1)
        cells = np.flatnonzero(free if self.observed is None else free & self.observed)
        column, inside = cells % firms, theta.ravel()[cells]
        surplus = theta.sum(axis=0)
        room = np.where(surplus[column] > 0, self.tau - 1, self.tau) - inside
        capacity = np.abs(np.bincount(column, room, firms))
        share = np.abs(surplus) / np.maximum(capacity, np.abs(surplus) + np.finfo(float).tiny)
        theta.ravel()[cells] = inside + share[column] * room

        # Where they had too little room, shrink the heavier sign of the column.
        short = np.flatnonzero(capacity < np.abs(surplus))
        up, down = np.maximum(theta[:, short], 0), np.minimum(theta[:, short], 0)
        rise, fall = up.sum(axis=0), -down.sum(axis=0)
        level, tiny = np.minimum(rise, fall), np.finfo(float).tiny
        theta[:, short] = up * (level / (rise + tiny)) + down * (level / (fall + tiny))
        return theta
