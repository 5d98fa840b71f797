"""The smoothed loss on only the cells near or beyond the fit."""

from typing import Self

import numpy as np
from scipy import sparse

from fmqr_core.solver.arrays import Array, Indices, times
from fmqr_core.solver.smoothed import SmoothedLoss

# In a smaller problem, or with a larger share of its cells, gathering costs more than it saves.
_FEWEST_CELLS, _LARGEST_SHARE = 50_000, 0.2


class ActiveSet:
    """In a tail nearly every cell lies well inside the fit, where its slope is one constant.

    This evaluates the other cells alone. It agrees with `SmoothedLoss` until a cell that was left
    out reaches the fit, which `settle` checks on all cells.
    """

    def __init__(self, loss: SmoothedLoss, cells: Indices) -> None:
        self._loss, self._cells = loss, cells
        (n, m), dtype = loss.theta.shape, loss.theta.dtype
        self._columns = cells % m
        self._returns = (loss.problem.Y.take(cells) / loss.band[self._columns]).astype(dtype)
        self._target, self._theta = loss.target.take(cells), np.empty(len(cells), dtype)
        starts = np.searchsorted(cells, np.arange(n + 1) * m)
        self._per_row = np.diff(starts)
        # theta less its usual value. The transpose shares these numbers.
        self._excess = sparse.csr_array((np.empty_like(self._theta), self._columns, starts), (n, m))
        self._transposed = self._excess.T

    @classmethod
    def near(cls, loss: SmoothedLoss, A: Array, B: Array, margin: Array) -> Self | None:
        """The cells within `margin` (n) bands of the fit or beyond, if they are few enough.

        They include all whose last slope was not the usual one.
        """
        if loss.theta.size < _FEWEST_CELLS:
            return None
        factors, scaled, _ = loss.operands(A, B)
        margin, near = margin.astype(scaled.dtype)[:, None], loss.theta != loss.usual
        for rows in loss.blocks:
            values = loss.unclipped(factors, scaled, rows, None)
            if loss.problem.tail == "lower":
                near[rows] |= values < loss.usual + margin[rows]
            else:
                near[rows] |= values > loss.usual - margin[rows]
        if np.count_nonzero(loss.problem.masked(near)) > _LARGEST_SHARE * near.size:
            return None
        return cls(loss, np.flatnonzero(near))

    def update_multipliers(self) -> None:
        """Smooth around the theta of the last evaluation."""
        self._target = self._returns + self._theta

    def gradient(self, A: Array, B: Array) -> tuple[Array, Array]:
        """The loss's gradients in A and B."""
        loss, problem = self._loss, self._loss.problem
        factors, scaled, weighted = loss.operands(A, B)
        # With many factors, the whole product is cheaper than gathering them for each cell.
        if 3 * len(factors) * len(self._cells) > loss.theta.size:
            fit = (factors.T @ scaled).take(self._cells)
        else:
            by_cell = factors.repeat(self._per_row, 1), scaled.take(self._columns, 1)
            fit = np.einsum("kc,kc->c", *by_cell)
        (self._target - fit).clip(loss.low, loss.high, out=self._theta)
        np.subtract(self._theta, loss.usual, out=self._excess.data)

        by_row = _sparse_times(self._excess, weighted)
        score_a = sum(times(by_row[:, rows], loss.X[rows]) for rows in loss.blocks)
        score_b = _sparse_times(self._transposed, factors).astype(float)

        # The usual slope acts on all observed cells, so it needs only the sums of X.
        rank, usual, sums = A.shape[1], float(loss.usual), problem.column_sums
        loadings = weighted.sum(1, float, keepdims=True) if problem.observed is None else weighted
        score_b[:rank] += usual * (A.T @ sums)
        score_b[rank:] += usual * problem.counts
        return -(score_a + usual * (loadings @ sums.T)).T, -(score_b * problem.weights).T

    def settle(self, A: Array, B: Array) -> bool:
        """Give the loss its theta at the point last evaluated. False if a cell left out moved."""
        loss, (factors, scaled, _) = self._loss, self._loss.operands(A, B)
        for rows in loss.blocks:
            loss.clip(loss.unclipped(factors, scaled, rows, loss.theta[rows]), rows)
        loss.theta.put(self._cells, self._theta)
        missed = loss.problem.masked(loss.theta != loss.usual)
        missed.put(self._cells, False)
        return not missed.any()


def _sparse_times(matrix: sparse.sparray, rows: Array) -> Array:
    """rows @ matrix'. SciPy's product with a vector is the faster for a few rows."""
    if len(rows) <= 3:
        return np.array([matrix @ row for row in rows])
    return np.ascontiguousarray((matrix @ rows.T).T)
