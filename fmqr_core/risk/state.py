"""One state for a panel and a date: forecast, portfolio, ranking and scenario all read it."""

from dataclasses import dataclass, field
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from fmqr_core.measures.closing_times import closing_lags
from fmqr_core.panel.panel import Panel, period_of, still_trading
from fmqr_core.risk.model import Features, TailForecast
from fmqr_core.solver.arrays import Array, Indices, Mask
from fmqr_core.tails import Tail
from fmqr_core.volatility import FEWEST_MOVES, fresh, standardised, volatility

USUAL_WINDOW = 1250
"""The rows that a tail is fitted on: five years of days, which mostly hold some crisis."""

_latest: "WeakKeyDictionary[Panel, RiskState]" = WeakKeyDictionary()


class RiskState:
    """What is known after each row of `table`: dates x firms of log returns in percent.

    Each array is T x m, is worked out when first asked for, and makes row t from rows up to t.
    """

    def __init__(self, table: pd.DataFrame) -> None:
        self.table, self.period = table, period_of(table.index)
        # One layout in memory, since the order of a sum decides its last digit.
        self.observed = np.ascontiguousarray(table.to_numpy(dtype=float))
        self._fits: dict[Tail, TailForecast] = {}

    @classmethod
    def of(cls, panel: Panel) -> "RiskState":
        """The panel's state. The latest is kept while its panel lives, for the next reading."""
        if (state := _latest.get(panel)) is None:
            _latest.clear()
            state = _latest[panel] = cls(panel.returns)
        return state

    def __reduce__(self) -> tuple:
        """Another process gets the returns alone, and works out what it needs."""
        return RiskState, (self.table,)

    @cached_property
    def returns(self) -> Array:
        """NaN where missing or stale."""
        return fresh(self.observed)

    @cached_property
    def trading(self) -> Mask:
        """Whether the firm still trades."""
        return still_trading(self.observed, self.period)

    @cached_property
    def volatility(self) -> Array:
        """The size of move to expect in the next row, in the unit of the returns."""
        return volatility(self.returns)

    @cached_property
    def z(self) -> Array:
        """Each return over the volatility known the row before."""
        return standardised(self.returns, self.volatility)

    @cached_property
    def lags(self) -> Indices:
        """1 for a firm that takes the others' news a row late, -1 a row early, and else 0."""
        return closing_lags(self.z)

    @cached_property
    def features(self) -> Features:
        """What the tails are fitted on."""
        return Features(self.observed, self.volatility, self.trading, self.table.index)

    @property
    def latest(self) -> "Window":
        """The window that forecasts the row after the last."""
        return self.after(len(self.table) - 1)

    def after(self, row: int) -> "Window":
        """The window that forecasts the row after `row`, as a panel that ends there would."""
        fits = self._fits if row == len(self.table) - 1 else {}
        return Window(self, max(row + 1 - USUAL_WINDOW, 0), row + 1, row + 2, fits)


@dataclass(frozen=True, eq=False)
class Window:
    """Fit on rows `first` to `start` - 1, and forecast each row from there to `stop` - 1."""

    state: RiskState
    first: int
    start: int
    stop: int
    fits: dict[Tail, TailForecast] = field(default_factory=dict)

    @property
    def returns(self) -> Array:
        """From the panel's first row, so that a volatility can run in. NaN where missing."""
        return self.state.observed[: self.stop]

    @property
    def training(self) -> Array:
        """The returns to fit on."""
        return self.returns[self.first : self.start]

    @property
    def eves(self) -> slice:
        """The rows of the state from which the forecasts are made: the one before each."""
        return slice(self.start - 1, self.stop - 1)

    @cached_property
    def can_fit(self) -> bool:
        """Whether some firm's price changed often enough in the training rows."""
        return bool((np.abs(self.training) > 0).sum(axis=0).max() >= FEWEST_MOVES)

    @property
    def has_past(self) -> Mask:
        """Forecast rows x firms: whether the firm has had a return before."""
        return np.logical_or.accumulate(~np.isnan(self.returns))[self.eves]

    @property
    def converged(self) -> bool:
        """Whether every fit so far reached its optimum."""
        return all(tail.converged for tail in self.fits.values())

    def tail(self, side: Tail = "lower") -> TailForecast:
        """That tail, fitted on the training rows. Its arrays end with the last of `eves`."""
        if side not in self.fits:
            training = slice(max(self.first - 1, 0), self.start - 1)
            self.fits[side] = TailForecast(self.state.features, training, self.stop - 1, side)
        return self.fits[side]
