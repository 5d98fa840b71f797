"""Where on the lambda path chance alone gives factors. docs/tuning.md has the evidence."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fmqr_core.errors import InputError, check_whole
from fmqr_core.factors.pivotal import largest_eigenvalues
from fmqr_core.solver.arrays import Array, Indices
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.threads import single_threaded
from fmqr_core.tails import OUTWARD, share_of

ROTATIONS = 39
"""Where X foretells nothing, the true alignment beats them all one time in forty."""

_FEWEST_ROWS = 12


@dataclass(frozen=True)
class Noise:
    """Chance gives factors below `lam`. The data's first moving factor enters at `entry`."""

    lam: float
    entry: float


def noise_lambda(
    X: ArrayLike, Y: ArrayLike, tau: float, intercept: bool = False, seed: int = 0
) -> float:
    """The lambda below which chance alone gives factors.

    Each firm's hits, the rows beyond its own constant `tau` quantile, are rotated in time against
    X. That keeps their clusters in time and across firms, and breaks what X foretells of them.
    The result is the largest lambda at which a factor would enter in any of 39 rotations.

    Parameters
    ----------
    X : array or DataFrame, n x p
        Covariates, oldest row first.
    Y : array or DataFrame, n x m
        Returns, NaN where missing.
    tau : float
        The quantile level. Each tail has its own value.
    intercept : bool
        Whether the fit has one. Without it, the first factor has to supply each firm's level, and
        enters far above this lambda even in pure noise. The value then bounds the later factors.
    seed : int
        Of the choice of rotations.

    Returns
    -------
    float
        On the scale of `fit`'s `lam`.

    Examples
    --------
    >>> X, Y = fq.lagged_design(fq.load_dataset("demo").returns.iloc[:, :20])
    >>> lam = fq.noise_lambda(X, Y, 0.05, intercept=True)
    >>> fq.fit(X, Y, 0.05, lam, intercept=True).rank
    1
    """
    return rotation_test(X, Y, tau, seed).lam


def rotation_test(X: ArrayLike, Y: ArrayLike, tau: float, seed: int = 0) -> Noise:
    """The spectral norm of the score with no factor: as it is, and the largest rotated."""
    problem = Problem(X, Y, tau, intercept=True)
    rng = np.random.default_rng(check_whole(seed, "The seed", 0))
    n, m = problem.Y.shape
    if n < _FEWEST_ROWS:
        raise InputError(f"Telling factors from noise needs {_FEWEST_ROWS} rows; there are {n}.")
    # A short turn would leave a crisis beside itself, or a return beside its own covariates.
    margin = max(n // 10, 2)
    shifts = np.r_[0, rng.permutation(np.arange(margin, n - margin + 1))[:ROTATIONS]]
    unit = max(problem.X.max(), -problem.X.min()) or 1.0
    covariates = np.divide(problem.X, unit, out=np.empty_like(problem.X, np.float32))
    hits = (_centred_hits(problem) * (n / problem.counts)).astype(np.float32)
    with single_threaded():
        entry, *rotated = (rotated_norms(covariates, hits, shifts, rng) * unit / (n * m)).tolist()
    return Noise(max(rotated), entry)


def rotated_norms(
    covariates: Array, hits: Array, shifts: Indices, rng: np.random.Generator, tol: float = 5e-4
) -> Array:
    """|covariates' hits|_2, with the hits (n x m) turned round in time by each of `shifts`."""
    n, m = hits.shape
    turn, back = ((np.arange(n) + sign * shifts[:, None]) % n for sign in (1, -1))

    def gram(vectors: Array) -> Array:
        rows = np.take_along_axis(vectors.astype(np.float32) @ hits.T, turn, axis=1)
        return np.take_along_axis(rows @ covariates @ covariates.T, back, axis=1) @ hits

    return np.sqrt(largest_eigenvalues(gram, rng.standard_normal((len(shifts), m)), tol))


def _centred_hits(problem: Problem) -> Array:
    """1{beyond the firm's own quantile} less its chance, n x m, and 0 in missing cells."""
    chance = share_of(problem.tau)
    inward = -OUTWARD[problem.tail] * problem.Y
    if problem.observed is not None:
        inward[~problem.observed] = np.inf
    due = chance * problem.counts
    quantiles = np.sort(inward, axis=0)[np.ceil(due).astype(int) - 1, np.arange(len(due))]
    beyond, on = inward < quantiles, inward == quantiles
    # Returns on the quantile share the hits that are still due, so each column sums to zero.
    hits = on * ((due - beyond.sum(axis=0)) / on.sum(axis=0))
    hits += beyond
    hits -= chance
    return problem.masked(hits)
