"""A portfolio's width: those of its holdings, added up under their changing correlation."""

import numpy as np

from fmqr_core.risk.shape import summed
from fmqr_core.solver.arrays import Array
from fmqr_core.volatility import ewma

_HALF_LIVES, _WEIGHTS = np.array([200, 15]), np.array([0.7, 0.3])
_FLOOR = 1e-6
_SPAN = 5
_RECENT, _USUAL, _FEEDBACK = 20, 500, 0.35


class Correlation:
    """That of the firms' `moves`, as known before each row from `first` on.

    `moves` is T x m: returns over their widths, NaN where missing. For a `horizon` of several
    rows they are summed over a few, so that markets which close at other hours count in full.
    """

    def __init__(self, moves: Array, first: int, horizon: int = 1) -> None:
        known, capped = ~np.isnan(moves), np.nan_to_num(moves).clip(-1, 1)
        # A firm with no return, as before its listing, is taken to have moved with the others, and
        # to have strayed from them as far as they did.
        count = known.sum(axis=1, keepdims=True).clip(1)
        others = capped.sum(axis=1, keepdims=True) / count
        strayed = np.sum((capped - others) ** 2 * known, axis=1, keepdims=True) / count
        span = min(horizon, _SPAN)
        filled = np.pad(np.where(known, capped, others), ((span - 1, 0), (0, 0)))
        self._moves = summed(filled, span)[: len(moves)]

        ages = np.arange(len(moves))
        by_age = 0.5 ** (ages[:, None] / _HALF_LIVES) @ (_WEIGHTS / _HALF_LIVES)
        age = ages[first:, None] - 1 - ages
        self._memory = np.where(age >= 0, by_age[age], 0)
        self._unseen = _FLOOR + span * self._memory @ (strayed * ~known)
        self._spread = np.sqrt(self._memory @ self._moves**2 + self._unseen)

    def widths(self, exposures: Array) -> Array:
        """sqrt(a' C a) for each row's `exposures` a: every firm's weight times its width."""
        held = exposures.any(axis=0)
        loads = (exposures / self._spread)[:, held]
        past = loads @ self._moves[:, held].T
        unseen = np.sum(self._unseen[:, held] * loads**2, axis=1)
        return np.sqrt(np.sum(self._memory * past**2, axis=1) + unseen)

    def shares(self, exposures: Array) -> Array:
        """Each firm's share of the last row's width, by Euler's rule. They sum to 1."""
        loads = exposures / self._spread[-1]
        shared = (self._memory[-1] * (self._moves @ loads)) @ self._moves
        parts = loads * (shared + self._unseen[-1] * loads)
        return parts / parts.sum()


def diversity(weights: Array) -> Array:
    """One less the Herfindahl index of each row of `weights`: 0 for one holding, 1 for many."""
    return 1 - np.sum(weights**2, axis=-1) / np.abs(weights).sum(axis=-1) ** 2


def feedback(moves: Array, weights: Array) -> Array:
    """A multiple for each row's width, from the portfolio's own earlier `moves` over theirs.

    It is 1 for a single holding, whose own width has taken them in already.
    """
    sizes = np.abs(moves).clip(0.01, 2)[:, None]
    excess = np.nan_to_num(ewma(sizes, _RECENT) / ewma(sizes, _USUAL), nan=1)[:-1, 0]
    return np.r_[1, excess] ** (_FEEDBACK * diversity(weights))
