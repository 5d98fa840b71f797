"""How a back-test cuts the rows into training windows and the rows that each one forecasts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import ceil
from numbers import Integral

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.solver.arrays import Array

UNCONVERGED = "did not converge"
TOO_FEW_MOVES = "had too few price changes to fit on"

FEWEST_ROWS = 20
USUAL_WINDOW, USUAL_STEP = 1250, 250

_FIRMS_TIMES_FITS = 2000


@dataclass(frozen=True, eq=False)
class Window:
    """Fit on rows `first` to `start` - 1 of `returns`, and forecast each later row from its past.

    `returns` (rows x firms, NaN where missing) begins with the panel's first row, so that a
    volatility can run in before the training rows. `dates` are those of its rows, if it has any.
    With `weights` (portfolios x firms), the portfolios are forecast in place of the firms.
    """

    returns: Array
    first: int
    start: int
    dates: pd.DatetimeIndex | None = None
    weights: Array | None = None

    @property
    def training(self) -> Array:
        """The returns to fit on."""
        return self.returns[self.first : self.start]


@dataclass(frozen=True, eq=False)
class WindowForecast:
    """`quantiles` is levels x forecast rows x firms, NaN where there is none. So is `shortfalls`.

    `troubles` pairs a firm's column, or None for the whole fit, with what went wrong, worded to
    follow the forecaster's name.
    """

    quantiles: Array
    troubles: tuple[tuple[int | None, str], ...] = ()
    shortfalls: Array | None = None


@dataclass(frozen=True)
class Forecaster:
    """A model or a baseline. `forecast` takes a window and quantile levels, and can be pickled.

    One that is not `joint` sees a portfolio as one more series of returns, and gets no weights.
    """

    name: str
    title: str
    forecast: Callable[[Window, Sequence[float]], WindowForecast]
    slow: bool = False
    joint: bool = False
    gives_shortfall: bool = True


@dataclass(frozen=True)
class Schedule:
    """Forecast from row `start` on, with a new fit every `step` rows on the last `window` rows.

    Rows count from 0. A `window` of None expands: it takes all earlier rows.
    """

    start: int
    window: int | None
    step: int

    def __post_init__(self) -> None:
        window = FEWEST_ROWS if self.window is None else self.window
        for name, value, least in (
            ("start", self.start, FEWEST_ROWS),
            ("window", window, FEWEST_ROWS),
            ("step", self.step, 1),
        ):
            if not isinstance(value, Integral) or value < least:
                raise InputError(f"{name} must be a number of rows from {least} up; got {value}.")

    @classmethod
    def usual(cls, rows: int) -> "Schedule":
        """Five years of days to train on and a fit each year, or less in a shorter panel."""
        if rows < 2 * FEWEST_ROWS:
            raise InputError(
                f"A back-test needs at least {2 * FEWEST_ROWS} rows of returns, and there are "
                f"{rows}.",
                "Widen the dates, or load a longer history.",
            )
        window = min(USUAL_WINDOW, rows // 2)
        return cls(window, window, window * USUAL_STEP // USUAL_WINDOW)

    @classmethod
    def quick(cls, rows: int, firms: int) -> "Schedule":
        """The usual schedule, with fewer fits where a large panel would keep the user waiting."""
        usual = cls.usual(rows)
        fits = ceil((rows - usual.start) / usual.step)
        return replace(usual, step=usual.step * min(ceil(fits * firms / _FIRMS_TIMES_FITS), fits))

    def windows(
        self, returns: Array, index: pd.Index | None = None, weights: Array | None = None
    ) -> list[Window]:
        """The windows that together forecast every row of `returns` from `start` on."""
        if self.start >= len(returns):
            raise InputError(
                f"The first forecast is for row {self.start:,}, but the returns have only "
                f"{len(returns):,} rows. Start earlier."
            )
        length = self.window or len(returns)
        windows = []
        for start in range(self.start, len(returns), self.step):
            rows = slice(start + self.step)
            dates = index[rows] if isinstance(index, pd.DatetimeIndex) else None
            windows.append(Window(returns[rows], max(start - length, 0), start, dates, weights))
        return windows
