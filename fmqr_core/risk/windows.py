"""The one walk through time: a reading is fitted on past rows, and made for the rows after."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from typing import TypeVar

from fmqr_core.errors import InputError, check_whole
from fmqr_core.parallel import parallel_map
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.model import FEWEST_ROWS
from fmqr_core.risk.state import USUAL_WINDOW, RiskState, Window

T = TypeVar("T")

USUAL_STEP = 250

_FIRMS_TIMES_FITS = 2000  # about a second's work


@dataclass(frozen=True)
class Schedule:
    """Forecast from row `start` on, with a new fit every `step` rows on the last `window` rows.

    Rows count from 0. A `window` of None expands: it takes all earlier rows.
    """

    start: int
    window: int | None
    step: int

    def __post_init__(self) -> None:
        check_whole(self.start, "start", FEWEST_ROWS)
        if self.window is not None:
            check_whole(self.window, "window", FEWEST_ROWS)
        check_whole(self.step, "step")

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

    def walk(
        self,
        state: RiskState,
        reading: Callable[[Window], T],
        activity: str = "",
        progress: Progress = silent,
        workers: int | None = 1,
        scheduler: str | None = None,
    ) -> list[T]:
        """The `reading` of each window in turn. They are shared out as in `parallel_map`."""
        rows = len(state.table)
        if self.start >= rows:
            raise InputError(
                f"The first forecast is for row {self.start:,}, but the returns have only "
                f"{rows:,} rows.",
                "Start earlier.",
            )
        length = self.window or rows
        tasks = [
            (reading, state, max(start - length, 0), start, min(start + self.step, rows))
            for start in range(self.start, rows, self.step)
        ]
        sharing = partial(parallel_map, workers=workers, scheduler=scheduler)
        return list(sharing(_read, tasks, progress=progress, activity=activity))


def _read(reading: Callable[[Window], T], state: RiskState, first: int, start: int, stop: int) -> T:
    """The window is made here, so that its fits are dropped at once."""
    return reading(Window(state, first, start, stop))
