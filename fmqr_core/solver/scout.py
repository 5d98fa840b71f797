"""A cheap look at the directions in which the loss pulls hardest, between two proofs."""

import numpy as np

from fmqr_core.solver.arrays import Array
from fmqr_core.solver.smoothed import SmoothedLoss

_SPARE = 4


class Scout:
    """Follows the leading singular vectors of the pull, X' (weights * theta), without forming it.

    Each look is a little subspace iteration that starts from the last. It can only underrate the
    pull, and whatever it misses, the proof finds and passes on as a `hint`.
    """

    def __init__(self, p: int, m: int) -> None:
        self._rng = np.random.default_rng(0)
        # The pull is roughly left @ right', with orthonormal left.
        self._left: Array = np.zeros((p, 0))
        self._right: Array = np.zeros((m, 0))

    def look(self, loss: SmoothedLoss, loadings: Array) -> float:
        """Estimate the pull's largest singular value, given the loadings (m x rank) at hand."""
        m, rank = loadings.shape
        width = 2 * rank + _SPARE
        fresh = self._rng.standard_normal((m, max(width - self._right.shape[1], 0)))
        block = np.hstack([self._right, fresh])[:, :width]
        block = np.hstack([loadings, _outside(block, loadings)[:, : width - rank]])
        for _ in range(2):
            left = np.linalg.qr(loss.pull(np.linalg.qr(block)[0]))[0]
            block = loss.pull_back(left)
        right, strengths, turn = np.linalg.svd(block, full_matrices=False)
        self._left, self._right = left @ turn.T, right * strengths
        return float(strengths[0])

    def hint(self, left: Array, strengths: Array, right: Array) -> None:
        """Take exact singular triplets in place of the last look."""
        self._left, self._right = left, right * strengths

    def new_directions(self, U: Array, V: Array, above: float) -> tuple[Array, Array, Array]:
        """The pull's singular triplets outside the factors U and V that exceed `above`."""
        left, core_left = np.linalg.qr(self._left - U @ (U.T @ self._left))
        right, core_right = np.linalg.qr(self._right - V @ (V.T @ self._right))
        turn_left, strengths, turn_right = np.linalg.svd(core_left @ core_right.T, False)
        strong = strengths > above
        return left @ turn_left[:, strong], strengths[strong], right @ turn_right[strong].T


def _outside(block: Array, loadings: Array) -> Array:
    """An orthogonal basis of what `block` holds beyond `loadings`, strongest first."""
    return np.linalg.svd(block - loadings @ (loadings.T @ block), full_matrices=False)[0]
