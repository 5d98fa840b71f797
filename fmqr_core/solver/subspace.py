"""The score's leading singular vectors, estimated cheaply between two certificates."""

import numpy as np

from fmqr_core.solver.arrays import Array, product_svd
from fmqr_core.solver.smoothed import SmoothedLoss

_SPARE = 4


class SubspaceIteration:
    """Follows the leading singular vectors of the score, X' (weights * theta), without forming it.

    Each `update` starts from the last. It can only underrate the score, and whatever it misses,
    the certificate finds and passes to `restart`.
    """

    def __init__(self, p: int, m: int) -> None:
        self._rng = np.random.default_rng(0)
        # The score is roughly left @ right', with orthonormal left.
        self._left: Array = np.zeros((p, 0))
        self._right: Array = np.zeros((m, 0))

    def update(self, loss: SmoothedLoss, loadings: Array) -> float:
        """Estimate the score's largest singular value, given the loadings (m x rank) at hand."""
        m, rank = loadings.shape
        width = 2 * rank + _SPARE
        fresh = self._rng.standard_normal((m, max(width - self._right.shape[1], 0)))
        block = np.hstack([self._right, fresh])[:, :width]
        block = np.hstack([loadings, _outside(block, loadings)[:, : width - rank]])
        for _ in range(2):
            left = np.linalg.qr(loss.score(np.linalg.qr(block)[0]))[0]
            block = loss.score_transposed(left)
        right, strengths, turn = np.linalg.svd(block, full_matrices=False)
        self._left, self._right = left @ turn.T, right * strengths
        return float(strengths[0])

    def restart(self, left: Array, strengths: Array, right: Array) -> None:
        """Take exact singular triplets in place of the last estimate."""
        self._left, self._right = left, right * strengths

    def leading(self, least: int, above: float) -> tuple[Array, Array, Array]:
        """The score's first `least` singular triplets, and any further ones that exceed `above`."""
        strengths = np.linalg.norm(self._right, axis=0)
        keep = ((strengths > above) | (np.arange(len(strengths)) < least)) & (strengths > 0)
        return self._left[:, keep], strengths[keep], self._right[:, keep] / strengths[keep]

    def new_directions(self, U: Array, V: Array, above: float) -> tuple[Array, Array, Array]:
        """The score's singular triplets outside the factors U and V that exceed `above`."""
        left, strengths, right = product_svd(
            self._left - U @ (U.T @ self._left), self._right - V @ (V.T @ self._right)
        )
        strong = strengths > above
        return left[:, strong], strengths[strong], right[:, strong]


def _outside(block: Array, loadings: Array) -> Array:
    """An orthogonal basis of what `block` holds beyond `loadings`, strongest first."""
    return np.linalg.svd(block - loadings @ (loadings.T @ block), full_matrices=False)[0]
