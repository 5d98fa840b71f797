"""From a tail's width to its quantile and shortfall, at any level and over any number of rows."""

import numpy as np
from scipy.special import beta, stdtrit

from fmqr_core.risk.pooled import SHARE
from fmqr_core.solver.arrays import Array
from fmqr_core.volatility import ewma

_FREEDOM = 5  # Student's, which standardised returns resemble
_PRIOR_MOVES = 1500  # it counts as this many moves, or 15 breaches at 1%
_RUNS = 0.07  # falls come in runs, so a total's tail grows by this power of its rows as well


def student(share: float, freedom: float) -> tuple[float, float]:
    """How far out Student's t leaves `share` beyond, and its mean out there. Both are positive."""
    point = -stdtrit(freedom, share)
    density = (1 + point**2 / freedom) ** (-(freedom + 1) / 2) / beta(0.5, freedom / 2)
    return point, density / np.sqrt(freedom) * (freedom + point**2) / ((freedom - 1) * share)


def tail_multiples(moves: Array, share: float, rows: int = 1) -> Array:
    """The quantile and the shortfall, in widths, of outward `moves` that are in widths too.

    Each averages the sample's with Student's, which counts as 1,500 moves. Both of those grow as
    `share` shrinks, and neither is below zero, so no two levels can cross. NaN moves are skipped.
    """
    prior = np.array(student(share, _FREEDOM)).clip(0) * rows**_RUNS / student(SHARE, _FREEDOM)[0]
    moves = moves[~np.isnan(moves)].clip(0)
    if not len(moves):
        return prior
    point = np.quantile(moves, 1 - share, method="inverted_cdf")
    sample = np.array([point, point + np.maximum(moves - point, 0).mean() / share])
    # Totals of several rows overlap, and a window holds few separate crashes.
    trust = len(moves) / (len(moves) + _PRIOR_MOVES * rows) * (1 if rows == 1 else 0.5)
    return trust * sample + (1 - trust) * prior


def widths_ahead(width: Array, steady: Array, rows: int) -> list[Array]:
    """The width of each of the next `rows` rows, from the first's with and without its season.

    Of its distance from the firm's usual width (half-life 60 rows), in logarithms, a fifth fades by
    a quarter each row, and the rest lasts.
    """
    logs = np.log(steady)
    distance = logs - ewma(logs, 60)
    faded = (0.2 * (1 - 0.75**row) for row in range(1, rows))
    return [width, *(np.exp(logs - part * distance) for part in faded)]


def summed(returns: Array, rows: int) -> Array:
    """The total of each row and the `rows` - 1 after it.

    A missing return counts as none. NaN where the last rows run out, or half are missing.
    """
    if rows == 1:
        return returns
    totals = np.full(returns.shape, np.nan)
    if rows <= len(returns):
        spans = np.lib.stride_tricks.sliding_window_view
        enough = 2 * spans(np.isnan(returns), rows, axis=0).sum(axis=-1) < rows
        sums = spans(np.nan_to_num(returns), rows, axis=0).sum(axis=-1)
        totals[: len(sums)] = np.where(enough, sums, np.nan)
    return totals
