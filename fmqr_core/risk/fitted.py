"""The forecast model in one window: fitted once a tail, then asked for any level or portfolio."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fmqr_core.risk.correlation import Correlation, diversity, feedback
from fmqr_core.risk.model import State, TailModel
from fmqr_core.risk.portfolio import RUIN, portfolio_returns
from fmqr_core.risk.predictors import trading
from fmqr_core.risk.shape import summed, tail_multiples, widths_ahead
from fmqr_core.risk.windows import (
    TOO_FEW_MOVES,
    UNCONVERGED,
    USUAL_WINDOW,
    Window,
    WindowForecast,
)
from fmqr_core.solver.arrays import Array
from fmqr_core.tails import OUTWARD, Tail, share_of, tail_of
from fmqr_core.units import logged, ordinary
from fmqr_core.volatility import FEWEST_MOVES

_RUN_IN = 500  # rows before the training rows, for the averages to settle
_FEEDBACK_ROWS = 250
_THINNING = 0.25
_WIDEST = 900.0  # in log percent: all but the whole value


class Fitted:
    """One tail of the model on a window's training rows, of which `can_fit` must be true.

    Its arrays have a row for each row of the window but the first, made from the rows before it.
    """

    def __init__(self, window: Window, tail: Tail) -> None:
        skipped = max(min(window.first, window.start - USUAL_WINDOW) - _RUN_IN, 0)
        self.returns = window.returns[skipped:]
        self.dates = None if window.dates is None else window.dates[skipped:]
        self.tail, self.start = tail, window.start - skipped - 1
        self._training = slice(max(window.first - skipped - 1, 0), self.start)

        state = State.of(self.returns, self.dates)
        self.model = TailModel.fit(state, self._training, tail)
        self._following = state.following[:-1]
        self._width, self._steady = (widths[:-1] for widths in self.model.widths(state))
        self._has_past = np.logical_or.accumulate(~np.isnan(window.returns))[window.start - 1 : -1]
        self._totals: dict[int, Array] = {1: self._width}

    def firms(self, share: float, horizon: int = 1) -> Array:
        """(quantile, shortfall) x forecast rows x firms, of the total of `horizon` rows."""
        widths = np.where(self._has_past, self._total(horizon)[self.start :], np.nan)
        return np.multiply.outer(self.multiples(share, horizon), widths)

    def portfolios(self, weights: Array, share: float, horizon: int = 1) -> Array:
        """As `firms`, for the portfolios of `weights` (portfolios x firms)."""
        first = max(self.start - _FEEDBACK_ROWS, 0)
        actual = portfolio_returns(self.returns[first + 1 :], weights)
        correlations = {rows: Correlation(self._moves, first, rows) for rows in {1, horizon}}
        # Cash, borrowing and a short sale scale ordinary returns, and not their logarithms.
        gearing = np.where(weights.sum(axis=1) < -1e-9, -1, 1) * np.abs(weights).sum(axis=1)
        outward, columns = OUTWARD[self.tail], []
        for own, gear, returns in zip(weights, gearing, actual.T, strict=True):
            widths = {}
            for rows, correlation in correlations.items():
                width = correlation.widths(self._exposures(own, rows, first))
                widths[rows] = _logged(outward * np.where(width > 0, width, np.nan) / gear)
            recent = feedback(returns / gear / widths[1], own)
            columns.append(outward * widths[horizon] * recent)
        tails = np.multiply.outer(self.multiples(share, horizon), np.column_stack(columns))
        # The wildest moves are one firm's alone, so less lies beyond a spread portfolio's quantile.
        tails[1] -= _THINNING * diversity(weights) * (tails[1] - tails[0])
        return _logged(gearing * ordinary(tails[:, self.start - first :]))

    def shares(self, weights: Array, horizon: int = 1) -> Array:
        """Each firm's share of one portfolio's risk in the last row. They sum to 1."""
        last = len(self._width) - 1
        exposures = self._exposures(weights, horizon, last)[0]
        return Correlation(self._moves, last, horizon).shares(exposures)

    def multiples(self, share: float, horizon: int = 1) -> Array:
        """The signed quantile and shortfall of a return whose width is 1, from all firms."""
        totals, side = summed(self._following[self._training], horizon), OUTWARD[self.tail]
        moves = side * totals / self._total(horizon)[self._training]
        return side * tail_multiples(moves, share, horizon)

    def _total(self, horizon: int) -> Array:
        if horizon not in self._totals:
            ahead = widths_ahead(self._width, self._steady, horizon)
            self._totals[horizon] = np.sqrt(sum(widths**2 for widths in ahead))
        return self._totals[horizon]

    def _exposures(self, weights: Array, horizon: int, first: int) -> Array:
        """Each firm's weight times its width in ordinary percent, on its position's side."""
        side = OUTWARD[self.tail] * np.sign(weights)
        widths = np.minimum(self._total(horizon)[first:], _WIDEST)
        return weights * np.abs(ordinary(side * widths)) * self._trading[first:]

    @cached_property
    def _trading(self) -> np.ndarray:
        return trading(self.returns)[:-1]

    @cached_property
    def _moves(self) -> Array:
        return self._following / self._width


def _logged(percent: Array) -> Array:
    return logged(np.maximum(percent, RUIN))


def can_fit(window: Window) -> bool:
    """Whether some firm's price changed often enough in the training rows."""
    return bool((np.abs(window.training) > 0).sum(axis=0).max() >= FEWEST_MOVES)


def forecast_window(window: Window, taus: Sequence[float]) -> WindowForecast:
    """The forecast model's quantiles and shortfalls, for the window's firms or portfolios."""
    return forecast_horizons(window, [(tau, 1) for tau in taus])


def forecast_horizons(window: Window, targets: Sequence[tuple[float, int]]) -> WindowForecast:
    """As `forecast_window`, for each (tau, horizon) of `targets`."""
    if not can_fit(window):
        columns = window.returns.shape[1] if window.weights is None else len(window.weights)
        nothing = np.full((len(targets), len(window.returns) - window.start, columns), np.nan)
        return WindowForecast(nothing, ((None, TOO_FEW_MOVES),), nothing)
    fits = {tail: Fitted(window, tail) for tail in {tail_of(tau) for tau, _ in targets}}
    levels = [
        fits[tail_of(tau)].firms(share_of(tau), horizon)
        if window.weights is None
        else fits[tail_of(tau)].portfolios(window.weights, share_of(tau), horizon)
        for tau, horizon in targets
    ]
    quantiles, shortfalls = np.stack(levels, axis=1)
    converged = all(one.model.converged for one in fits.values())
    return WindowForecast(quantiles, () if converged else ((None, UNCONVERGED),), shortfalls)
