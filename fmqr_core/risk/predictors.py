"""What is known of each firm and of the system once a row is over, free of the returns' unit."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from fmqr_core.measures.closing_times import lagged
from fmqr_core.solver.arrays import Array
from fmqr_core.volatility import ewma, winsorised

PRIOR = {
    "constant": (0.917, 0.892),
    "days": (-0.045, -0.078),
    "quarter": (0.088, 0.156),
    "year": (0.123, 0.161),
    "years": (0.127, 0.06),
    "alone": (0.17, 0.143),
    "system days": (0.176, 0.115),
    "system week": (0.082, 0.013),
    "system year": (-0.255, -0.199),
    "fall": (0.046, 0.006),
    "run": (-0.046, 0.017),
    "rally": (0.234, 0.324),
    "trend": (0.023, -0.207),
    "system run": (-0.246, -0.125),
    "lag": (-0.101, 0.169),
    "season": (0.196, 0.209),
}
"""Each one's usual coefficient in the lower and the upper tail, from benchmarks/prior.py."""

_JUMP = 2.0  # volatilities: a smaller move is no news
# Results come out on the same weekday each quarter, and most regularly each year. These are the
# weights of a jump so many quarters ago, and of one so many rows off that day.
_QUARTERS = {1: 0.6, 2: 0.6, 3: 0.6, 4: 1.0, 5: 0.25, 6: 0.25, 7: 0.25, 8: 0.45, 12: 0.45}
_NEARBY = {0: 1.0, -1: 0.3, 1: 0.3, -5: 0.15, 5: 0.15}


def predictors(
    returns: Array, volatility: Array, live: np.ndarray, dates: pd.Index
) -> Iterator[tuple[str, Array]]:
    """Each predictor's name and values: T x m for a firm's own, and T x 1 for the system's.

    `returns` is NaN where missing or stale, and `live` marks the firms that still trade. Row t of
    `volatility`, and of each predictor, is known after row t.
    """
    yield from _of_sizes(returns, volatility, live)
    z = np.zeros_like(returns)
    z[1:] = np.nan_to_num(returns[1:] / volatility[:-1]).clip(-6, 6)
    yield from _of_directions(z, live)
    yield "season", _season(_jumps(z, live), dates)


def _mean(live: np.ndarray, values: Array, unseen: int = 1) -> Array:
    """A few firms say little about the system, so `unseen` firms at zero shrink their mean."""
    count = live.sum(axis=1, keepdims=True)
    return np.sum(values * live, axis=1, keepdims=True) / np.maximum(count + unseen, 1)


def _of_sizes(returns: Array, volatility: Array, live: np.ndarray) -> Iterator[tuple[str, Array]]:
    system = partial(_mean, live)
    sizes = winsorised(np.abs(returns))
    year = ewma(sizes, 250)
    year = np.where(year > 0, year, volatility)
    sizes = np.where(np.isnan(sizes), year, sizes)

    def ratio(level: Array) -> Array:
        """Each predictor of size is log(mean size / volatility), at its own half-life in rows."""
        return np.log(level / volatility + 0.1, dtype=np.float32)

    days, slow = ratio(ewma(sizes, 1.5)), ratio(year)
    yield "days", days
    yield "quarter", ratio(ewma(sizes, 50))
    yield "year", slow
    yield "years", ratio(ewma(sizes, 1000))
    yield "alone", np.maximum(days - slow - system(days - slow) - 0.5, 0)
    yield "system days", system(days)
    yield "system week", system(ratio(ewma(sizes, 5)))
    yield "system year", system(slow)


def _of_directions(z: Array, live: np.ndarray) -> Iterator[tuple[str, Array]]:
    system = partial(_mean, live)
    run, common = ewma(z, 3), system(z)
    yield "fall", np.maximum(-z - _JUMP, 0)
    yield "run", run
    yield "rally", np.maximum(run - 0.3, 0)
    yield "trend", ewma(z, 12)
    yield "system run", system(run, unseen=0)

    # The system's move, times the firm's slope on the move before: what it has yet to catch up.
    before = lagged(common)
    settled = 1 - 0.5 ** (np.cumsum(live, axis=0) / 150)
    yield "lag", common * settled * ewma(z * before, 500) / (ewma(common**2, 500) + 0.02)


def _jumps(z: Array, live: np.ndarray) -> Array:
    """How far each firm moved by itself, beyond an ordinary move."""
    own = np.abs(z - _mean(live, z, 3)) / np.maximum(_mean(live, np.abs(z), 3), 0.8)
    return np.sqrt((own - _JUMP).clip(0, 4))


def _season(jumps: Array, dates: pd.Index) -> Array:
    """How much more than usual a firm jumped whole quarters before the next row."""
    rows = np.arange(len(jumps))
    padded = np.pad(jumps.astype(np.float32), ((max(_NEARBY),) * 2, (0, 0)))
    nearby, total = np.zeros((2, *jumps.shape), np.float32)
    for off, weight in _NEARBY.items():
        nearby += weight * padded[rows + max(_NEARBY) + off]
    for quarters, weight in _QUARTERS.items():
        then = rows + 1 - quarters * 63  # trading days, where the rows have no dates
        if isinstance(dates, pd.DatetimeIndex):
            then = dates.searchsorted(dates - pd.Timedelta(weeks=13 * quarters), side="right")
        # With few rows in a quarter, those near the day would reach into the future.
        known = (then > 0) & (then + max(_NEARBY) <= rows)
        total[known] += weight * nearby[then[known]]
    return np.maximum(total - ewma(total, 120), 0)
