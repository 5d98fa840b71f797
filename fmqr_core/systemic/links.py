"""How firms move together, once each return is measured against its volatility.

docs/contagion.md says how the constants were chosen. They are the same for every panel.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.factors.standardised import is_stale
from fmqr_core.solver.arrays import Array
from fmqr_core.systemic.market import mean_firm

WINDOW = 1250
"""The rows that links are estimated on."""

FALSE_LINKS = 0.05
"""The share of the links found that chance may account for."""

_OWN = (500, 0.1), (30, 0.6), (5, 0.3)  # half-life in rows, and weight
_COMMON = 3, 0.6
_RECENT = (1000, 0.7), (100, 0.2), (20, 0.1)
_POWER = 1.5  # one wild day fades sooner than it would in an average of squares
_WARM_UP, _LEAD_IN = 5, 500
_CAP = 4.0  # in volatilities, so that no single day makes a link
_PRIOR_ROWS = 30  # a short history leans on the other firms', as if for this many rows
_LATE = 0.1, 4.0  # the least correlation with the next row, and the least in standard errors


@dataclass(frozen=True, eq=False)
class Moves:
    """`z` is the last WINDOW rows x series: returns over their volatility, NaN where unknown.

    `volatility` is each series' for the row after the last, in the unit of the returns.
    `turbulence` is the part of it that all firms share, by row: about 1 in ordinary times.
    """

    z: Array
    volatility: Array
    turbulence: Array


@dataclass(frozen=True, eq=False)
class Links:
    """Senders x receivers: correlations of their `Moves`, near 0 where chance explains them.

    `usual` weighs all rows alike, and `recent` the latest most. `linked` marks those beyond chance.
    `following` is that with the receiver's next row. It is 0 unless the receiver is late, as when
    its market has closed by the time that the sender's news is out.
    """

    usual: Array
    recent: Array
    linked: Array
    following: Array


def standardise(returns: Array, turbulence: Array | None = None) -> Moves:
    """The moves of rows x series, in their own `turbulence` unless that of others is given."""
    returns = np.ascontiguousarray(returns[-WINDOW - _LEAD_IN :])
    returns = np.where(is_stale(returns), np.nan, returns)
    powers, signs = np.abs(returns) ** _POWER, np.sign(returns)
    sizes = powers * (1 - signs / 3)  # a fall counts twice as much as a rise
    own = np.sum([weight * _averaged(sizes, half_life) for half_life, weight in _OWN], axis=0)
    own[(np.cumsum(powers > 0, axis=0) < _WARM_UP) | (own == 0)] = np.nan

    half_life, weight = _COMMON
    if turbulence is None:
        # One firm's wild day is mostly its own news. A wild day for all foretells another.
        surprises = np.full(returns.shape, np.nan)
        surprises[1:] = np.minimum((powers * (1 - signs / 2))[1:] / own[:-1], 15)
        turbulence = np.nan_to_num(_averaged(mean_firm(surprises)[:, None], half_life), nan=1.0)
    scale = (own * (1 - weight + weight * turbulence)) ** (1 / _POWER)

    z = (returns[1:] / scale[:-1])[-WINDOW:]
    squares = np.minimum(z**2, _CAP**2)
    size = np.sqrt(
        (np.nansum(squares, axis=0) + _PRIOR_ROWS) / (np.isfinite(z).sum(axis=0) + _PRIOR_ROWS)
    )
    last = pd.Series(scale[-1] * size)
    return Moves(z / size, last.fillna(last.median()).to_numpy(), turbulence)


def links_between(senders: Array, receivers: Array, itself: Array) -> Links:
    """The links between two sets of moves. `itself` marks the pairs that are one series."""
    a, b = _Capped(senders), _Capped(receivers)
    linked = _beyond_chance(a, b, ~itself)
    rows = a.seen.T @ b.seen

    def tempered(weights: Array) -> Array:
        found = np.where(linked, _correlation(a, b, weights), 0.0)
        typical = mean_firm(np.where(itself, np.nan, found))[:, None]
        leaning = (rows * found + _PRIOR_ROWS * np.nan_to_num(typical)) / (rows + _PRIOR_ROWS)
        return np.where(itself, np.nan, leaning)

    today, tomorrow = _Capped(senders[:-1]), _Capped(receivers[1:])
    following = _correlation(today, tomorrow, np.ones(len(senders) - 1))
    late = (following >= _LATE[0]) & (_statistic(today, tomorrow) >= _LATE[1]) & ~itself
    usual, recent = tempered(np.ones(len(senders))), tempered(_recency(len(senders)))
    return Links(usual, recent, linked, following * late)


def recent_correlation(z: Array) -> Array:
    """The correlations among the series of `z`, as they are, with the latest rows weighing most."""
    moves = _Capped(z)
    return _correlation(moves, moves, _recency(len(z)))


class _Capped:
    """Moves, capped and centred, with 0 where they are not `seen`."""

    def __init__(self, z: Array) -> None:
        capped = z.clip(-_CAP, _CAP)
        self.seen = np.isfinite(z).astype(np.float32)
        self.values = np.nan_to_num(capped - mean_firm(capped.T)).astype(np.float32)
        self.squares = self.values**2


def _correlation(a: _Capped, b: _Capped, weights: Array) -> Array:
    weights = weights.astype(np.float32)
    sizes = ((a.squares.T * weights) @ b.seen) * ((a.seen.T * weights) @ b.squares)
    return (a.values.T * weights) @ b.values / np.sqrt(sizes + 1e-30, dtype=float)


def _recency(rows: int) -> Array:
    decays = [(0.5 ** (np.arange(rows)[::-1] / life), weight) for life, weight in _RECENT]
    return np.sum([weight * decay / decay.sum() for decay, weight in decays], axis=0)


def _statistic(a: _Capped, b: _Capped) -> Array:
    """The covariance in standard errors, which shared volatility does not inflate."""
    return a.values.T @ b.values / np.sqrt(a.squares.T @ b.squares + 1e-30, dtype=float)


def _beyond_chance(a: _Capped, b: _Capped, tested: Array) -> Array:
    """Benjamini and Hochberg's rule, over the pairs that are `tested`."""
    from scipy.special import ndtr

    chances = 2 * ndtr(-np.abs(_statistic(a, b)))
    ordered = np.sort(chances[tested])
    passing = ordered[ordered <= FALSE_LINKS * np.arange(1, len(ordered) + 1) / len(ordered)]
    return tested & (chances <= passing.max(initial=-1.0))


def _averaged(values: Array, half_life: float) -> Array:
    """Each column's exponentially weighted mean up to each row, skipping NaN."""
    # The weights grow instead of decaying. Over WINDOW + _LEAD_IN rows they stay far from overflow.
    weights = 2 ** (np.arange(len(values)) / half_life)[:, None] * (seen := np.isfinite(values))
    with np.errstate(invalid="ignore"):
        return np.cumsum(weights * np.where(seen, values, 0), axis=0) / np.cumsum(weights, axis=0)
