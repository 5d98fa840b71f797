"""Forecasts out of sample: every model and baseline, refitted as it walks through the panel."""

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fmqr_core.backtest.baselines import BASELINES
from fmqr_core.backtest.forecaster import OUR_MODELS, UNCONVERGED, Forecaster, WindowForecast
from fmqr_core.errors import ConvergenceWarning, InputError, check_choice
from fmqr_core.panel.checks import refuse_prices
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.portfolio import Weights, as_weights, lined_up, returns_of
from fmqr_core.risk.state import USUAL_WINDOW, RiskState
from fmqr_core.risk.windows import USUAL_STEP, Schedule
from fmqr_core.solver.arrays import as_matrix, check_share

FORECASTERS: Mapping[str, Forecaster] = {one.name: one for one in (*OUR_MODELS, *BASELINES)}


@dataclass(frozen=True, eq=False)
class Forecasts:
    """One forecaster's `quantiles` and `shortfalls` at `tau`: dates x firms, NaN where it has none.

    `troubles` maps each thing that went wrong to where it did, in words that hold firms' names.
    """

    forecaster: Forecaster
    tau: float
    quantiles: pd.DataFrame
    troubles: Mapping[str, str]
    shortfalls: pd.DataFrame | None = None


def walk_forward(
    returns: Panel | pd.DataFrame | ArrayLike,
    tau: float,
    model: str = "forecast",
    start: int | None = None,
    window: int | None = USUAL_WINDOW,
    step: int = USUAL_STEP,
    weights: Weights | None = None,
    measure: str = "quantile",
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """The tail of each return from row `start` on, forecast from earlier rows alone.

    Parameters
    ----------
    returns : DataFrame, array or Panel
        Dates x firms, oldest first: log returns in percent, NaN where missing.
    tau : float
        The quantile level; above 0.5 it is an upper tail.
    model : str
        "forecast", "paper" or "published", or a baseline: "historical", "ewma", "filtered" or
        "garch".
    start : int, optional
        The first row to forecast, from 0. By default 1,250, or the middle of a shorter panel.
    window : int or None
        The rows to fit on. None takes all earlier rows.
    step : int
        The rows between fits.
    weights : DataFrame, Series or Holdings, optional
        Portfolios x firms, as shares of value, rebalanced each row. "forecast" builds each from
        its firms; any other model is fitted to the portfolio's own returns.
    measure : str
        "quantile", or "shortfall" for the mean beyond it, which the paper's models lack.
    workers, scheduler : optional
        The number of processes that share the windows, or the address of a Dask scheduler.
    progress : callable
        Called with the share done and a few words.

    Returns
    -------
    DataFrame
        Dates x firms or portfolios: signed log returns in percent, NaN for a firm with no past.

    Examples
    --------
    >>> returns = fq.load_dataset("demo").returns.iloc[:600, :4]
    >>> fq.walk_forward(returns, 0.025, start=500, measure="shortfall").shape
    (100, 4)
    """
    forecaster = FORECASTERS[check_choice(model, FORECASTERS, "model")]
    if measure not in ("quantile", "shortfall"):
        raise InputError(f'measure must be "quantile" or "shortfall"; got {measure!r}.')
    if measure == "shortfall" and not forecaster.gives_shortfall:
        raise InputError(f'The model {model!r} gives quantiles only. For shortfall use "forecast".')
    table = returns.returns if isinstance(returns, Panel) else returns
    refuse_prices(values := as_matrix(table, "returns", missing_allowed=True))
    table = table if isinstance(table, pd.DataFrame) else pd.DataFrame(values)
    if isinstance(table.index, pd.DatetimeIndex) and not table.index.is_monotonic_increasing:
        raise InputError("The dates must run from oldest to newest.", "Sort the returns by date.")
    if weights is not None:
        weights = as_weights(weights, returns if isinstance(returns, Panel) else Panel(table))
    schedule = Schedule(Schedule.usual(len(table)).start if start is None else start, window, step)
    (forecasts,) = walk(table, forecaster, [tau], schedule, workers, scheduler, progress, weights)
    if where := forecasts.troubles.get(UNCONVERGED):
        warnings.warn(f"The model {model!r} {UNCONVERGED} {where}.", ConvergenceWarning, 2)
    return forecasts.quantiles if measure == "quantile" else forecasts.shortfalls


def walk(
    data: Panel | pd.DataFrame,
    forecaster: Forecaster,
    taus: Sequence[float],
    schedule: Schedule,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    weights: pd.DataFrame | None = None,
) -> list[Forecasts]:
    """The forecasts at each of `taus`. The windows are shared out as in `parallel_map`."""
    state = RiskState.of(data) if isinstance(data, Panel) else RiskState(data)
    returns, taus = state.table, [check_share(tau, "tau") for tau in taus]
    reading, columns = partial(forecaster.forecast, taus=taus), returns.columns
    if weights is not None:
        columns = weights.index
        if forecaster.joint:
            reading = partial(reading, weights=lined_up(weights, returns.columns))
        else:
            state = RiskState(returns_of(returns, weights))
    # Starting processes costs more than a quick forecaster's whole walk.
    workers = 1 if workers is None and not forecaster.slow else workers
    activity = f"Back-testing: {forecaster.title}"
    pieces = schedule.walk(state, reading, activity, progress, workers, scheduler)
    dates = returns.index[schedule.start :]

    def tables(parts: list) -> list[pd.DataFrame]:
        return [pd.DataFrame(level, dates, columns) for level in np.concatenate(parts, axis=1)]

    quantiles, shortfalls = tables([piece.quantiles for piece in pieces]), [None] * len(taus)
    if forecaster.gives_shortfall:
        shortfalls = tables([piece.shortfalls for piece in pieces])
    troubles = _troubles(pieces, columns)
    return [
        Forecasts(forecaster, tau, quantile, troubles, shortfall)
        for tau, quantile, shortfall in zip(taus, quantiles, shortfalls, strict=True)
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
