"""One calendar for all the firms: daily, weekly or monthly."""

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import counted
from fmqr_core.sources.files import ReadLog

# The most calendar days from one value to the next, as a rule, in each
_STEPS = {"day": 4.5, "week": 19, "month": 45}


def usual_steps(table: pd.DataFrame) -> pd.Series:
    """Each firm's median number of days from one value to the next; NaN if it has one value."""
    days = table.index.to_numpy().astype("datetime64[D]").astype(np.int64)
    known = ~np.isnan(table.to_numpy())
    whole = np.median(np.diff(days)) if len(days) > 1 else np.nan
    steps = [
        whole if full else np.median(np.diff(days[mask])) if mask.sum() > 1 else np.nan
        for mask, full in zip(known.T, known.all(axis=0), strict=True)
    ]
    return pd.Series(steps, table.columns, dtype=float)


def common_period(tables: list[pd.DataFrame], log: ReadLog) -> tuple[str, list[str]]:
    """The period of most firms, and the firms that have another."""
    steps = pd.concat(map(usual_steps, tables))
    steps = steps[timed := steps.notna().to_numpy()]
    if steps.empty:
        raise InputError("No firm has values on two dates.", "Use a history of each firm.")
    places = np.searchsorted(list(_STEPS.values()), steps.to_numpy())
    if not places.any():
        return "day", []
    periods = pd.Series(np.array([*_STEPS, ""])[places], steps.index)
    counts = pd.concat([table.count() for table in tables])[timed]
    period = periods.value_counts().index[0]
    gap = f"about {steps.median():.0f} days apart"
    if not period:
        raise InputError(f"The dates are {gap}.", "Use daily, weekly or monthly data.")
    if period != "day" and _scattered(tables, period):
        cause = f"The rows are too sparse to form returns: a firm's are irregular, and {gap}."
        raise InputError(cause, "Use a file with every trading day of each firm, not a sample.")
    others = list(periods.index[(periods != period) & (counts > 3)])
    if len(others) >= len(steps) / 2:
        cause = f"The series mix frequencies: {others[0]} has no value each {period}, as others do."
        raise InputError(cause, "Load one frequency at a time.")
    log.name(f"Left out, since most firms have a value each {period} and these do not", others)
    return period, others


def aligned(table: pd.DataFrame, period: str, log: ReadLog) -> pd.DataFrame:
    """One row for each week or month in which firms are dated on different days."""
    if period == "day":
        return table
    spans = table.index.to_period("M" if period == "month" else "W-SAT")
    single = table.notna().groupby(spans).transform("sum").max(axis="columns") <= 1
    last = table.index.to_series().groupby(spans).transform("max")
    dates = pd.DatetimeIndex(last.where(single, table.index.to_series()), name="date")
    if dates.is_unique:
        return table
    log.note(f"Firms are dated on different days of a {period}; each has the latest of them.")
    return table.groupby(dates).first()


def _scattered(tables: list[pd.DataFrame], period: str) -> bool:
    """Whether the gaps are irregular, as in a random sample of daily rows."""
    low, high = (5, 9) if period == "week" else (26, 35)
    dates = (table.index[mask] for table in tables for mask in table.notna().to_numpy().T)
    steps = np.concatenate([np.diff(own).astype("timedelta64[D]").astype(int) for own in dates])
    return bool(((low <= steps) & (steps <= high)).mean() < 0.5)


def without_live_row(table: pd.DataFrame, period: str, log: ReadLog) -> pd.DataFrame:
    """Vendors end weekly and monthly data with the day's quote, which is no further period."""
    if period == "day" or len(table) < 4:
        return table
    spans = table.index.to_period("M" if period == "month" else "W-SAT")
    last = table[spans == spans[-1]]
    gaps = np.diff(table.index[-3:]).astype("timedelta64[D]").astype(int)
    short = gaps[-1] < (24 if period == "month" else 5)
    live = last.notna() & (last.notna().cumsum() > 1)
    early = table.index[: -len(last)].day.max() <= 4 if period == "month" else gaps[-1] < 7
    if live.any(axis=None) and (short or early):
        row = f"The last row, {last.index[-1]:%Y-%m-%d}, was left out"
        log.note(f"{row}: it falls in the same {period} as the one before, as a live quote does.")
        return table.mask(live.reindex(table.index, fill_value=False)).dropna(how="all")
    if short and len(last) == 1:
        days = counted(int(gaps[-1]), "day")
        log.note(f"The last row, {last.index[-1]:%Y-%m-%d}, covers only {days} of a {period}.")
    return table
