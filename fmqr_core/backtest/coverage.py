"""Tests of whether breaches come as often as promised, without pattern, and no deeper.

`breaches` is one firm's True and False in order of time, and `level` their promised rate. Every
statistic of them is finite with no breach at all, and with nothing but breaches.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr, chdtrc, ndtr, xlogy

from fmqr_core.solver.arrays import Array

Breaches = NDArray[np.bool_]

BASEL_DAYS, BASEL_LEVEL = 250, 0.01
ZONES = ("green", "yellow", "red")
TESTS = ("kupiec", "christoffersen", "dynamic_quantile")
SIGNIFICANCE = 0.05

_DRAWS = 999
_FEWEST_BREACHES = 3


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
    excess, rows = breaches - level, len(breaches) - lags
    forecast = quantiles[lags:] / (np.abs(quantiles).max() or 1.0)
    X = np.array([np.ones(rows), forecast, *(excess[lag : lag + rows] for lag in range(lags))])
    moments = X @ excess[lags:]
    coef, _, rank, _ = np.linalg.lstsq(X @ X.T, moments, rcond=1e-13)
    return _chi_square(coef @ moments / (level * (1 - level)), int(rank))


def basel_zone(count: int) -> str:
    """The Basel traffic light for `count` breaches of a 1% value at risk in 250 days."""
    return ZONES[np.searchsorted([0.95, 0.9999], bdtr(count, BASEL_DAYS, BASEL_LEVEL))]


def mcneil_frey(returns: Array, shortfalls: Array) -> Outcome:
    """Are the `returns` that breached worse, on average, than the `shortfalls` forecast for them?

    McNeil and Frey's one-sided bootstrap test of the residuals, here in units of the shortfall.
    NaN with fewer than three breaches.
    """
    residuals = returns / shortfalls - 1
    if len(residuals) < _FEWEST_BREACHES or not np.ptp(residuals):
        return Outcome(np.nan, np.nan)

    # A draw is how often it takes each residual, so its mean and variance are two products.
    centred, count = residuals - residuals.mean(), len(residuals)
    means, squares = (_resamples(count) @ np.column_stack([centred, centred**2]) / count).T
    drawn = means / np.sqrt(np.maximum(squares - means**2, 1e-24) / (count - 1))
    statistic = float(residuals.mean() / residuals.std(ddof=1) * np.sqrt(count))
    return Outcome(statistic, float((1 + np.sum(drawn >= statistic)) / (1 + _DRAWS)))


@lru_cache(64)
def _resamples(count: int) -> Array:
    picks = np.random.default_rng(0).integers(count, size=(_DRAWS, count))
    cells = picks + count * np.arange(_DRAWS)[:, None]
    return np.bincount(cells.ravel(), minlength=picks.size).reshape(picks.shape).astype(float)


def fissler_ziegel(losses: Array, quantiles: Array, shortfalls: Array, level: float) -> Array:
    """The FZ0 score of each pair of forecasts, whose mean is lowest for the true pair.

    All three are outward moves, so the `shortfalls` are positive. A change of unit shifts every
    forecaster's score alike.
    """
    tail_mean = quantiles + np.maximum(losses - quantiles, 0) / level
    return tail_mean / shortfalls + np.log(shortfalls) - 1


def breach_tests(breaches: Breaches, quantiles: Array, level: float) -> dict[str, Outcome]:
    """Each of TESTS, by name."""
    outcomes = (
        kupiec(breaches, level),
        christoffersen(breaches, level),
        dynamic_quantile(breaches, quantiles, level),
    )
    return dict(zip(TESTS, outcomes, strict=True))


def perfect_passes(forecasts: Sequence[Array], level: float) -> dict[str, float]:
    """The share of perfect forecasters that would pass each of TESTS, by simulation.

    With few breaches the χ² p-values are rough, so this is not 95%. Independent breaches at the
    promised rate are drawn beside each firm's `forecasts` in turn.
    """
    rng, passes = np.random.default_rng(0), dict.fromkeys(TESTS, 0)
    for draw in range(_DRAWS):
        quantiles = forecasts[draw * len(forecasts) // _DRAWS]
        outcomes = breach_tests(rng.random(len(quantiles)) < level, quantiles, level)
        for test, outcome in outcomes.items():
            passes[test] += outcome.p_value >= SIGNIFICANCE
    return {test: count / _DRAWS for test, count in passes.items()}


def diebold_mariano(differences: Array, overlap: int = 1) -> Outcome:
    """Is the mean of a series of loss differences zero? Two-sided, with a Newey-West variance.

    The statistic has the sign of that mean, and is 0 if the differences never vary. Forecasts of
    `overlap` rows each share returns with their neighbours, which takes more lags.
    """
    rows, centred = len(differences), differences - differences.mean()
    lags = int(4 * (rows / 100) ** (2 / 9)) + 2 * (overlap - 1)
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
