"""Tables that hold the same kind of values, joined."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError, Message
from fmqr_core.panel.wording import listed
from fmqr_core.sources.files import limits
from fmqr_core.sources.files.log import ReadLog, naming
from fmqr_core.sources.files.options import Options
from fmqr_core.sources.files.series.conventions import beside
from fmqr_core.sources.files.series.meaning import Meaning, meaning_among
from fmqr_core.sources.files.tables import Table


def by_meaning(
    chosen: list[Table], tables: list[Table], options: Options, log: ReadLog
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
                Message(
                    f"Left out, since they do not look like {sense.kind} as the others do: "
                    f"{listed(strays)}.",
                    "To keep them, set the kind.",
                )
            )
            table = replace(table, values=table.values.drop(columns=strays))
        if sense.kind == "returns" and not sense.log and _follows_log_prices(table, sense, tables):
            sense = sense._replace(log=True)
        log.note(*table.notes, *notes, about=sheet)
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


def joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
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
