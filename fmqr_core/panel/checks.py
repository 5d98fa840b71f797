"""What a table must be before it is taken for returns."""

from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import listed, quoted

_FEWEST_TO_JUDGE = 20


class Screening(NamedTuple):
    """What `quality.screened` did, which an earlier as-of date must undo and do again.

    `set_aside` is dates x firms: the returns that it made missing. `errors_out` says that these
    include the likely errors.
    """

    set_aside: pd.DataFrame
    errors_out: bool = False


def checked_returns(returns: pd.DataFrame) -> pd.DataFrame:
    """`returns` as numbers, oldest first, with unique dates and firms. Prices are refused.

    Dates may be periods, carry a time zone or be ISO text. Plain row numbers stay as they are.
    """
    if not isinstance(returns, pd.DataFrame):
        raise InputError(
            f"Returns must be a DataFrame of dates by firms, not a {type(returns).__name__}."
        )
    if (index := checked_dates(returns.index)) is not returns.index:
        returns = returns.set_axis(index)
    for labels, kind in ((returns.columns, "firm"), (returns.index, "date")):
        if labels.has_duplicates:
            repeated = labels[labels.duplicated()].unique().astype(str)
            raise InputError(f"Each {kind} may appear once, but these repeat: {listed(repeated)}.")
    if not all(kind == np.float64 for kind in set(returns.dtypes)):
        returns = _numbers(returns)
    values = returns.to_numpy()
    refuse_prices(values)
    if values.flags.writeable:  # a copy, of columns that lay apart: later work is quicker on it
        returns = pd.DataFrame(values, returns.index, returns.columns, copy=False)
    if isinstance(index, pd.DatetimeIndex) and not index.is_monotonic_increasing:
        returns = returns.sort_index()
    return returns


def refuse_prices(values: np.ndarray) -> None:
    """Raise if most columns of rows x firms are never negative and drift, as prices do."""
    suspects = values[:, ~(values < 0).any(axis=0)]
    suspects = suspects[:, (suspects > 0).sum(axis=0) >= _FEWEST_TO_JUDGE]
    moves = np.nansum(np.abs(np.diff(suspects, axis=0)), axis=0)
    drifting = (moves > 0) & (moves < 0.25 * np.nansum(suspects, axis=0))
    if 2 * drifting.sum() > values.shape[1]:
        raise InputError(
            "These look like prices, not returns: they are never negative, and change little from "
            "row to row.",
            "Pass 100 * np.log(prices).diff(), or read the file with read_panel.",
        )


def checked_dates(index: pd.Index) -> pd.Index:
    """The labels of rows as dates without a time zone, or as the row numbers that they are."""
    if isinstance(index, pd.PeriodIndex):
        index = index.end_time.normalize()
    elif not (isinstance(index, pd.DatetimeIndex) or pd.api.types.is_numeric_dtype(index)):
        try:
            index = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
        except (TypeError, ValueError):
            raise InputError(
                f"The rows must be labelled by dates, and the first is {quoted(index[0])}.",
                "Convert them with pd.to_datetime, or read the file with read_panel.",
            ) from None
    if index.hasnans:
        raise InputError("A row of returns has no date.", "Give it one, or drop it.")
    return index.tz_localize(None) if getattr(index, "tz", None) else index


def checked_day(given: date | str) -> pd.Timestamp:
    """A caller's date, without its hour and its time zone."""
    with suppress(ValueError):
        if isinstance(given, date | str | np.datetime64) and pd.notna(day := pd.Timestamp(given)):
            return day.tz_localize(None).normalize()
    raise InputError(f"{quoted(given)} is no date.", "Write it as 2008-09-15.")


def _numbers(returns: pd.DataFrame) -> pd.DataFrame:
    returns = returns.infer_objects()
    words = returns.select_dtypes(exclude="number").dropna(axis="columns", how="all").columns
    if len(words):
        raise InputError(
            f"Returns must be numbers, but these columns hold something else: {listed(words)}.",
            "Convert or drop them, or read the file with read_panel.",
        )
    values = returns.to_numpy(dtype=float, na_value=np.nan)
    return pd.DataFrame(values, returns.index, returns.columns)
