"""The paper's simulated choice of lambda: twice the score that independent hits give."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from fmqr_core.errors import InputError, check_whole
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.arrays import Array, check_positive, check_share
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.threads import single_threaded
from fmqr_core.tails import share_of

ETA = 0.1
CONSTANT = 2.0

_HITS_AT_ONCE = 2_000_000
_LANCZOS_STEPS = 60


def pivotal_lambda(
    X: ArrayLike,
    Y: ArrayLike,
    tau: float,
    seed: int = 0,
    *,
    intercept: bool = False,
    eta: float = ETA,
    constant: float = CONSTANT,
    draws: int = 200,
    progress: Progress = silent,
) -> float:
    """The paper's lambda*: a penalty that independent hits would hardly ever overcome.

    It is `constant` times the 1 - `eta` quantile of |X' W|_2 / nm, for W of 1{U <= tau} - tau.
    Real hits come together, so see `noise_lambda` for where chance really gives factors.

    Parameters
    ----------
    X : array or DataFrame, n x p
        Covariates.
    Y : array or DataFrame, n x m
        Returns. Only their shape and their missing cells matter.
    tau : float
        The quantile level. `tau` and 1 - `tau` give one value.
    seed, draws : int
        The seed and the number of the simulated W.
    intercept : bool
        Whether the fit has one. X is then centred first.
    eta, constant : float
        By default the paper's 0.1 and 2.
    progress : callable, optional
        Called with the share done and a few words.

    Returns
    -------
    float
        In the unit of X, on the scale of `fit`'s `lam`.

    Examples
    --------
    >>> X, Y = fq.lagged_design(fq.load_dataset("demo").returns.iloc[:, :20])
    >>> fq.fit(X, Y, 0.05, fq.pivotal_lambda(X, Y, 0.05)).rank
    1
    """
    problem = Problem(X, Y, tau, intercept)
    eta, constant = check_share(eta, "eta"), check_positive(constant, "The constant")
    check_whole(draws, "draws")
    unit = max(problem.X.max(), -problem.X.min())
    if unit == 0:
        raise InputError("The covariates never vary, so lambda* is 0.", "Use returns that move.")

    rng = np.random.default_rng(check_whole(seed, "The seed", 0))
    chance = share_of(problem.tau)
    covariates = np.multiply(problem.X, 1 / unit, out=np.empty(problem.X.shape, np.float32))
    batch = max(1, int(_HITS_AT_ONCE / (chance * problem.Y.size + len(problem.Y))))
    norms: list[float] = []
    with single_threaded():
        while len(norms) < draws:
            progress(len(norms) / draws, "Simulating λ*")
            norms.extend(_norms(problem, covariates, chance, min(batch, draws - len(norms)), rng))
    norm_quantile = float(np.quantile(norms, 1 - eta))
    # With an intercept a draw without a single hit has no score, but for rounding.
    rounding, cells = 1e-4 * chance * np.sqrt(problem.Y.size), problem.counts.sum()
    if norm_quantile <= rounding:
        if (1 - chance) ** cells >= 1 - eta or max(norms) <= rounding:
            raise InputError(
                f"These {cells:,} returns hardly ever reach a tail as thin as {chance:g}, so "
                "lambda* is 0.",
                "Use more data, or a tau nearer to 0.5.",
            )
        # The true quantile is positive, and these draws fell short of it by chance.
        norm_quantile = min(norm for norm in norms if norm > rounding)
    return float(constant * unit * norm_quantile / problem.Y.size)


def _norms(
    problem: Problem, X: Array, chance: float, draws: int, rng: np.random.Generator
) -> Array:
    """|X' W|_2 of several draws at once. W is never formed: it is sparse hits less a constant."""
    n, m = problem.Y.shape
    cells = _bernoulli_cells(draws * n * m, chance, rng)
    observed = problem.observed
    if observed is not None:
        cells = cells[observed.ravel()[cells % (n * m)]]
    starts = np.searchsorted(cells, np.arange(draws * n + 1) * m)
    columns = cells // (n * m) * m + cells % m
    hits = sparse.csr_array(
        (np.ones(len(cells), np.float32), columns, starts), shape=(draws * n, draws * m)
    )
    expected = np.float32(chance) * (np.ones((1, m), bool) if observed is None else observed)
    weights = (n / problem.counts).astype(np.float32)

    def gram(vectors: Array) -> Array:
        vectors = (vectors * weights).astype(np.float32)
        rows = (hits @ vectors.ravel()).reshape(draws, n) - vectors @ expected.T
        rows = rows @ X @ X.T
        totals = rows.sum(axis=1, keepdims=True) if observed is None else rows
        return ((hits.T @ rows.ravel()).reshape(draws, m) - totals @ expected) * weights

    return np.sqrt(largest_eigenvalues(gram, rng.standard_normal((draws, m))))


def _bernoulli_cells(size: int, chance: float, rng: np.random.Generator) -> np.ndarray:
    """The ascending places of the successes in `size` trials, from the gaps between them."""
    places = np.array([-1])
    while places[-1] < size:
        count = int(size * chance + 5 * np.sqrt(size * chance)) + 1
        gaps = np.minimum(rng.standard_exponential(count) / -np.log1p(-chance), size)
        places = np.concatenate([places, places[-1] + np.cumsum(gaps.astype(np.int64) + 1)])
    return places[1 : np.searchsorted(places, size)]


def largest_eigenvalues(apply: Callable[[Array], Array], start: Array, tol: float = 5e-4) -> Array:
    """Lanczos on many positive semi-definite operators in step, one for each row of `start`.

    It stops once none grows by the share `tol`. lambda*'s own sampling error is about 1%.
    """
    vector = start / np.linalg.norm(start, axis=1, keepdims=True)
    steps = min(_LANCZOS_STEPS, start.shape[1])
    tridiagonal = np.zeros((len(start), steps + 1, steps + 1))
    before, largest = np.zeros_like(vector), np.zeros(len(start))
    for k in range(steps):
        image = apply(vector) - tridiagonal[:, k, k - 1, None] * before
        tridiagonal[:, k, k] = (image * vector).sum(axis=1)
        previous, largest = largest, np.linalg.eigvalsh(tridiagonal[:, : k + 1, : k + 1])[:, -1]
        if np.all(largest - previous <= tol * largest):
            break
        image -= tridiagonal[:, k, k, None] * vector
        length = tridiagonal[:, k + 1, k] = np.linalg.norm(image, axis=1)
        before, vector = vector, image / np.maximum(length, np.finfo(float).tiny)[:, None]
    return np.maximum(largest, 0)
