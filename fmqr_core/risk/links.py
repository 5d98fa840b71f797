"""The risk model's correlations, with those that chance explains set to zero."""

import numpy as np
from scipy.special import ndtr

from fmqr_core.measures.market import centred, mean_firm
from fmqr_core.risk.correlation import Correlation
from fmqr_core.solver.arrays import Array, Indices, Mask
from fmqr_core.volatility import capped

FALSE_LINKS = 0.05
"""The share of the links found that chance may account for."""

_YOUNG = 100  # with fewer returns than this, a weak link is for want of evidence


class Links:
    """Among the columns of `z` (T x m standardised returns), whose closing times are `lags`.

    Senders x receivers: correlations on the `same` row, and with the receiver's `following` row,
    which is 0 unless its market closes before the sender's. `rows` is how many rows of equal
    weight would measure a correlation as well.
    """

    def __init__(self, z: Array, lags: Indices) -> None:
        count, later = z.shape[1], lags > lags[:, None]
        correlation, linked = Correlation(z), beyond_chance(z, z)
        # A young firm is taken to be linked to whatever most firms are.
        young = np.isfinite(z).sum(axis=0) < _YOUNG
        assumed = np.outer(linked.mean(axis=1) > 0.5, young)
        linked |= assumed | assumed.T | np.eye(count, dtype=bool)
        self.same, self.rows = correlation.matrix() * linked, correlation.effective_rows
        self.following = np.zeros((count, count))
        if later.any():
            before, after = z[:-1], z[1:]
            both = Correlation(np.hstack([before, after])).matrix()
            self.following = both[:count, count:].clip(0) * later * beyond_chance(before, after)


def beyond_common_move(z: Array) -> Array:
    """What is left of each series of `z` after its regression on the mean of them all."""
    z = np.where(np.isnan(z), np.nan, capped(z))
    common = np.where(np.isnan(z), np.nan, mean_firm(z)[:, None])
    return z - common * np.nansum(z * common, axis=0) / (np.nansum(common**2, axis=0) + 1e-30)


def beyond_chance(a: Array, b: Array) -> Mask:
    """Which pairs of different columns of `a` and `b` correlate, by Benjamini and Hochberg's rule.

    The statistic is Σxy / √Σx²y², which a volatility that both share does not inflate.
    """
    x, y = (centred(capped(z), np.isfinite(z)) for z in (a, b))
    chances = 2 * ndtr(-np.abs(x.T @ y) / np.sqrt((x**2).T @ y**2 + 1e-30))
    tested = ~np.eye(len(chances), dtype=bool)
    ordered = np.sort(chances[tested])
    passing = ordered[ordered <= FALSE_LINKS * np.arange(1, len(ordered) + 1) / len(ordered)]
    return tested & (chances <= passing.max(initial=-1.0))
