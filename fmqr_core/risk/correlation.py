"""The one correlation: of capped standardised returns, with the latest rows weighing most."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fmqr_core.risk.shape import summed
from fmqr_core.solver.arrays import Array
from fmqr_core.volatility import capped

MEMORY = {"day": {15: 0.3, 200: 0.7}, "year": {60: 0.3, 500: 0.7}}
"""Half-lives in trading days, each with its share of the weight: for a portfolio or a scenario on
the next day, and for a firm's lasting link to the others."""

_REACH = 1500  # older rows would have under a hundredth of the next day's weight
_SPAN = 5  # rows, within which news has reached every market


def row_weights(ends: np.ndarray, rows: int, memory: dict[int, float], pace: float = 1) -> Array:
    """`ends` x `rows`: each row's weight as seen from that end. They sum to 1, and later rows to 0.

    `pace` multiplies the half-lives of `memory`.
    """
    weights = np.zeros((len(ends), rows))
    for half_life, share in memory.items():
        decay = np.exp2(-np.arange(rows) / (half_life * pace))
        # Each end sees the same decay, shifted: rows are copied, which is quicker than looked up.
        seen = sliding_window_view(np.r_[decay[::-1], np.zeros(rows)], rows)[rows - 1 - ends]
        weights += np.multiply(seen, share / decay.cumsum()[ends, None], out=seen)
    return weights


class Correlation:
    """That of the columns of `z` (T x m, NaN where missing), after each of its last `rows` rows.

    For a `horizon` of several rows the moves are summed over a few, so that markets which close at
    other hours count in full.
    """

    def __init__(self, z: Array, rows: int = 1, horizon: int = 1) -> None:
        z = z[-rows - _REACH :]
        known, moves = ~np.isnan(z), capped(z)
        # A firm with no return, as before its listing, is taken to have moved with the others, and
        # to have strayed from them as far as they did.
        count = known.sum(axis=1, keepdims=True).clip(1)
        others = moves.sum(axis=1, keepdims=True) / count
        strayed = np.sum((moves - others) ** 2 * known, axis=1, keepdims=True) / count
        span = min(horizon, _SPAN)
        filled = np.pad(np.where(known, moves, others), ((span - 1, 0), (0, 0)))
        self._moves = summed(filled, span)[: len(z)]
        self._weights = row_weights(np.arange(len(z) - rows, len(z)), len(z), MEMORY["day"])
        self._unseen = 1e-9 + span * self._weights @ (strayed * ~known)
        self._spread = np.sqrt(self._weights @ self._moves**2 + self._unseen)

    @property
    def effective_rows(self) -> float:
        """How many equally weighted rows would estimate `matrix` as precisely."""
        return float(1 / np.sum(self._weights[-1] ** 2))

    def matrix(self) -> Array:
        """C, m x m, after the last row."""
        products = (self._moves.T * self._weights[-1]) @ self._moves + np.diag(self._unseen[-1])
        return products / np.outer(self._spread[-1], self._spread[-1])

    def with_sum(self, exposures: Array, columns: np.ndarray) -> Array:
        """Ca / sqrt(a'Ca): each one's correlation with the sum, for each row a of `exposures`.

        They are those of the last rows, and of `columns` alone. C itself is never formed.
        """
        rows, moves = slice(-len(exposures), None), self._moves[:, columns]
        spread = self._spread[rows, columns]
        loads = exposures / spread
        shared = (self._weights[rows] * (loads @ moves.T)) @ moves
        products = (shared + self._unseen[rows, columns] * loads) / spread
        return products / np.sqrt(np.sum(exposures * products, axis=1, keepdims=True) + 1e-300)
