"""The forecast model's view of the returns: each one measured against its firm's volatility.

Every row is built from that row and earlier ones only. docs/forecasts.md says how the constants
were chosen; they are the same for every panel.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fmqr_core.errors import InputError
from fmqr_core.factors.design import Design, magnitudes
from fmqr_core.solver.arrays import Array, as_matrix

CAP = 8.0
"""A surprise counts for at most this many volatilities, so that one firm cannot set the factor."""

STALE_RUN = 3
"""From this many unchanged prices in a row, the price is taken to be stale."""

FEWEST_MOVES = 10
"""With fewer price changes than this, a firm's returns say nothing about its tail."""

# Half-life in rows, and weight, of each average in the volatility.
_LONG, _MEDIUM, _SHORT = (500, 0.05), (20, 0.55), (3, 0.4)
_POWER = 1.5  # one wild day fades sooner than it would in an average of squares
_ASYMMETRY = 1 / 3  # a fall counts twice as much as a rise
_ORDINARY = 0.8  # the mean size of a surprise
_MEMORY = 0.7
_WARM_UP = 5


def forecast_design(returns: ArrayLike) -> Design:
    """Surprises (returns over their volatility) as targets, and their recent sizes as covariates.

    `returns` is T x m. A missing or stale return is no target, and an ordinary move as a covariate.
    """
    values = as_matrix(returns, "returns", missing_allowed=True)
    if len(values) <= _WARM_UP + 1:
        raise InputError(f"The forecast model needs at least {_WARM_UP + 2} rows of returns.")
    stale = is_stale(values)
    values = np.where(stale, np.nan, values)
    scale = volatility(values)

    surprises = np.full(values.shape, np.nan)
    surprises[_WARM_UP:] = values[_WARM_UP:] / scale[_WARM_UP - 1 : -1]
    ordinary = np.repeat([_ORDINARY, _ORDINARY / 2], values.shape[1])
    sizes = magnitudes(surprises.clip(-CAP, CAP))
    np.copyto(sizes, ordinary, where=np.tile(np.isnan(surprises), 2))
    for row in range(1, len(sizes)):
        sizes[row] += _MEMORY * (sizes[row - 1] - sizes[row])

    # A fit needs targets for every firm, so one that hardly ever moves keeps its zeros.
    surprises[stale & ((np.abs(values) > 0).sum(axis=0) < FEWEST_MOVES)] = 0.0
    return Design(sizes, np.nan_to_num(scale, nan=1.0), surprises[1:])


def volatility(returns: Array) -> Array:
    """The size of move to expect in the row after each row: T x m, in the unit of the returns.

    Where a return is missing, each average takes the next longer one in its place, and a firm with
    no past takes the median firm's. NaN until some firm has a return.
    """
    sizes = np.abs(returns) ** _POWER * (1 - _ASYMMETRY * np.sign(returns))
    half_life, weight = _LONG
    level = _averaged(sizes, half_life)
    early = np.isnan(level).any(axis=1)
    median = pd.DataFrame(level[early]).median(axis="columns").to_numpy()[:, None]
    level[early] = np.where(np.isnan(level[early]), median, level[early])
    total = weight * level
    for half_life, weight in (_MEDIUM, _SHORT):
        level = _averaged(np.where(np.isnan(sizes), level, sizes), half_life)
        total += weight * level
    return total ** (1 / _POWER)


def _averaged(values: Array, half_life: float) -> Array:
    """Each column's exponentially weighted mean up to each row, skipping NaN."""
    average = pd.DataFrame(values, copy=False).ewm(halflife=half_life, ignore_na=True).mean()
    return np.array(average, order="C")


def is_stale(returns: Array) -> Array:
    """Marks zero returns (T x m) before a firm's first move, or late in a run of zeros."""
    moved = np.abs(returns) > 0
    zeros = np.cumsum(returns == 0, axis=0, dtype=np.int32)
    run = zeros - np.maximum.accumulate(zeros * moved, axis=0)
    return (returns == 0) & ((run >= STALE_RUN) | ~np.logical_or.accumulate(moved, axis=0))
