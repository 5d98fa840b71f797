"""Prices and returns as the files give them, into one table of log returns in percent."""

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.returns import padded_returns
from fmqr_core.panel.wording import dated, quoted
from fmqr_core.sources.files import Options, ReadLog, guessed
from fmqr_core.sources.files.series import Meaning, Series, aligned, joined

_CRSP_CODES = [-44, -55, -66, -77, -88]
_UNITS = {"percent": " in percent", "fraction": " as fractions", "": ", plus one"}


def returns_of(series: Series, options: Options, log: ReadLog) -> pd.DataFrame:
    """Dates x series."""
    parts = []
    for sense, (values, tables) in series.quotes.items():
        if sense.kind == "prices":
            (returns, notes), words = padded_returns(values), "prices"
        else:
            returns, words, notes = _log_returns(values, sense, options)
        for table in tables:
            what = words.replace("as fractions", "with percent signs") if table.percent else words
            source = "" if table.titled else f", from {quoted(table.heading)}"
            table.sheet.record("values", what + source)
        parts.append(returns)
        log.note(*notes)

    returns = aligned(joined(parts), series.period, log)
    known = ~np.isnan(returns.to_numpy())
    if not known.any():
        cause = "No return can be formed: no firm has prices above zero on two nearby dates."
        raise InputError(cause, "Check the value column and the kind.")
    log.name("Left out, since no return can be formed", returns.columns[~known.any(axis=0)])
    if not known.all():
        returns = returns.loc[known.any(axis=1), known.any(axis=0)]
    returns = _without_closed_days(returns, log) if series.period == "day" else returns
    present = returns.columns.tolist()
    order = list(filter(set(present).__contains__, series.order))
    return returns if order == present else returns[order]


def _log_returns(
    values: pd.DataFrame, sense: Meaning, options: Options
) -> tuple[pd.DataFrame, str, list[str]]:
    """Log returns in percent, what the values were in words, and notes."""

    def firsts(marked: np.ndarray) -> list[tuple[str, pd.Timestamp]]:
        columns = np.flatnonzero(marked.any(axis=0))
        rows = marked.argmax(axis=0)
        return [(f"{values.columns[at]} on {{}}", values.index[rows[at]]) for at in columns]

    fractions, notes = values.to_numpy() / (100 if sense.unit == "percent" else 1), list[str]()
    if sense.kind == "gross returns":
        fractions -= 1
    elif sense.kind == "cumulative":
        growth = np.exp(fractions.clip(max=700)) if options.compounding == "log" else 1 + fractions
        returns, notes = padded_returns(pd.DataFrame(growth, values.index, values.columns))
        if not options.compounding:
            notes.append(guessed("compounding", "The returns were assumed to be compounded."))
        return returns, f"cumulative returns{_UNITS[sense.unit]}", notes
    elif (coded := np.isin(fractions, _CRSP_CODES)).any():
        fractions[coded] = np.nan
        notes += dated("CRSP's codes for a missing return count as missing", firsts(coded), 4)

    impossible = fractions < -1
    compounding = options.compounding or ("log" if sense.log or impossible.any() else "simple")
    if not options.compounding:
        if sense.log:
            reading = "read as log returns, as the file shows"
        elif impossible.any():
            firm, day = firsts(impossible)[0]
            reading = f"read as log returns, being below −100% for {firm[:-2]}{day:%Y-%m-%d}"
        else:
            reading = "assumed to be simple returns, not log returns"
        notes.append(guessed("compounding", f"The returns were {reading}."))
    if compounding == "simple":
        if (ruined := fractions <= -1).any():
            fractions[ruined] = np.nan
            text = "A loss of 100% or more has no log return, and counts as missing"
            notes += dated(text, firsts(ruined), 4)
        fractions = np.log1p(fractions)
    returns = pd.DataFrame(100 * fractions, values.index, values.columns, copy=False)
    return returns, f"{compounding} returns{_UNITS[sense.unit]}", notes


def _without_closed_days(returns: pd.DataFrame, log: ReadLog) -> pd.DataFrame:
    """Daily returns less the weekends on which nothing moves."""
    values = returns.to_numpy()
    resting = ~((values > 0) | (values < 0)).any(axis=1)
    weekday = returns.index.day_of_week
    closed = np.zeros_like(resting)
    for day, fewest in ((4, 8), (5, 1), (6, 1)):  # some markets rest on Fridays
        these = weekday == day
        if these.sum() >= fewest and resting[these].all() and not resting.all():
            closed |= these
    if closed.any():
        log.note("Left out: weekend days on which no price moves.")
    return returns[~closed] if closed.any() else returns
