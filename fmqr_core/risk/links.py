"""The risk model's correlations, with those that chance explains set to zero."""

from dataclasses import dataclass

import numpy as np

from fmqr_core.measures.market import mean_firm
from fmqr_core.risk.correlation import Correlation
from fmqr_core.solver.arrays import Array, Indices, Mask
from fmqr_core.volatility import capped

FALSE_LINKS = 0.05
"""The share of the links found that chance may account for."""

_YOUNG = 100  # with fewer returns than this, a weak link is for want of evidence


@dataclass(frozen=True, eq=False)
class Links:
    """Senders x receivers: correlations on the same row, and with the receiver's `following` row.

    `following` is 0 unless the receiver's market closes before the sender's. `rows` is how many
    rows of equal weight would measure a correlation as well.
    """

    same: Array
    following: Array
    rows: float

    @classmethod
    def of(cls, z: Array, lags: Indices) -> "Links":
        """Among rows x series of standardised returns, whose closing times are `lags`."""
        count, later = z.shape[1], lags > lags[:, None]
        correlation, linked = Correlation(z), beyond_chance(z, z)
        # A young firm is taken to be linked to whatever most firms are.
        young = np.isfinite(z).sum(axis=0) < _YOUNG
        assumed = np.outer(linked.mean(axis=1) > 0.5, young)
        linked |= assumed | assumed.T | np.eye(count, dtype=bool)
        following = np.zeros((count, count))
        if later.any():
            before, after = z[:-1], z[1:]
            both = Correlation(np.hstack([before, after])).matrix()
            following = both[:count, count:].clip(0) * later * beyond_chance(before, after)
        return cls(correlation.matrix() * linked, following, correlation.effective_rows)


def beyond_common_move(z: Array) -> Array:
    """What is left of each series of `z` after its regression on the mean of them all."""
    z = np.where(np.isnan(z), np.nan, capped(z))
    common = np.where(np.isnan(z), np.nan, mean_firm(z)[:, None])
    return z - common * np.nansum(z * common, axis=0) / (np.nansum(common**2, axis=0) + 1e-30)


def beyond_chance(a: Array, b: Array) -> Mask:
    """Which pairs of different columns of `a` and `b` correlate, by Benjamini and Hochberg's rule.

    The statistic is Σxy / √Σx²y², which a volatility that both share does not inflate.
    """
    from scipy.special import ndtr

    x, y = _centred(a), _centred(b)
    chances = 2 * ndtr(-np.abs(x.T @ y) / np.sqrt((x**2).T @ y**2 + 1e-30))
    tested = ~np.eye(len(chances), dtype=bool)
    ordered = np.sort(chances[tested])
    passing = ordered[ordered <= FALSE_LINKS * np.arange(1, len(ordered) + 1) / len(ordered)]
    return tested & (chances <= passing.max(initial=-1.0))


def _centred(z: Array) -> Array:
    seen, values = np.isfinite(z), capped(z)
    return values - values.sum(axis=0) / np.maximum(seen.sum(axis=0), 1) * seen
