"""The smooth stand-in for the objective that the exact solver descends."""

import numpy as np
from numpy.typing import DTypeLike

from fmqr_core.solver.arrays import Array
from fmqr_core.solver.problem import Problem

# Rows are taken in blocks of about this many numbers, so that each block stays in the CPU's cache.
_BLOCK_CELLS = 180_000


class SmoothedLoss:
    """The check loss smoothed around a dual point: the method of multipliers' inner problem.

    The fit is X A B' + intercept. The loss's slope in each cell is
    theta = clip(multiplier + residual / band, tau - 1, tau), with `band` (m) in the unit of Y.
    Setting the multipliers to theta again and again removes the smoothing's bias at any band.
    """

    def __init__(self, problem: Problem, dtype: DTypeLike) -> None:
        self.problem = problem
        self.X = problem.X.astype(dtype, copy=False)
        self.theta: Array = np.zeros(problem.Y.shape, dtype)
        self.band: Array = np.ones(problem.Y.shape[1])
        self._low, self._high = np.array([problem.tau - 1, problem.tau], dtype)
        self._observed = None if problem.observed is None else problem.observed.astype(dtype)
        self._scaled_returns = np.empty_like(self.theta)
        self._target = np.empty_like(self.theta)
        rows = max(128, _BLOCK_CELLS // (problem.X.shape[1] + problem.Y.shape[1]))
        self._blocks = [slice(start, start + rows) for start in range(0, len(self.X), rows)]

    def set_band(self, band: Array) -> None:
        """Smooth over this many units of return, for each firm, around the current theta."""
        self.band = band
        np.multiply(self.problem.Y, 1 / band, out=self._scaled_returns, casting="same_kind")
        self.update_multipliers()

    def update_multipliers(self) -> None:
        """Smooth around the theta of the last evaluation."""
        np.add(self._scaled_returns, self.theta, out=self._target)

    def gradient(self, A: Array, B: Array) -> tuple[Array, Array]:
        """The loss's gradients in A (p x r) and B (m x r, and one more column for an intercept).

        Leaves the slopes at this point in `theta`.
        """
        rank, dtype, weights = A.shape[1], self.theta.dtype, self.problem.weights[:, None]
        covariate_weights = np.ascontiguousarray(A.T, dtype)
        scaled_loadings = np.ascontiguousarray(B.T / self.band, dtype)
        weighted_loadings = np.ascontiguousarray((B[:, :rank] * weights).T, dtype)
        score_a, score_b = np.zeros(A.T.shape, dtype), np.zeros(B.T.shape)
        all_factors = np.ones((B.shape[1], len(self.X)), dtype)
        for rows in self._blocks:
            X, theta, factors = self.X[rows], self.theta[rows], all_factors[:, rows]
            factors[:rank] = _times(covariate_weights, X.T)
            np.dot(factors.T, scaled_loadings, out=theta)
            np.subtract(self._target[rows], theta, out=theta)
            theta.clip(self._low, self._high, out=theta)
            if self._observed is not None:
                theta *= self._observed[rows]
            score_a += _times(_times(weighted_loadings, theta.T), X)
            score_b += _times(factors, theta)
        return -score_a.T.astype(float), -score_b.T * weights

    def score(self, V: Array) -> Array:
        """X' (weights * theta) V, for V of m x k."""
        weighted = (V * self.problem.weights[:, None]).astype(self.X.dtype)
        return ((self.theta @ weighted).T @ self.X).T.astype(float)

    def score_transposed(self, U: Array) -> Array:
        """(weights * theta)' X U, for U of p x k."""
        return ((self.X @ U.astype(self.X.dtype)).T @ self.theta * self.problem.weights).T

    def factors(self, A: Array) -> Array:
        """X A in the working precision, as doubles."""
        return (self.X @ A.astype(self.X.dtype)).astype(float)

    def curved(self) -> Array:
        """1 in the cells where the smoothed loss is curved, and 0 elsewhere."""
        inside = ((self.theta > self._low) & (self.theta < self._high)).astype(self.theta.dtype)
        return inside if self._observed is None else inside * self._observed

    def dual_point(self) -> Array:
        """theta as doubles, with the cells on a bound exactly on it."""
        tau, theta = self.problem.tau, self.theta.astype(float)
        np.putmask(theta, self.theta == self._high, tau)
        np.putmask(theta, self.theta == self._low, tau - 1)
        return theta


def _times(rows: Array, block: Array) -> Array:
    """rows @ block. A few rows go faster one by one, since the general product copies `block`."""
    return np.vecmat(rows, block) if len(rows) <= 6 else rows @ block
