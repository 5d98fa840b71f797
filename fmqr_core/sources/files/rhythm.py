"""One calendar for all the firms: daily, weekly or monthly."""

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import counted, listed

# The most calendar days from one value to the next, as a rule, in each rhythm.
_STEPS = {"day": 4.5, "week": 19, "month": 45}


def usual_steps(table: pd.DataFrame) -> pd.Series:
    """Each firm's median number of days from one value to the next; NaN if it has one value."""
    days = table.index.to_numpy().astype("datetime64[D]").astype(np.int64)
    known = ~np.isnan(table.to_numpy())
    whole = np.median(np.diff(days)) if len(days) > 1 else np.nan
    steps = [
        whole if mask.all() else np.median(np.diff(days[mask])) if mask.sum() > 1 else np.nan
        for mask in known.T
    ]
    return pd.Series(steps, table.columns, dtype=float)


def common_period(tables: list[pd.DataFrame]) -> tuple[str, list[str], list[str]]:
    """The period of most firms, the firms that have another, and a note on those."""
    steps = pd.concat(map(usual_steps, tables))
    steps = steps[timed := steps.notna().to_numpy()]
    if steps.empty:
        raise InputError(
            "No firm has values on two dates. Use a file with a history for each firm."
        )
    periods = pd.Series(
        np.array([*_STEPS, ""])[np.searchsorted(list(_STEPS.values()), steps)], steps.index
    )
    counts = pd.concat([table.count() for table in tables])[timed]
    period = periods.value_counts().index[0]
    if not period:
        raise InputError(
            f"The dates are about {steps.median():.0f} days apart. Use daily, weekly or monthly "
            "data."
        )
    if period != "day" and _scattered(tables, period):
        raise InputError(
            f"The rows are too sparse to form returns: the dates are daily, but a typical firm has "
            f"only {counted(int(counts.median()), 'value')}, with gaps of about "
            f"{steps.median():.0f} "
            "days. Use a file with every trading day of each firm, not a sample."
        )
    others = list(periods.index[(periods != period) & (counts > 3)])
    if len(others) >= len(steps) / 2:
        raise InputError(
            f"The series mix frequencies: {periods.index[periods == period][0]} has a value each "
            f"{period}, but {others[0]} one every {counted(round(steps[others[0]]), 'day')}. "
            "Load one frequency at a time."
        )
    note = (
        f"Left out, since most firms have a value each {period} and these do not: {listed(others)}."
    )
    return period, others, [note] if others else []


def aligned(table: pd.DataFrame, period: str) -> tuple[pd.DataFrame, list[str]]:
    """One row for each week or month in which firms are dated on different days."""
    if period == "day":
        return table, []
    spans = table.index.to_period("M" if period == "month" else "W-SAT")
    single = table.notna().groupby(spans).transform("sum").max(axis="columns") <= 1
    last = table.index.to_series().groupby(spans).transform("max")
    dates = pd.DatetimeIndex(last.where(single, table.index.to_series()), name="date")
    if dates.is_unique:
        return table, []
    note = f"Firms are dated on different days of a {period}; each {period} has the latest of them."
    return table.groupby(dates).first(), [note]


def without_closed_days(returns: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Daily returns less the weekends on which nothing moves, and a note on such weekdays."""
    values = returns.to_numpy()
    resting = ~((values > 0) | (values < 0)).any(axis=1)
    weekday = returns.index.day_of_week
    closed = np.zeros_like(resting)
    for day, fewest in ((4, 8), (5, 1), (6, 1)):  # some markets rest on Fridays
        these = weekday == day
        if these.sum() >= fewest and resting[these].all() and not resting.all():
            closed |= these
    notes = []
    if closed.any():
        notes.append(
            f"Left out: {counted(int(closed.sum()), 'weekend day')} on which no price moves."
        )
    if returns.shape[1] >= 5 and (holidays := returns.index[resting & ~closed]).size:
        notes.append(
            f"No price moves on {counted(holidays.size, 'day')}, from {holidays[0]:%Y-%m-%d}, as "
            "when a vendor fills in holidays. These returns of zero are kept."
        )
    return returns[~closed] if closed.any() else returns, notes


def _scattered(tables: list[pd.DataFrame], period: str) -> bool:
    """Whether the gaps are irregular, as in a random sample of daily rows."""
    low, high = (5, 9) if period == "week" else (26, 35)
    steps = np.concatenate(
        [
            np.diff(table.index[mask].to_numpy()).astype("timedelta64[D]").astype(int)
            for table in tables
            for mask in table.notna().to_numpy().T
        ]
    )
    return bool(((low <= steps) & (steps <= high)).mean() < 0.5)
