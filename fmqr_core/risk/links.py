"""How firms move together, once each return is measured against its volatility.

docs/contagion.md says how the constants were chosen. They are the same for every panel.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmqr_core.measures.market import mean_firm
from fmqr_core.solver.arrays import Array, Mask
from fmqr_core.volatility import is_stale

WINDOW = 1250
"""The rows that links are estimated on."""

FALSE_LINKS = 0.05
"""The share of the links found that chance may account for."""

_OWN = {500: 0.1, 30: 0.6, 5: 0.3}  # half-life in rows, and weight
_ANCHOR = 0.15  # how far the logarithm of a volatility is drawn to that of the slowest mean
_COMMON = 3, 0.6
_RECENT = (1000, 0.7), (100, 0.2), (20, 0.1)
_POWER = 1.5  # one wild day fades sooner than it would in an average of squares
_WARM_UP, _LEAD_IN = 5, 500
_CAP = 4.0  # in volatilities, so that no single day makes a link
_PRIOR_ROWS = 30  # a short history leans on the other firms', as if for this many rows
_SEASONED = 500  # and ever less, until it has this many of its own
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
    linked: Mask
    following: Array


def standardise(returns: Array, turbulence: Array | None = None) -> Moves:
    """The moves of rows x series, in their own `turbulence` unless that of others is given."""
    returns = np.array(returns[-WINDOW - _LEAD_IN :], np.float32, order="C")
    returns[is_stale(returns)] = np.nan
    powers, signs = np.abs(returns) ** _POWER, np.sign(returns)
    means = _averaged(powers * (1 - signs / 3), *_OWN)  # a fall counts twice as much as a rise
    own = np.einsum("k,kij->ij", np.array([*_OWN.values()], np.float32), means)
    own[(np.cumsum(powers > 0, axis=0, dtype=np.int16) < _WARM_UP) | (own == 0)] = np.nan

    half_life, weight = _COMMON
    if turbulence is None:
        # One firm's wild day is mostly its own news. A wild day for all foretells another.
        surprises = np.minimum((powers * (1 - signs / 2))[1:] / own[:-1], 15)
        typical = np.append(np.nan, mean_firm(surprises))[:, None]
        turbulence = np.nan_to_num(_averaged(typical, half_life)[0], nan=1.0)
    latest = own * (1 - weight + weight * turbulence)
    scale = (latest * (means[0] / latest) ** _ANCHOR) ** (1 / _POWER)

    z = (returns[1:] / scale[:-1])[-WINDOW:].astype(float)
    squares, seen = np.minimum(z**2, _CAP**2), np.isfinite(z)
    size = np.sqrt(
        (squares.sum(axis=0, where=seen) + _PRIOR_ROWS) / (seen.sum(axis=0) + _PRIOR_ROWS)
    )
    last = pd.Series(scale[-1] * size)
    return Moves(z / size, last.fillna(last.median()).to_numpy(), turbulence)


def links_between(senders: Array, receivers: Array, itself: Mask) -> Links:
    """The links between two sets of moves. `itself` marks the pairs that are one series."""
    a = _Capped.of(senders)
    b = a if receivers is senders else _Capped.of(receivers)
    usual, statistic = _measured(a, b)
    linked = _beyond_chance(statistic, ~itself)
    rows = a.seen.T @ b.seen
    prior = _PRIOR_ROWS * np.maximum(1 - rows / _SEASONED, 0)
    others = np.maximum((~itself).sum(axis=1, keepdims=True), 1)

    def tempered(correlations: Array) -> Array:
        found = correlations * linked
        typical = found.sum(axis=1, keepdims=True) / others
        return np.where(itself, np.nan, (rows * found + prior * typical) / (rows + prior))

    today, tomorrow = a.part(slice(-1)), b.part(slice(1, None))
    following, statistic = _measured(today, tomorrow)
    late = (following >= _LATE[0]) & (statistic >= _LATE[1]) & ~itself
    return Links(tempered(usual), tempered(_recent(a, b)), linked, following * late)


def recent_correlation(z: Array) -> Array:
    """The correlations among the series of `z`, as they are, with the latest rows weighing most."""
    moves = _Capped.of(z)
    return _recent(moves, moves)


class _Capped(NamedTuple):
    """Moves, capped and centred, with 0 where they are not `seen`. All are rows x series."""

    values: Array
    squares: Array
    seen: Array

    @classmethod
    def of(cls, z: Array) -> "_Capped":
        known = np.isfinite(z)
        values = np.where(known, z, 0).clip(-_CAP, _CAP).astype(np.float32)
        seen = known.astype(np.float32)
        values -= values.sum(axis=0) / np.maximum(seen.sum(axis=0), 1) * seen
        return cls(values, values**2, seen)

    def part(self, rows: slice) -> "_Capped":
        return _Capped(*(one[rows] for one in self))


def _measured(a: _Capped, b: _Capped) -> tuple[Array, Array]:
    """The correlations, and the same in standard errors that shared volatility does not inflate."""
    products = a.values.T @ b.values
    return products / _sizes(a, b), products / np.sqrt(a.squares.T @ b.squares + 1e-30, dtype=float)


def _sizes(a: _Capped, b: _Capped) -> Array:
    """What scales each pair's sum of products to a correlation, on the rows that both have."""
    first = a.squares.T @ b.seen
    return np.sqrt(first * (first.T if a is b else a.seen.T @ b.squares) + 1e-30, dtype=float)


def _recent(a: _Capped, b: _Capped) -> Array:
    ages = np.arange(len(a.seen))[::-1, None]
    decays = [(0.5 ** (ages / half_life), weight) for half_life, weight in _RECENT]
    weights = np.sum([weight * decay / decay.sum() for decay, weight in decays], axis=0)
    roots = np.sqrt(weights, dtype=np.float32)
    left = _Capped(*(one * roots for one in a))
    right = left if a is b else _Capped(*(one * roots for one in b))
    return left.values.T @ right.values / _sizes(left, right)


def _beyond_chance(statistic: Array, tested: Mask) -> Mask:
    """Benjamini and Hochberg's rule, over the pairs that are `tested`."""
    from scipy.special import ndtr

    chances = 2 * ndtr(-np.abs(statistic))
    ordered = np.sort(chances[tested])
    passing = ordered[ordered <= FALSE_LINKS * np.arange(1, len(ordered) + 1) / len(ordered)]
    return tested & (chances <= passing.max(initial=-1.0))


def _averaged(values: Array, *half_lives: float) -> Array:
    """By half-life, each column's exponentially weighted mean up to each row, skipping NaN."""
    seen, means = np.isfinite(values), np.empty((len(half_lives), *values.shape), np.float32)
    known, gaps = np.where(seen, values, 0).astype(float), ~seen.all(axis=0)
    for mean, half_life in zip(means, half_lives, strict=True):
        # The weights grow instead of decaying. Over these few rows they stay far from overflow.
        weights = 2 ** (np.arange(len(values)) / half_life)[:, None]
        sums = known * weights
        np.cumsum(sums, axis=0, out=sums)
        np.divide(sums, np.cumsum(weights, axis=0), out=mean)
        with np.errstate(invalid="ignore"):
            mean[:, gaps] = sums[:, gaps] / np.cumsum(seen[:, gaps] * weights, axis=0)
    return means
