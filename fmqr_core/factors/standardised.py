"""Standardised returns: each one divided by its firm's volatility, as known the row before.

Every row is built from that row and earlier ones only. docs/forecasts.md says how the constants
were chosen; they are the same for every panel.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fmqr_core.errors import InputError
from fmqr_core.factors.design import Design, magnitude_terms, magnitudes
from fmqr_core.solver.arrays import Array, Mask, as_matrix

CAP = 8.0
"""A standardised return counts for this much at most, so that one firm cannot set the factor."""

STALE_RUN = 3
"""From this many unchanged prices in a row, the price is taken to be stale."""

FEWEST_MOVES = 10
"""With fewer price changes than this, a firm's returns say nothing about its tail."""

# Half-life in rows, and weight, of each average in the volatility.
_LONG, _MEDIUM, _SHORT = (500, 0.05), (20, 0.55), (3, 0.4)
_POWER = 1.5  # one wild day fades sooner than it would in an average of squares
_ASYMMETRY = 1 / 3  # a fall counts twice as much as a rise
_ORDINARY = 0.8  # the mean size of a standardised return
_MEMORY = 0.7
WARM_UP = 5
_WILDEST, _TYPICAL_LIFE = 8.0, 10


def forecast_design(returns: ArrayLike) -> Design:
    """Standardised returns as targets, and their recent sizes as covariates.

    `returns` is T x m. A missing or stale return is no target, and an ordinary move as a covariate.
    """
    values = as_matrix(returns, "returns", missing_allowed=True)
    if len(values) <= WARM_UP + 1:
        raise InputError(f"The forecast model needs at least {WARM_UP + 2} rows of returns.")
    stale = is_stale(values)
    values = np.where(stale, np.nan, values)
    scale = volatility(values)

    standardised = np.full(values.shape, np.nan)
    standardised[WARM_UP:] = values[WARM_UP:] / scale[WARM_UP - 1 : -1]
    ordinary = np.repeat([_ORDINARY, _ORDINARY / 2], values.shape[1])
    sizes = magnitudes(standardised.clip(-CAP, CAP))
    np.copyto(sizes, ordinary, where=np.tile(np.isnan(standardised), 2))
    for row in range(1, len(sizes)):
        sizes[row] += _MEMORY * (sizes[row - 1] - sizes[row])

    # A fit needs targets for every firm, so one that hardly ever moves keeps its zeros.
    standardised[stale & ((np.abs(values) > 0).sum(axis=0) < FEWEST_MOVES)] = 0.0
    terms = magnitude_terms(values.shape[1])
    return Design(sizes, np.nan_to_num(scale, nan=1.0), standardised[1:], terms)


def volatility(returns: Array) -> Array:
    """The size of move to expect in the row after each row: T x m, in the unit of the returns.

    Where a return is missing, each average takes the next longer one in its place, and a firm with
    no past takes the median firm's. NaN until some firm has a return.
    """
    sizes = winsorised(np.abs(returns)) ** _POWER * (1 - _ASYMMETRY * np.sign(returns))
    half_life, weight = _LONG
    level = ewma(sizes, half_life)
    early = np.isnan(level).any(axis=1)
    median = pd.DataFrame(level[early]).median(axis="columns").to_numpy()[:, None]
    level[early] = np.where(np.isnan(level[early]), median, level[early])
    total = weight * level
    for half_life, weight in (_MEDIUM, _SHORT):
        level = ewma(np.where(np.isnan(sizes), level, sizes), half_life)
        total += weight * level
    return total ** (1 / _POWER)


def winsorised(sizes: Array) -> Array:
    """`sizes` (T x m), each at most eight times the typical size up to and with its row.

    A lone crash would otherwise swell every average for months. A run of them raises the cap.
    """
    return np.minimum(sizes, _WILDEST * ewma(np.sqrt(sizes), _TYPICAL_LIFE) ** 2)


def ewma(values: Array, half_life: float) -> Array:
    """Each column's exponentially weighted mean up to each row, of the values that are not NaN."""
    missing = np.isnan(values)
    if not missing.any():
        return _decayed_sums(values, half_life) / _decayed_sums(
            np.ones((len(values), 1)), half_life
        )
    with np.errstate(invalid="ignore"):
        sums = _decayed_sums(np.where(missing, 0, values), half_life)
        return sums / _decayed_sums(~missing, half_life)


def _decayed_sums(values: np.ndarray, half_life: float) -> Array:
    """A running sum under growing weights is several times faster than pandas' recursion.

    It starts afresh before the weights overflow.
    """
    sums, rows = np.empty(values.shape), min(int(500 * half_life), len(values))
    growth = 2 ** (np.arange(1, rows + 1)[:, None] / half_life)
    for first in range(0, len(values), rows):
        block = sums[first : first + rows]
        np.multiply(values[first : first + rows], growth[: len(block)], out=block)
        block[0] += sums[first - 1] if first else 0
        np.cumsum(block, axis=0, out=block)
        block /= growth[: len(block)]
    return sums


def is_stale(returns: Array) -> Mask:
    """Marks zero returns (T x m) before a firm's first move, or late in a run of zeros."""
    moved = np.abs(returns) > 0
    zeros = np.cumsum(returns == 0, axis=0, dtype=np.int32)
    run = zeros - np.maximum.accumulate(zeros * moved, axis=0)
    return (returns == 0) & ((run >= STALE_RUN) | ~np.logical_or.accumulate(moved, axis=0))
