"""The one volatility, and the running means and stale prices behind it.

Every row is built from that row and earlier ones only. docs/forecasts.md says how the constants
were chosen; they are the same for every panel.
"""

import numpy as np
import pandas as pd

from fmqr_core.solver.arrays import Array, Mask

STALE_RUN = 3
"""From this many unchanged prices in a row, the price is taken to be stale."""

FEWEST_MOVES = 10
"""With fewer price changes than this, a firm's returns say nothing about its tail."""

WARM_UP = 5
"""The rows before a volatility counts."""

# By half-life in rows, longest first: the weight of that average.
_MEMORY = {500: 0.05, 20: 0.55, 3: 0.4}
_POWER = 1.5  # one wild day fades sooner than it would in an average of squares


def volatility(returns: Array) -> Array:
    """The size of move to expect in the row after each row: T x m, in the unit of the returns.

    It is a running mean of |r|^1.5 (1 - sign(r) / 3), to the power 1 / 1.5: a fall counts twice as
    much as a rise.

    Where a return is missing, each average takes the next longer one in its place, and a firm with
    no past takes the median firm's. NaN until some firm has a return.
    """
    sizes = winsorised(np.abs(returns)) ** _POWER * (1 - np.sign(returns) / 3)
    (half_life, weight), *shorter = _MEMORY.items()
    level = ewma(sizes, half_life)
    early = np.isnan(level).any(axis=1)
    median = pd.DataFrame(level[early]).median(axis="columns").to_numpy()[:, None]
    level[early] = np.where(np.isnan(level[early]), median, level[early])
    total = weight * level
    for half_life, weight in shorter:
        level = ewma(np.where(np.isnan(sizes), level, sizes), half_life)
        total += weight * level
    return total ** (1 / _POWER)


def standardised(returns: Array, scale: Array) -> Array:
    """z: each return (T x m) over the `scale` known the row before. NaN while that warms up."""
    z = np.full(returns.shape, np.nan)
    z[WARM_UP:] = returns[WARM_UP:] / scale[WARM_UP - 1 : -1]
    return z


def capped(z: Array) -> Array:
    """`z` within four volatilities, so that no single day makes a link, and 0 where missing."""
    return np.where(np.isnan(z), 0, z.clip(-4, 4))


def winsorised(sizes: Array) -> Array:
    """`sizes` (T x m), each at most eight times the typical size up to and with its row.

    A lone crash would otherwise swell every average for months. A run of them raises the cap.
    """
    return np.minimum(sizes, 8 * ewma(np.sqrt(sizes), half_life=10) ** 2)


def ewma(values: Array, half_life: float) -> Array:
    """Each column's exponentially weighted mean up to each row, of the values that are not NaN."""
    missing = np.isnan(values)
    if not missing.any():  # one column of weights then serves all
        return _decayed_sums(values, half_life) / _decayed_sums(~missing[:, :1], half_life)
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


def fresh(returns: Array) -> Array:
    """`returns`, with NaN where the price is stale."""
    return np.where(is_stale(returns), np.nan, returns)


def enough_moves(returns: Array, ample: int) -> Mask:
    """By firm, whether it can be fitted: it has `ample` price changes, or half the most of any."""
    moves = (np.abs(returns) > 0).sum(axis=0)
    return moves >= np.clip(moves.max() / 2, FEWEST_MOVES, ample)
