"""A window's forecasts: each firm's tail, and those of portfolios, added up from their firms'."""

import numpy as np

from fmqr_core.risk.correlation import Correlation
from fmqr_core.risk.pooled import SHARE
from fmqr_core.risk.portfolio import portfolio_returns
from fmqr_core.risk.state import Window
from fmqr_core.solver.arrays import Array
from fmqr_core.tails import OUTWARD, Tail, share_of, tail_of
from fmqr_core.units import ordinary
from fmqr_core.volatility import ewma

_FEEDBACK_ROWS = 250
_THINNING = 0.25  # the wildest moves are one firm's alone, so less lies beyond a spread quantile
_HERDING = 0.06  # a power of the rows: over several, firms fall together more than they correlate


class Forecast:
    """The readings of a `window` for each of its forecast rows: NaN unless it `can_fit`."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self._past = slice(max(window.start - 1 - _FEEDBACK_ROWS, 0), window.stop - 1)
        self._correlations: dict[int, Correlation] = {}

    def firms(self, tau: float, horizon: int = 1) -> Array:
        """(quantile, shortfall) x rows x firms: of the total of `horizon` rows, in log percent."""
        if not self.window.can_fit:
            return self._blank(self.window.returns.shape[1])
        tail = self.window.tail(tail_of(tau))
        widths = np.where(self.window.has_past, tail.total(horizon)[self.window.eves], np.nan)
        return np.multiply.outer(tail.multiples(share_of(tau), horizon), widths)

    def portfolios(self, weights: Array, tau: float, horizon: int = 1) -> Array:
        """As `firms`, for `weights` (portfolios x firms), but in ordinary percent.

        So a short, or borrowing, can lose more than the whole value.
        """
        if not self.window.can_fit:
            return self._blank(len(weights))
        side, tails = OUTWARD[tail_of(tau)], []
        # A portfolio's upper tail is the lower tail of its opposite.
        for own in -side * weights:
            quantile, shortfall = self.parts(own, share_of(tau), horizon).sum(axis=2)
            spread = _diversity(own)
            shortfall = quantile + (1 - _THINNING * spread) * np.maximum(shortfall - quantile, 0)
            net_long = max(own.sum(), 0) / np.abs(own).sum()
            multiple = self._feedback(own) * horizon ** (_HERDING * spread * net_long)
            tails.append(side * np.array([quantile, shortfall]) * multiple)
        return np.stack(tails, axis=2)

    def parts(self, weights: Array, share: float, horizon: int, rows: slice | None = None) -> Array:
        """(quantile, shortfall) x rows x held firms: Euler's parts of one portfolio's loss.

        With a each position's own loss in ordinary percent, negative where short, and C their
        correlation, the parts are a Ca / sqrt(a'Ca) and their sum is sqrt(a'Ca). A firm that rises
        when the portfolio loses, as a short does unless it is a hedge, brings its upper tail.
        """
        rows, held = rows or self.window.eves, np.flatnonzero(weights)
        sizes = weights[held] * self.window.state.trading[rows, held]
        correlation = self._correlation(horizon)

        def exposures(side: Tail) -> Array:
            tail = self.window.tail(side)
            widths = tail.total(horizon)[rows, held]
            own = np.multiply.outer(tail.multiples(share, horizon), widths)
            return sizes * np.abs(ordinary(own))

        own = exposures("lower")
        # The change of tail is gradual, so that a small change of weights is a small one of risk.
        widths = self.window.tail("lower").total(horizon)[rows, held]
        rising = np.clip(-2 * correlation.with_sum(sizes * widths, held), 0, 1)
        if rising.any():
            own += rising * (exposures("upper") - own)
        return np.array([one * correlation.with_sum(one, held) for one in own])

    def _blank(self, columns: int) -> Array:
        return np.full((2, self.window.stop - self.window.start, columns), np.nan)

    def _feedback(self, weights: Array) -> Array:
        """By row, (recent / usual) ** (0.35 diversity), of the portfolio's moves over its widths.

        It is 1 for a single holding, whose own width has taken them in already.
        """
        window, gross = self.window, np.abs(weights).sum()
        shares, later = weights / gross, slice(self._past.start + 1, self._past.stop)
        widths = self.parts(shares, SHARE, 1, self._past)[0].sum(axis=1, keepdims=True)[:-1]
        moves = ordinary(portfolio_returns(window.returns[later], shares[None]))
        sizes = np.abs(moves / np.where(widths > 0, widths, np.nan)).clip(0.01, 2)
        excess = np.r_[1, np.nan_to_num(ewma(sizes, 20) / ewma(sizes, 500), nan=1)[:, 0]]
        return excess[window.start - window.stop :] ** (0.35 * _diversity(weights))

    def _correlation(self, horizon: int) -> Correlation:
        if horizon not in self._correlations:
            first, stop = self._past.start, self._past.stop
            z = self.window.state.z[:stop]
            self._correlations[horizon] = Correlation(z, stop - first, horizon)
        return self._correlations[horizon]


def _diversity(weights: Array) -> float:
    """One less the Herfindahl index: 0 for one holding, and 1 for many."""
    return 1 - np.sum(weights**2) / np.abs(weights).sum() ** 2
