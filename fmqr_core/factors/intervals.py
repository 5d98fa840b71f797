"""How sure the loadings and their ranking are, by a circular block bootstrap over the rows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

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


@dataclass(frozen=True, eq=False, repr=False)
class Intervals:
    """By firm, `table` has `rank` (1 is highest) and `loading`, each with `_low` and `_high`.

    Those are the ends of percentile intervals at LEVEL. Of the `resamples`, made of blocks of
    `block` rows, `lost` had no such factor and do not count. `unconverged` missed the solver's
    tolerance, and do count.
    """

    table: pd.DataFrame
    resamples: int
    block: int
    lost: int
    unconverged: int

    def __repr__(self) -> str:
        top = self.table.nsmallest(5, "rank").to_string(float_format="{:.3g}".format)
        return f"Intervals: {LEVEL:.0%}, from {self.resamples - self.lost} resamples\n{top}"


def ranks(values: Array) -> Array:
    """Along the last axis, 1 for the highest and so on. Ties share the better; NaN has none."""
    from scipy.stats import rankdata

    return rankdata(-values, "min", axis=-1, nan_policy="omit")


def bootstrap(
    X: Array,
    Y: Array,
    fit: Fit,
    number: int = 1,
    *,
    ranked: pd.Series | None = None,
    resamples: int = RESAMPLES,
    seed: int = 0,
    published: Published | None = None,
    intercept: bool = False,
    workers: int | None = None,
    progress: Progress = silent,
) -> Intervals:
    """Intervals for factor `number` (from 1) of `fit`, refitted at its lambda to resampled rows.

    A row of X moves with its row of Y, and all firms move together. `ranked` names the firms, and
    is False for those that take no place in the ranking.
    """
    from arch.bootstrap import CircularBlockBootstrap

    if not 1 <= number <= fit.rank:
        raise InputError(f"The fit has no factor {number}.", "Choose a smaller λ to let more in.")
    if resamples < 20:
        raise InputError(f"Intervals need at least 20 resamples; got {resamples}.")
    block = block_length(X, Y, fit)
    blocks = CircularBlockBootstrap(block, np.arange(len(Y)), seed=seed).bootstrap(resamples)
    tasks = [(X, Y, rows, fit, number, intercept, published) for (rows,), _ in blocks]
    results = list(
        parallel_map(_refit, tasks, workers=workers, progress=progress, activity="Resampling")
    )
    draws = np.array([loadings for loadings, _ in results if loadings is not None])
    if len(draws) < resamples / 2:
        raise InputError(
            f"Factor {number} vanishes in {resamples - len(draws)} of {resamples} resamples, so "
            "its ranking cannot be trusted.",
            "Choose a smaller λ, or more dates.",
        )
    ranked = pd.Series(True, range(Y.shape[1])) if ranked is None else ranked
    loading, out = fit.loadings[:, number - 1], np.where(ranked, 0.0, np.nan)
    # A firm that a resample missed keeps its place there, but that says nothing about it.
    missed = np.isnan(draws)
    places = pd.DataFrame(ranks(np.where(missed, loading, draws) + out)).mask(missed)
    low, high = (1 - LEVEL) / 2, (1 + LEVEL) / 2
    table = {
        "rank": ranks(loading + out),
        "rank_low": places.quantile(low, interpolation="lower"),
        "rank_high": places.quantile(high, interpolation="higher"),
        "loading": loading,
        "loading_low": np.nanquantile(draws, low, axis=0),
        "loading_high": np.nanquantile(draws, high, axis=0),
    }
    lost, unconverged = resamples - len(draws), sum(not converged for _, converged in results)
    return Intervals(
        pd.DataFrame(table).set_axis(ranked.index), resamples, block, lost, unconverged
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
