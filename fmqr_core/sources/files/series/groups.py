"""Tables cleaned of vendors' codes, and joined where they hold the same kind of values."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import Options, guessed, limits
from fmqr_core.sources.files.log import ReadLog, Sheet, mention, naming
from fmqr_core.sources.files.series.meaning import Meaning, looks_of, meaning
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import WORDS, Field, key

_MISSING_CODES = [-99.99, -99, -999, -999.99, -9999, -99999]


def by_meaning(chosen: list[Table], options: Options, log: ReadLog) -> dict[Meaning, list[Table]]:
    """Group the tables by what they hold. A workbook's further sheets join only if they fit."""
    groups: dict[Meaning, list[Table]] = defaultdict(list)
    first: dict[str, tuple[Sheet, str]] = {}
    for table in map(cleaned, chosen):
        sheet, kind = first.get(table.sheet.file, (table.sheet, ""))
        optional = sheet is not table.sheet and table.titled and table.values.shape[1] > 1
        try:
            with naming(table.sheet.place):
                parts = list(_parts(table, options))
        except InputError:
            if optional:
                continue
            raise
        if optional and [sense.kind for sense, _ in parts] != [kind]:
            continue
        first.setdefault(table.sheet.file, (table.sheet, parts[0][0].kind))
        for sense, part in parts:
            log.note(*part.notes, about=table.sheet)
            groups[sense].append(part)
    return groups


def _parts(table: Table, options: Options) -> Iterator[tuple[Meaning, Table]]:
    """The table with its meaning; and apart, the columns that plainly hold the other kind."""
    sense, strays, notes = meaning(table, options)
    if sense.kind == "returns" and not sense.log and _follows_log_prices(table, sense):
        sense = sense._replace(log=True)
    values = table.values.drop(columns=strays) if strays else table.values
    yield sense, replace(table, values=values, notes=(*table.notes, *notes))
    if strays:
        rest = replace(table, values=table.values[strays], field=Field())
        own, _, notes = meaning(rest, options)
        cause = f"Unlike the rest, these look like {own.kind}, and were read so: {listed(strays)}."
        yield own, replace(rest, notes=(guessed("odd values", cause), *notes))


def _follows_log_prices(table: Table, sense: Meaning) -> bool:
    """Whether prices beside the returns show them to be log returns."""
    if not (prices := table.companion("close")):
        return False
    given = table.values / (100 if sense.unit == "percent" else 1)
    logs = np.log(prices.values.where(prices.values > 0)).diff().reindex_like(given)
    as_log, as_simple = (given - logs).abs(), (given - np.expm1(logs)).abs()
    return bool((as_log < as_simple / 3).sum(axis=None) > 0.6 * (logs.abs() > 0).sum(axis=None))


def joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Side by side, on all their dates. A firm in several has their values in one column."""
    if len(frames) == 1:
        return frames[0]
    dates = pd.DatetimeIndex(np.unique(np.concatenate([one.index for one in frames])), name="date")
    firms = pd.Index(dict.fromkeys(firm for frame in frames for firm in frame.columns))
    limits.check_cells(len(dates) * len(firms))
    values = np.full((len(dates), len(firms)), np.nan, order="F")
    for frame in frames:
        cells = np.ix_(dates.get_indexer(frame.index), firms.get_indexer(frame.columns))
        values[cells] = np.where(np.isnan(values[cells]), frame.to_numpy(), values[cells])
    return pd.DataFrame(values, dates, firms, copy=False)


def last_prices(groups: Mapping[Meaning, list[Table]]) -> pd.Series:
    """By firm, the last close; failing that, the last of its prices, unless they are an index."""
    found: dict[str, float] = {}
    tables = [(sense, table) for sense, group in groups.items() for table in group]
    for sense, table in sorted(tables, key=lambda pair: pair[1].values.index[-1]):
        close = table.companion("close") if table.field.name != "close" else None
        if close and looks_of(close.values) == "prices":
            table = close
        elif sense.kind != "prices" or table.field.name == "total_return_index":
            continue
        for firm, values in zip(table.values, table.values.to_numpy().T, strict=True):
            known = values[-1:] if values[-1] > 0 else np.abs(values[np.abs(values) > 0][-1:])
            found |= {firm: known[0]} if known.size else {}
    return pd.Series(found, dtype=float)


def cleaned(table: Table) -> Table:
    """Prices or returns without codes and signs, and with their adjustment factors applied."""
    values, notes = table.values, list(table.notes)
    if key(table.heading) in WORDS["signed_prices"] and (values < 0).any(axis=None):
        values = values.abs()
        notes.append("A minus sign marks a midpoint of bid and ask in CRSP, and was dropped.")
    elif np.nanmin(cells := values.to_numpy()) <= -99:
        coded = np.isin(cells, _MISSING_CODES)
        codes = listed(f"{code:g}" for code in np.unique(cells[coded]))
        firms, values = values.columns[coded.any(axis=0)], values.mask(coded)
        notes += mention(f"Values of {codes} are codes, and count as missing", firms)
    if table.field.name == "close":
        for name, power in (("split_factor", -1), ("dividend_factor", 1)):
            if factor := table.companion(name):
                factors = factor.values.where(factor.values > 0).reindex_like(values)
                values = values * factors.ffill().bfill().fillna(1) ** power
                notes.append(f"Prices were adjusted by the factor {quoted(factor.heading)}.")
    if (delisting := table.companion("delisting_return")) and len(delisting.values):
        firms = delisting.values.dropna(axis="columns", how="all").columns
        notes += mention(f"Delisting returns ({quoted(delisting.heading)}) are not included", firms)
    return replace(table, values=values, notes=tuple(notes))
