"""The smooth stand-in for the objective that the exact solver descends."""

import numpy as np
from numpy.typing import DTypeLike

from fmqr_core.solver.arrays import Array, Cells, row_blocks, times
from fmqr_core.solver.problem import Problem


class SmoothedLoss:
    """The check loss smoothed around a dual point: the method of multipliers' inner problem.

    The fit is X A B' + intercept, with A of p x r, and B of m x r and one more column for an
    intercept. The loss's slope in each cell is theta = clip(target - fit / band, tau - 1, tau),
    where target = multiplier + Y / band, and `band` (m) is in the unit of Y. Setting the
    multipliers to theta again and again removes the smoothing's bias at any band.
    """

    def __init__(self, problem: Problem, dtype: DTypeLike) -> None:
        self.problem = problem
        self.economical = dtype == np.float32
        self.X = problem.X.astype(dtype, copy=False)
        self.theta: Array = np.zeros(problem.Y.shape, dtype)
        self.target = np.empty_like(self.theta)
        self.band: Array = np.ones(problem.Y.shape[1])
        # Rounded outwards, so that clipping as doubles puts a cell exactly on its bound.
        box = np.array([problem.tau - 1, problem.tau])
        near = box.astype(dtype)
        self.low, self.high = np.where(abs(near) < abs(box), np.nextafter(near, 2 * near), near)
        self.usual = self.high if problem.tail == "lower" else self.low
        self.blocks = row_blocks(len(self.X), problem.X.shape[1] + problem.Y.shape[1])
        self._observed = None if problem.observed is None else problem.observed.astype(dtype)
        self._curved: Cells | None = None

    def set_band(self, band: Array) -> None:
        """Smooth over this many units of return, for each firm, around the current theta."""
        self.band = band
        self.update_multipliers()

    def update_multipliers(self) -> None:
        """Smooth around the theta of the last evaluation."""
        np.multiply(self.problem.Y, 1 / self.band, out=self.target, casting="same_kind")
        self.target += self.theta

    def operands(self, A: Array, B: Array) -> tuple[Array, Array, Array]:
        """The factors, B' over the band, and the loadings' weighted B', in the working precision.

        They are k x n, k x m and r x m, where k counts a row of ones for an intercept.
        """
        rank, dtype = A.shape[1], self.theta.dtype
        weights, factors = A.T.astype(dtype, "C"), np.ones((B.shape[1], len(self.X)), dtype)
        for rows in self.blocks:
            factors[:rank, rows] = times(weights, self.X[rows].T)
        scaled, weighted = B.T / self.band, B.T[:rank] * self.problem.weights
        return factors, scaled.astype(dtype, "C"), weighted.astype(dtype, "C")

    def gradient(self, A: Array, B: Array) -> tuple[Array, Array]:
        """The loss's gradients in A and B. Leaves the slopes at this point in `theta`."""
        factors, scaled, weighted = self.operands(A, B)
        score_a, score_b = np.zeros(A.T.shape, scaled.dtype), np.zeros(B.T.shape)
        for rows in self.blocks:
            theta = self.clip(self.unclipped(factors, scaled, rows, self.theta[rows]), rows)
            score_a += times(times(weighted, theta.T), self.X[rows])
            score_b += times(factors[:, rows], theta)
        return -score_a.T.astype(float), -(score_b * self.problem.weights).T

    def unclipped(self, factors: Array, scaled: Array, rows: slice, out: Array | None) -> Array:
        """target - fit / band in these rows, from the first two `operands`."""
        fit = np.dot(factors[:, rows].T, scaled, out=out)
        return np.subtract(self.target[rows], fit, out=fit)

    def clip(self, values: Array, rows: slice) -> Array:
        """Set theta in these rows to the nearest slopes to `values`, and return it."""
        self._curved = None
        theta = values.clip(self.low, self.high, out=self.theta[rows])
        if self._observed is not None:
            theta *= self._observed[rows]
        return theta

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

    def curved(self) -> Cells:
        """The rows and columns of the cells where the smoothed loss is curved."""
        if self._curved is None:
            inside = self.problem.masked((self.theta > self.low) & (self.theta < self.high))
            self._curved = np.divmod(np.flatnonzero(inside), inside.shape[1])
        return self._curved

    def dual_point(self) -> Array:
        """theta as doubles, with the cells on a bound exactly on it."""
        theta = self.theta.astype(float)
        return theta.clip(self.problem.tau - 1, self.problem.tau, out=theta)

    def without_factors(self, intercept: Array) -> None:
        """Set theta to the slopes of the unsmoothed loss at a fit of this intercept alone."""
        for rows in self.blocks:
            # On the fit any slope will do. The last is kept, strictly inside the box.
            sides = np.sign(self.problem.Y[rows] - intercept).astype(self.theta.dtype)
            self.clip(2 * sides + 0.999 * self.theta[rows], rows)
