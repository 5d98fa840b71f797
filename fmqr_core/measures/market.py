"""How firms move with the market over one window: beta, MES and ΔCoVaR. A loss is positive.

Arrays of returns are rows x firms, NaN where unknown, and the market is one value a row.
"""

import numpy as np

from fmqr_core.solver.arrays import Array

LEVEL = 0.05
FEWEST_PAIRS = 20
FEWEST_TAIL_ROWS = 5

_GOLDEN = (np.sqrt(5) - 1) / 2
_SEARCH_STEPS = 36


def mean_firm(returns: Array) -> Array:
    """Each row's mean over the firms that have a return: the market, for want of an index."""
    count = (~np.isnan(returns)).sum(axis=1)
    return np.nansum(returns, axis=1) / np.where(count, count, np.nan)


def beta(returns: Array, market: Array, lags: np.ndarray) -> Array:
    """The slope on the market. Where `lags` is not 0, the slope on that other row is added."""
    known = ~np.isnan(returns + market[:, None])
    own, now = centred(returns, known), centred(market[:, None], known)
    other = centred(_other_row(market, lags), known)
    # Dimson's regression on both rows, by taking the first out of the second.
    overlap = _slope(other, now)
    second = _slope(own, other - overlap * now)
    total = _slope(own, now) + second * (1 - overlap)
    enough = (known.sum(axis=0) >= FEWEST_PAIRS) & own.any(axis=0) & now.any(axis=0)
    return np.where(enough, total, np.nan)


def mes(
    returns: Array, market: Array, lags: np.ndarray | int = 0, fewest: int = FEWEST_TAIL_ROWS
) -> Array:
    """Marginal expected shortfall: each firm's mean loss in the market's worst 5% of rows.

    Where `lags` is not 0, its loss on the row where the rest of the news reaches it is added.
    NaN for a firm that has a return on fewer than `fewest` of those rows.
    """
    rest = np.where(lags == 0, 0, np.where(lags == 1, _shifted(returns, -1), _shifted(returns, 1)))
    bad = (returns + rest)[market <= np.nanquantile(market, LEVEL)]
    count = (~np.isnan(bad)).sum(axis=0)
    return -np.nansum(bad, axis=0) / np.where(count >= fewest, count, np.nan)


def delta_covar(returns: Array, market: Array, lags: np.ndarray) -> Array:
    """How far the market's 5% quantile falls as each firm goes from its median to its own.

    Where `lags` is not 0, the market's return is that of both rows which the firm's row spans.
    """
    systems = (market[:, None] + _other_row(market, lags)).T
    firms = np.where(np.isnan(systems), np.nan, returns.T)
    found, count = np.full(len(firms), np.nan), (~np.isnan(firms)).sum(axis=1)
    usable = (LEVEL * count >= FEWEST_TAIL_ROWS) & (np.abs(firms) > 0).any(axis=1)
    if usable.any():
        median, tail = np.nanquantile(firms[usable], [0.5, LEVEL], axis=1)
        found[usable] = quantile_slopes(firms[usable], systems[usable], LEVEL) * (median - tail)
    return found


def quantile_slopes(xs: Array, y: Array, tau: float) -> Array:
    """For each row of `xs`, the slope of y's quantile regression on it and a constant."""
    # At any slope the best constant is a quantile of the residuals, which leaves one convex
    # dimension to search, for all firms at once. Searching the angle needs no bracket.
    places = np.ceil(tau * (~np.isnan(xs + y)).sum(axis=1, keepdims=True)).astype(int) - 1
    spread = np.nanstd(xs, axis=1)
    unit = np.nanstd(y, axis=-1) / np.where(spread > 0, spread, np.nan)

    def loss(angles: Array) -> Array:
        residuals = np.sort(y - (unit * np.tan(angles))[:, None] * xs, axis=1)
        residuals -= np.take_along_axis(residuals, places, axis=1)
        return np.nansum(residuals * (tau - (residuals < 0)), axis=1)

    near, far = np.full(len(xs), -np.pi / 2), np.full(len(xs), np.pi / 2)
    best = far + _GOLDEN * (near - far)
    least = loss(best)
    for _ in range(_SEARCH_STEPS):
        trial = near + _GOLDEN * (far - near)
        better = (tried := loss(trial)) < least
        near, far = np.where(better, best, trial), np.where(better, far, near)
        best, least = np.where(better, trial, best), np.minimum(tried, least)
    return unit * np.tan(best)


def _other_row(market: Array, lags: np.ndarray) -> Array:
    """Rows x firms: the market on the neighbouring row that each firm also moves with, or 0."""
    return np.column_stack([0 * market, _shifted(market, 1), _shifted(market, -1)])[:, lags]


def _shifted(values: Array, rows: int) -> Array:
    """`values` moved one row on (1) or back (-1)."""
    moved = np.roll(values, rows, axis=0)
    moved[0 if rows > 0 else -1] = np.nan
    return moved


def centred(values: Array, known: np.ndarray) -> Array:
    """Each column less its mean, where it is `known`, and 0 elsewhere."""
    known = known & ~np.isnan(values)
    values = np.where(known, values, 0.0)
    return (values - values.sum(axis=0) / np.maximum(known.sum(axis=0), 1)) * known


def _slope(y: Array, centred_x: Array) -> Array:
    return (y * centred_x).sum(axis=0) / ((centred_x**2).sum(axis=0) + 1e-300)
