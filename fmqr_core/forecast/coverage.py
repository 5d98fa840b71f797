"""Tests of whether breaches come as often as promised, and without pattern.

`breaches` is one firm's True and False in order of time, and `level` their promised rate. Every
statistic is finite with no breach at all, and with nothing but breaches.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr, chdtrc, ndtr, xlogy

from fmqr_core.solver.arrays import Array

Breaches = NDArray[np.bool_]

BASEL_DAYS, BASEL_LEVEL = 250, 0.01
ZONES = ("green", "yellow", "red")


@dataclass(frozen=True)
class Outcome:
    """A test's statistic, and the chance of one so large if nothing were amiss."""

    statistic: float
    p_value: float


def kupiec(breaches: Breaches, level: float) -> Outcome:
    """Is the rate of breaches `level`? Kupiec's test of unconditional coverage."""
    count, rows = int(breaches.sum()), len(breaches)
    return _chi_square(2 * (_likelihood(count, rows) - _likelihood(count, rows, level)), 1)


def independence(breaches: Breaches) -> Outcome:
    """Does a breach make one in the next row more or less likely? Christoffersen's test."""
    before, after = breaches[:-1], breaches[1:]
    apart = sum(_likelihood(part.sum(), len(part)) for part in (after[before], after[~before]))
    return _chi_square(2 * (apart - _likelihood(after.sum(), len(after))), 1)


def christoffersen(breaches: Breaches, level: float) -> Outcome:
    """Both of the above at once: Christoffersen's test of conditional coverage."""
    return _chi_square(kupiec(breaches, level).statistic + independence(breaches).statistic, 2)


def dynamic_quantile(breaches: Breaches, quantiles: Array, level: float, lags: int = 4) -> Outcome:
    """Do the last `lags` breaches or the forecast itself predict a breach? Engle and Manganelli.

    A regressor that repeats the others, as lags do without a breach, costs no degree of freedom.
    """
    lags = min(lags, len(breaches) - 1)
    excess = np.lib.stride_tricks.sliding_window_view(breaches - level, lags + 1)
    forecast = quantiles[lags:] / (np.abs(quantiles).max() or 1.0)
    X = np.column_stack([np.ones(len(excess)), excess[:, :-1], forecast])
    coef, _, rank, _ = np.linalg.lstsq(X, excess[:, -1], rcond=1e-10)
    return _chi_square(np.sum((X @ coef) ** 2) / (level * (1 - level)), int(rank))


def basel_zone(count: int) -> str:
    """The Basel traffic light for `count` breaches of a 1% value at risk in 250 days."""
    return ZONES[np.searchsorted([0.95, 0.9999], bdtr(count, BASEL_DAYS, BASEL_LEVEL))]


def diebold_mariano(differences: Array) -> Outcome:
    """Is the mean of a series of loss differences zero? Two-sided, with a Newey-West variance.

    The statistic has the sign of that mean, and is 0 if the differences never vary.
    """
    rows, centred = len(differences), differences - differences.mean()
    lags = int(4 * (rows / 100) ** (2 / 9))
    # Bartlett's weights are those that a moving sum gives.
    variance = np.sum(np.convolve(centred, np.ones(lags + 1)) ** 2) / (rows * (lags + 1))
    statistic = differences.mean() / np.sqrt(variance / rows) if np.ptp(differences) else 0.0
    return Outcome(float(statistic), float(2 * ndtr(-abs(statistic))))


def _likelihood(count: int, rows: int, chance: float | None = None) -> float:
    """The log-likelihood of `count` in `rows` trials, by default at the chance that fits best."""
    chance = count / max(rows, 1) if chance is None else chance
    return float(xlogy(count, chance) + xlogy(rows - count, 1 - chance))


def _chi_square(statistic: float, freedom: int) -> Outcome:
    statistic = max(float(statistic), 0.0)
    return Outcome(statistic, float(chdtrc(freedom, statistic)))
