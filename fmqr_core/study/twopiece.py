"""The paper's two-piece normal model, whose tails have factors of their own."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from fmqr_core.solver.arrays import Array
from fmqr_core.study.covariates import SparseVar, Uniforms
from fmqr_core.tails import TAILS, tail_of

SYMMETRIC, ASYMMETRIC = (2, 2), (2, 6)

_LOWER, _UPPER, _SAMPLES = range(3)


@dataclass(frozen=True)
class TwoPiece:
    """Y[i, j] = Z[i, j] X[i]' S[:, j] for Z ~ N(0, sigma^2), with S = S1 if Z <= 0, else S2.

    `ranks` are those of S1 and S2. Both are drawn once from `seed`, and serve every sample.
    """

    covariates: Uniforms | SparseVar
    firms: int
    ranks: tuple[int, int] = ASYMMETRIC
    sigma: float = 0.5
    seed: int = 0

    def rank(self, tau: float) -> int:
        """The true number of factors at `tau`."""
        return min(self.ranks[_side(tau)], self.covariates.count, self.firms)

    def coef(self, tau: float) -> Array:
        """The p x m matrix that turns X into the tau-quantiles of Y, where X has no negatives."""
        return self.sigma * ndtri(tau) * self._spreads(_side(tau))

    def loadings(self, tau: float) -> Array:
        """The true loadings, m x rank, each signed to sum to a positive number."""
        loadings = np.linalg.svd(self._spreads(_side(tau)), full_matrices=False).Vh.T
        return (loadings * np.sign(loadings.sum(axis=0)))[:, : self.rank(tau)]

    def sample(self, rows: int, *number: int) -> tuple[Array, Array]:
        """X (rows x p) and Y (rows x m). Samples with different `number`s are independent."""
        rng = self._rng(_SAMPLES, *number)
        X = self.covariates.draw(rows, rng)
        Z = self.sigma * rng.standard_normal((rows, self.firms))
        return X, Z * np.where(Z <= 0, X @ self._spreads(_LOWER), X @ self._spreads(_UPPER))

    def _spreads(self, side: int) -> Array:
        """S1 or S2: uniform mixtures of a few uniform vectors."""
        rng, rank = self._rng(side), self.ranks[side]
        return rng.random((self.covariates.count, rank)) @ rng.random((rank, self.firms))

    def _rng(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=stream))


def _side(tau: float) -> int:
    return TAILS.index(tail_of(tau))
