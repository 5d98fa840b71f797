"""From the tables of prices or returns to one table of log returns in percent."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.returns import returns_from_prices
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import limits, rhythm
from fmqr_core.sources.files.account import Account
from fmqr_core.sources.files.conventions import beside
from fmqr_core.sources.files.log_returns import log_returns
from fmqr_core.sources.files.meaning import Meaning, meaning_among
from fmqr_core.sources.files.options import Options
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.upload import naming
from fmqr_core.sources.files.vocabulary import QUOTES


def returns_of(
    chosen: list[Table], tables: list[Table], options: Options, account: Account
) -> pd.DataFrame:
    """Dates x firms, from each firm's `chosen` table. `tables` is all that the files hold."""
    groups = _by_meaning(chosen, tables, options, account)
    joined = {sense: _joined([table.values for table in group]) for sense, group in groups.items()}
    period, others, notes = rhythm.common_period(list(joined.values()))
    parts = []
    for sense, values in joined.items():
        kept = values.drop(columns=others, errors="ignore") if others else values
        kept, said = rhythm.aligned(kept, period)
        if sense.kind == "prices":
            (returns, more), words = returns_from_prices(kept), "prices"
        else:
            returns, words, more = log_returns(kept, sense, options)
        for table in groups[sense]:
            what = words.replace("as fractions", "with percent signs") if table.percent else words
            source = "" if table.titled else f", from {quoted(table.heading)}"
            table.sheet.record("values", what + source)
        parts.append(returns)
        notes += said + more

    returns, said = rhythm.aligned(_joined(parts), period)
    known = ~np.isnan(returns.to_numpy())
    if not known.any():
        raise InputError(
            "No return can be formed: no firm has prices on two dates near each other."
        )
    if not (has_returns := known.any(axis=0)).all():
        said.append(
            f"Left out, since no return can be formed: {listed(returns.columns[~has_returns])}."
        )
    if not known.all():
        returns = returns.loc[known.any(axis=1), has_returns]
    returns, more = rhythm.without_closed_days(returns) if period == "day" else (returns, [])
    account.note(*notes, *said, *more)
    quotes = (table for table in tables if table.field.name in QUOTES)
    as_in_files = dict.fromkeys(
        firm for table in (*quotes, *chosen) for firm in table.values.columns.tolist()
    )
    return returns[[firm for firm in as_in_files if firm in returns.columns]]


def _by_meaning(
    chosen: list[Table], tables: list[Table], options: Options, account: Account
) -> dict[Meaning, list[Table]]:
    """Group the tables by what they hold. A workbook's further sheets join only if they fit."""
    groups: dict[Meaning, list[Table]] = defaultdict(list)
    first: dict[str, Table] = {}
    kinds: dict[str, str] = {}
    for table in chosen:
        sheet = table.sheet
        further = first.setdefault(sheet.file, table).sheet is not sheet and bool(sheet.name)
        optional = further and table.titled and table.values.shape[1] > 1
        try:
            with naming(sheet.place):
                sense, strays, notes = meaning_among(table, chosen, options)
        except InputError:
            if optional:
                continue
            raise
        if optional and (strays or kinds.get(sheet.file) != sense.kind):
            continue
        kinds.setdefault(sheet.file, sense.kind)
        if strays:
            notes.append(
                f"Left out, since they do not look like {sense.kind} as the others do: "
                f"{listed(strays)}. To keep them, set the kind."
            )
            table = replace(table, values=table.values.drop(columns=strays))
        if sense.kind == "returns" and not sense.log and _follows_log_prices(table, sense, tables):
            sense = sense._replace(log=True)
        account.note(*table.notes, *notes, about=sheet)
        groups[sense].append(table)
    return groups


def _follows_log_prices(table: Table, sense: Meaning, tables: list[Table]) -> bool:
    """Whether prices beside the returns show them to be log returns."""
    if not (prices := beside(table, "close", tables)):
        return False
    given = table.values / (100 if sense.unit == "percent" else 1)
    logs = np.log(prices.values.where(prices.values > 0)).diff().reindex_like(given)
    as_log, as_simple = (given - logs).abs(), (given - np.expm1(logs)).abs()
    return bool((as_log < as_simple / 3).sum(axis=None) > 0.6 * (logs.abs() > 0).sum(axis=None))


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Side by side, on all their dates. A firm in several has their values in one column."""
    if len(frames) == 1:
        return frames[0]
    dates = pd.DatetimeIndex(
        np.unique(np.concatenate([frame.index for frame in frames])), name="date"
    )
    firms = pd.Index(dict.fromkeys(firm for frame in frames for firm in frame.columns))
    limits.check_cells(len(dates) * len(firms))
    values = np.full((len(dates), len(firms)), np.nan, order="F")
    for frame in frames:
        cells = np.ix_(dates.get_indexer(frame.index), firms.get_indexer(frame.columns))
        values[cells] = np.where(np.isnan(values[cells]), frame.to_numpy(), values[cells])
    return pd.DataFrame(values, dates, firms, copy=False)
