"""How sure the loadings and their ranking are, by a circular block bootstrap over the rows."""

from dataclasses import dataclass

import numpy as np

from fmqr_core.errors import InputError
from fmqr_core.parallel import parallel_map
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.loss import check_loss
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.solver.solvers import Published, solver_for
from fmqr_core.solver.threads import single_threaded

LEVEL = 0.9
RESAMPLES = 200


@dataclass(frozen=True, eq=False)
class Intervals:
    """Percentile intervals at LEVEL, each firms x (low, high). Rank 1 is the highest loading.

    Of the `resamples`, made of blocks of `block` rows, `lost` had no such factor and do not count.
    `unconverged` missed the solver's tolerance, and do count.
    """

    loading: Array
    rank: Array
    resamples: int
    block: int
    lost: int
    unconverged: int


def ranks(loadings: Array) -> np.ndarray:
    """Along the last axis, 1 for the highest loading and so on; ties share the better rank."""
    return np.apply_along_axis(lambda row: np.searchsorted(np.sort(-row), -row) + 1, -1, loadings)


def bootstrap(
    X: Array,
    Y: Array,
    fit: Fit,
    number: int = 1,
    *,
    resamples: int = RESAMPLES,
    seed: int = 0,
    published: Published | None = None,
    intercept: bool = False,
    workers: int | None = None,
    progress: Progress = silent,
) -> Intervals:
    """Intervals for factor `number` (from 1) of `fit`, refitted at its lambda to resampled rows.

    A row of X moves with its row of Y, and all firms move together.
    """
    if not 1 <= number <= fit.rank:
        raise InputError(f"The fit has no factor {number}. Choose a smaller λ to let more in.")
    if resamples < 20:
        raise InputError(f"Intervals need at least 20 resamples; got {resamples}.")
    block = block_length(X, Y, fit)
    starts = np.random.default_rng(seed).integers(len(Y), size=(resamples, -(-len(Y) // block)))
    rows = (starts[:, :, None] + np.arange(block)).reshape(resamples, -1)[:, : len(Y)] % len(Y)
    tasks = [(X, Y, chosen, fit, number, intercept, published) for chosen in rows]
    results = list(
        parallel_map(_refit, tasks, workers=workers, progress=progress, activity="Resampling")
    )
    draws = np.array([loadings for loadings, _ in results if loadings is not None])
    if len(draws) < resamples / 2:
        raise InputError(
            f"Factor {number} vanishes in {resamples - len(draws)} of {resamples} resamples, so "
            "its ranking cannot be trusted. Choose a smaller λ, or more dates."
        )
    # A firm that a resample missed keeps its place there, but that says nothing about it.
    missed = np.isnan(draws)
    places = np.where(missed, np.nan, ranks(np.where(missed, fit.loadings[:, number - 1], draws)))
    low, high = (1 - LEVEL) / 2, (1 + LEVEL) / 2
    best = np.nanquantile(places, low, axis=0, method="lower")
    worst = np.nanquantile(places, high, axis=0, method="higher")
    return Intervals(
        loading=np.nanquantile(draws, [low, high], axis=0).T,
        rank=np.column_stack([best, worst]),
        resamples=resamples,
        block=block,
        lost=resamples - len(draws),
        unconverged=sum(not converged for _, converged in results),
    )


def block_length(X: Array, Y: Array, fit: Fit) -> int:
    """Politis and White's length for each row's mean loss, which follows calm and stormy spells.

    Breaches are too rare to show such spells: their own length comes out far too short.
    """
    from arch.bootstrap import optimal_block_length

    losses = check_loss(Y - fit.predict(X), fit.tau)
    by_row = np.nansum(losses, axis=1) / np.maximum(np.isfinite(losses).sum(axis=1), 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        length = optimal_block_length(by_row)["circular"].iloc[0]
    return max(1, int(np.ceil(np.nan_to_num(length))))


def _refit(
    X: Array,
    Y: Array,
    rows: np.ndarray,
    fit: Fit,
    number: int,
    intercept: bool,
    published: Published | None,
) -> tuple[Array | None, bool]:
    """The resample's loadings that lie closest to the fit's, and whether it converged."""
    original, Y = fit.loadings[:, number - 1], Y[rows]
    seen = np.isfinite(Y).any(axis=0)
    if not seen.any():
        return None, True
    with single_threaded():
        refit = solver_for(Problem(X[rows], Y[:, seen], fit.tau, intercept), published)(fit.lam)
    if refit.rank < number:
        return None, refit.converged
    cosines = original[seen] @ refit.loadings
    closest = np.abs(cosines).argmax()
    loadings = np.full(len(seen), np.nan)
    length = np.copysign(np.linalg.norm(original[seen]), cosines[closest])
    loadings[seen] = length * refit.loadings[:, closest]
    return loadings, refit.converged
