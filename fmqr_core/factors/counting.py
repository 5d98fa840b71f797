"""Common factors, found one after another, each against its own noise. See docs/factors.md.

Given k factors, each firm's quantile is refitted on them without a penalty. What the covariates
still foretell of its hits is the score, whose first singular vector is where the paper's estimator
would put one more factor. That is kept if hits that are turned round in time score clearly less.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from fmqr_core.factors.design import Design
from fmqr_core.factors.noise import rotated_norms
from fmqr_core.factors.refitting import Refit, solve_each, squares
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.arrays import Array, Mask
from fmqr_core.solver.threads import single_threaded

_ROTATIONS = 19
# By factor, how far it must exceed the rotations to be clear. Estimated factors leave a trace of
# themselves, which just beats the rotations one time in four. After eight, a large panel goes on
# yielding faint ones that only split its groups, so those must be as plain as a first.
_MARGINS = (1.08,) * 8 + (1.25,) * 4
# Factors still unfound swell a candidate's noise. So of the second to seventh, two in a row may be
# unclear if a clear one follows. Few rows make such runs by chance, so there the bar is higher.
_MAY_BE_UNCLEAR, _UNCLEAR_RUN = range(2, 8), 2
_UNCLEAR, _UNCLEAR_IF_SHORT, _SHORT = 0.95, 1.04, 1000
# Two series that correlate more than this are one firm, given twice or in two classes of share.
_SAME_FIRM = 0.93
# The covariates move slowly, so a long panel is tested on sums of up to four rows.
_ROWS_TESTED, _LONGEST_BLOCK = 600, 4
_FEWEST_ROWS = 12


@dataclass(frozen=True, eq=False)
class Found:
    """The k factors beyond chance in one tail, unrotated, in the order in which they were found.

    `factors` (T x k) are uncorrelated, of variance 1, and known after each row. `distinct` (m) is
    False for a firm that repeats another. `score` is the last one's, on the scale of lambda.
    """

    factors: Array
    distinct: Mask
    score: float


def count(design: Design, tau: float, progress: Progress = silent) -> Found:
    """Add factors one by one, and keep those up to the last that clearly beat every rotation."""
    with single_threaded():
        distinct = distinct_firms(design.Y)
        both = np.tile(distinct, 2)
        covariates = design.covariates.astype(np.float32).compress(both, axis=1)
        known = np.asarray(design.known, np.float32).compress(both, axis=1)
        refit = Refit(design.Y.compress(distinct, axis=1), tau)
        factors, kept, score = np.ones((len(covariates), 1), np.float32), 0, 0.0
        # A factor is common to two firms at least.
        most = min(len(_MARGINS), distinct.sum() // 2) if len(design.Y) >= _FEWEST_ROWS else 0
        bar = _UNCLEAR_IF_SHORT if len(design.Y) < _SHORT else _UNCLEAR
        for number in range(1, most + 1):
            progress(number / (most + 1), "Counting the factors")
            factor, strength, noise = _candidate(covariates, known, factors, refit)
            if strength > _MARGINS[number - 1] * noise:
                kept, score = number, strength / refit.Y.size
            elif (
                strength <= bar * noise
                or number not in _MAY_BE_UNCLEAR
                or number > kept + _UNCLEAR_RUN
            ):
                break
            factors = np.column_stack([factors, factor])
    return Found(factors[:, 1 : kept + 1].astype(float), distinct, score)


def distinct_firms(Y: Array) -> Mask:
    """False for each column of Y (n x m) that repeats one with a longer history, or an earlier."""
    seen, values = (~np.isnan(Y)).astype(np.float32), np.nan_to_num(Y).astype(np.float32)
    sizes = (values**2).T @ seen
    same = np.abs(values.T @ values) > _SAME_FIRM * np.sqrt(sizes * sizes.T)
    same &= seen.T @ seen >= _FEWEST_ROWS
    distinct = np.zeros(len(same), bool)
    for firm in np.argsort(-seen.sum(axis=0), kind="stable"):
        distinct[firm] = not (same[firm] & distinct).any()
    return distinct


def _candidate(X: Array, known: Array, factors: Array, refit: Refit) -> tuple[Array, float, float]:
    """The next factor (T), its score, and the largest score of the rotations.

    X and `known` are T x 2m, and the first of the `factors` so far is a column of ones.
    """
    hits = refit.hits(factors[:-1])
    patterns = solve_each(squares(known, factors), X.T @ factors)
    rest = (X - factors @ patterns.T) * known
    U, V = (np.linalg.qr(part)[0] for part in (patterns[:, 1:], refit.loadings(factors[:-1])))

    block = int(np.clip(len(hits) // _ROWS_TESTED, 1, _LONGEST_BLOCK))
    rows = len(hits) // block * block
    hits, seen = (a[:rows].reshape(-1, block, len(V)).sum(axis=1) for a in (hits, refit.seen))
    # Row by row, since an error in a factor reaches only the firms that trade then.
    hits -= solve_each(squares(seen.T, V), hits @ V, ridge=1e-3) @ V.T * seen
    before = np.ascontiguousarray(rest[:rows:block])

    score = _between_firms(before.T @ hits, U, V)
    top = len(V) - 1
    value, vector = eigh(score.T @ score, subset_by_index=(top, top), check_finite=False)
    strength = float(np.sqrt(max(value[0], 0)))
    if strength < 1e-3:  # rounding: nothing moves
        return factors[:, 0], 0.0, 0.0
    factor = _series(rest, known, score @ vector[:, 0] / strength)
    factor -= factors @ (factors.T @ factor) / len(factor)
    factor /= factor.std()
    if factors.shape[1] == 1:
        # A strong first factor would swell its own noise, so the hits lose the average firm's tide.
        tide = before.mean(axis=1, keepdims=True) * seen
        hits -= tide * np.vdot(tide, hits) / (np.vdot(tide, tide) + 1e-9)
    # A short turn would leave a crisis beside itself.
    shifts = np.unique(np.linspace(0.1 * len(hits), 0.9 * len(hits), _ROTATIONS).astype(int))
    noise = rotated_norms(before, hits, shifts, np.random.default_rng(0), tol=0.01).max()
    return factor, strength, float(noise)


def _between_firms(score: Array, U: Array, V: Array) -> Array:
    """The score (2m x m) less what each firm's covariates foretell of its own hits.

    Taking out the factors' patterns U and loadings V has smeared those cells over the others, so
    they are emptied, and the patterns taken out again, until little is left.
    """
    own = np.arange(len(score)), np.arange(len(score)) % len(V)
    for _ in range(8 if V.size else 1):
        score[own] = 0
        score -= U @ (U.T @ score)
        score -= score @ V @ V.T
    return score


def _series(X: Array, known: Array, weights: Array) -> Array:
    """X @ weights, with each unknown covariate at what the series itself implies for it.

    Otherwise a factor would swell as firms list, and a second one would be found to undo that.
    """
    series = present = X @ weights
    absent = 1 - known
    for _ in range(3 * bool(absent.any())):
        both = np.column_stack([np.ones_like(series), series / series.std()])
        level, slope = solve_each(squares(known, both), X.T @ both).T * weights
        # Where few of its firms trade, their noise is not blown up to stand for them all.
        series = (present + absent @ level) / np.maximum(1 - absent @ slope / series.std(), 0.3)
    return series
