"""The one test of closing times: whose market closes before the news is out, and whose after."""

import numpy as np

from fmqr_core.solver.arrays import Array, Indices
from fmqr_core.volatility import capped

_ROWS = 1250  # trading hours hardly change, so five years can tell of them
_CLEAR = 3.5  # standard errors
_SIZEABLE = 0.12  # the least correlation: thin trading at the same hours gives less


def closing_lags(z: Array, market: Array | None = None) -> Indices:
    """T x m, as known after each row: 1 if a firm takes the market's news a row late, -1 if a row
    early, and else 0.

    `z` (T x m) and `market` (T) are standardised returns, so that a few wild days in a crash
    cannot pass for other hours. Without a `market`, each firm's is the mean of the others.
    What the same row's market leaves of a firm's move is correlated with the neighbouring row's.
    """
    own, seen = capped(z), ~np.isnan(z)
    now = others_mean(own, seen) if market is None else capped(market)[:, None] * seen
    own = own * (now != 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        variance = _rolling(now**2)
        slope, spread = _rolling(own * now) / variance, np.sqrt(variance * _rolling(own**2))
        carried = slope * _rolling(now * lagged(now))
        found = []
        for products in (own * lagged(now), lagged(own) * now):
            total = _rolling(products) - carried
            # The products' own squares give the error, so heavy tails do not fool it.
            clear = total > np.maximum(_CLEAR * np.sqrt(_rolling(products**2)), _SIZEABLE * spread)
            found.append(np.where(clear, total, 0))
    late, early = found
    return np.sign(late - early).astype(np.int8)


def others_mean(values: Array, seen: np.ndarray) -> Array:
    """T x m: the mean of the other firms' `values`, which are 0 unless `seen`. So is the result."""
    count = seen.sum(axis=1, keepdims=True)
    return (values.sum(axis=1, keepdims=True) - values) / np.maximum(count - 1, 1) * seen


def lagged(values: np.ndarray) -> np.ndarray:
    """Each row's values of the row before, and 0 in the first."""
    return np.pad(values[:-1], ((1, 0), (0, 0)))


def _rolling(values: Array) -> Array:
    sums = np.cumsum(values, axis=0)
    sums[_ROWS:] = sums[_ROWS:] - sums[:-_ROWS]
    return sums
