"""Every firm's quantile regression on a few given factors, without a penalty, all at once.

It serves the count and the names, which need speed and no certificate: it works in single
precision, on hits that are smoothed over a narrow band.
"""

import numpy as np

from fmqr_core.solver.arrays import Array
from fmqr_core.solver.problem import Problem
from fmqr_core.tails import share_of

# Half the band, and the step at which Newton's method stops: 10% and 1% of a tail's width.
_BAND, _SETTLED, _MOST_STEPS = 0.1, 0.01, 20
# A row that a firm missed counts this much, as if it had been the average firm there.
_ABSENT_ROW = 0.2


class Refit:
    """The `tau` quantiles of Y (n x m, NaN where missing). Each fit starts from the one before.

    `coef` is m x (1 + k): an intercept, and then a slope on each factor.
    """

    def __init__(self, Y: Array, tau: float) -> None:
        self.Y, self.seen = np.nan_to_num(Y).astype(np.float32), (~np.isnan(Y)).astype(np.float32)
        self.coef = Problem(np.zeros(len(Y)), Y, tau, True).best_intercept()[:, None]
        self._tau = float(tau)

    def hits(self, factors: Array) -> Array:
        """Fit `factors` (n x (1 + k), ones first). Gives 1{below} - tau, orthogonal to them."""
        factors, moments = factors.astype(np.float32), squares(self.seen, factors)
        coef = np.zeros((len(self.coef), factors.shape[1]), np.float32)
        coef[:, : self.coef.shape[1]] = self.coef
        counts = self.seen.sum(axis=0)
        for _ in range(_MOST_STEPS):
            hits = factors @ coef.T
            hits -= self.Y
            density = np.einsum("ij,ij->j", np.abs(hits) < 2 * _BAND, self.seen) / counts
            hits.clip(-_BAND, _BAND, out=hits)
            hits += 2 * _BAND * (0.5 - self._tau)
            hits *= self.seen
            left = solve_each(moments, hits.T @ factors)
            # Few returns lie near a far quantile, so the density has a floor: a power tail's.
            step = left / np.maximum(0.6 * density, 5 * _BAND * share_of(self._tau))[:, None]
            coef -= step
            if np.sqrt((step**2).sum(axis=1)).mean() < _SETTLED:
                break
        self.coef = coef
        hits -= factors @ left.T * self.seen
        return hits / (2 * _BAND)

    def loadings(self, factors: Array) -> Array:
        """The slopes of the last fit, m x k, `steadied`."""
        return steadied(self.coef[:, 1:], self.seen, factors)


def steadied(slopes: Array, seen: Array, factors: Array) -> Array:
    """`slopes` (m x k), drawn towards the average firm's as far as a firm missed a factor's moves.

    A firm that listed after a crisis says nothing of that crisis's factor, and its slope is wild.
    `seen` is n x m and `factors` n x (1 + k), ones first. A complete firm keeps its slopes.
    """
    moments = squares(seen, factors).astype(float)
    own = moments[:, 1:, 1:] - moments[:, 1:, :1] * moments[:, :1, 1:] / (moments[:, :1, :1] + 1e-6)
    missed = _ABSENT_ROW * (factors[:, 1:].T @ factors[:, 1:] - own)
    weighted = np.matvec(own, slopes)
    average = solve_each(own.sum(axis=0), weighted.sum(axis=0))
    return solve_each(own + missed, weighted + missed @ average).astype(slopes.dtype)


def squares(weights: Array, values: Array) -> Array:
    """values' diag(w) values for each column w of `weights` (n x m): m x k x k, from n x k."""
    (n, k), m = values.shape, weights.shape[1]
    products = (values[:, :, None] * values[:, None]).reshape(n, k * k).astype(weights.dtype)
    return (weights.T @ products).reshape(m, k, k)


def solve_each(moments: Array, sums: Array, ridge: float = 1.0) -> Array:
    """Least squares for each of m series, from `squares` and `sums` (m x k).

    The `ridge`, one row's worth, keeps a series with too few rows finite.
    """
    steady = moments + ridge * np.eye(sums.shape[-1], dtype=moments.dtype)
    return np.linalg.solve(steady, sums[..., None])[..., 0]
