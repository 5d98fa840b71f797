"""Forecasts out of sample: every model and baseline, refitted as it walks through the panel."""

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fmqr_core.errors import ConvergenceWarning, InputError
from fmqr_core.factors.models import MODELS
from fmqr_core.forecast.baselines import BASELINES
from fmqr_core.forecast.refit import UNCONVERGED, as_forecaster
from fmqr_core.forecast.windows import (
    USUAL_STEP,
    USUAL_WINDOW,
    Forecaster,
    Schedule,
    WindowForecast,
)
from fmqr_core.panel.wording import counted, listed
from fmqr_core.parallel import parallel_map
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.arrays import as_matrix, check_share

FORECASTERS: Mapping[str, Forecaster] = MappingProxyType(
    {one.name: one for one in (*map(as_forecaster, MODELS.values()), *BASELINES)}
)

# Below this many returns in all the windows, starting processes costs more than it saves.
_WORTH_SHARING = 1_000_000


@dataclass(frozen=True, eq=False)
class Forecasts:
    """One forecaster's `quantiles` at level `tau`: dates x firms, NaN where it has none.

    `troubles` maps each thing that went wrong to where it did, in words.
    """

    forecaster: Forecaster
    tau: float
    quantiles: pd.DataFrame
    troubles: Mapping[str, str]

    @property
    def notes(self) -> list[str]:
        """The troubles as sentences. They hold firms' names."""
        return [f"{self.forecaster.title} {what} {where}." for what, where in self.troubles.items()]


def forecaster_named(name: str) -> Forecaster:
    """The model or baseline of that name."""
    if name not in FORECASTERS:
        raise InputError(f"There is no model {name!r}. Choose one of: {', '.join(FORECASTERS)}.")
    return FORECASTERS[name]


def walk_forward(
    returns: pd.DataFrame | ArrayLike,
    tau: float,
    model: str = "forecast",
    start: int | None = None,
    window: int | None = USUAL_WINDOW,
    step: int = USUAL_STEP,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """The `tau` quantile of each return from row `start` on, forecast from earlier rows alone.

    `returns` is dates x firms, NaN where missing, and so is the result, in the same unit. `model`
    is "forecast", "paper" or "published", or a baseline: "historical", "ewma", "filtered" or
    "garch". It is fitted anew every `step` rows on the last `window` rows, or on all earlier rows
    if `window` is None. `start` is 1,250 by default, or the middle of a shorter panel.
    """
    values = as_matrix(returns, "returns", missing_allowed=True)
    table = returns if isinstance(returns, pd.DataFrame) else pd.DataFrame(values)
    schedule = Schedule(Schedule.usual(len(table)).start if start is None else start, window, step)
    (forecasts,) = walk(
        table, forecaster_named(model), [tau], schedule, workers, scheduler, progress
    )
    if where := forecasts.troubles.get(UNCONVERGED):
        warnings.warn(f"The model {model!r} {UNCONVERGED} {where}.", ConvergenceWarning, 2)
    return forecasts.quantiles


def walk(
    returns: pd.DataFrame,
    forecaster: Forecaster,
    taus: Sequence[float],
    schedule: Schedule,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> list[Forecasts]:
    """The forecasts at each of `taus`. The windows are shared out as in `parallel_map`."""
    taus = [check_share(tau, "tau") for tau in taus]
    if isinstance(returns.index, pd.DatetimeIndex) and not returns.index.is_monotonic_increasing:
        raise InputError("The dates must run from oldest to newest. Sort the returns by date.")
    windows = schedule.windows(as_matrix(returns, "returns", missing_allowed=True))
    small = sum(window.training.size for window in windows) < _WORTH_SHARING
    pieces = list(
        parallel_map(
            forecaster.forecast,
            [(window, taus) for window in windows],
            workers=1 if workers is None and small and not forecaster.slow else workers,
            scheduler=scheduler,
            progress=progress,
            activity=f"Back-testing: {forecaster.title}",
        )
    )
    quantiles = np.concatenate([piece.quantiles for piece in pieces], axis=1)
    labels = returns.index[schedule.start :], returns.columns
    troubles = _troubles(pieces, returns.columns)
    return [
        Forecasts(forecaster, tau, pd.DataFrame(values, *labels), troubles)
        for tau, values in zip(taus, quantiles, strict=True)
    ]


def _troubles(pieces: Sequence[WindowForecast], firms: pd.Index) -> dict[str, str]:
    windows: dict[str, set[int]] = defaultdict(set)
    columns: dict[str, set[int]] = defaultdict(set)
    for index, piece in enumerate(pieces):
        for column, trouble in piece.troubles:
            windows[trouble].add(index)
            columns[trouble].update([] if column is None else [column])
    return {
        trouble: f"in {len(windows[trouble])} of {counted(len(pieces), 'window')}"
        + (f", for {listed(firms[sorted(struck)])}" if struck else "")
        for trouble, struck in columns.items()
    }
