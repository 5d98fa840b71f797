"""Vendors' conventions: codes for missing values, and columns that only make sense together."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files.log import Sheet, mention
from fmqr_core.sources.files.series.meaning import Meaning, looks_of
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import WORDS, key

_MISSING_CODES = [-99.99, -99, -999, -999.99, -9999, -99999]


def beside(table: Table, field: str, tables: list[Table]) -> Table | None:
    """The best table of another field in the same sheet."""
    found = (one for one in tables if one.sheet is table.sheet and one.field.name == field)
    shared = [one for one in found if one.values.columns.isin(table.values.columns).any()]
    return min(shared, key=lambda one: one.field.rank, default=None)


def last_prices(groups: Mapping[Meaning, list[Table]], tables: list[Table]) -> pd.Series:
    """By firm, the last close; failing that, the last of its prices, unless they are an index."""
    closes: dict[Sheet, list[Table]] = defaultdict(list)
    for table in tables:
        closes[table.sheet] += [table] * (table.field.name == "close" and not table.titled)
    found = [(pd.Timestamp.min, pd.Series(dtype=float))]
    for sense, group in groups.items():
        for table in group:
            priced = sense.kind == "prices" and table.field.name != "total_return_index"
            close = beside(table, "close", closes[table.sheet])
            if close and (close.field != table.field) and looks_of(close.values) == "prices":
                frame = close.values.filter(table.values.columns)
            elif priced:
                frame = table.values
            else:
                continue
            values = frame.to_numpy()
            rows = len(values) - 1 - ((values > 0) | (values < 0))[::-1].argmax(axis=0)
            last = np.abs(values[rows, np.arange(len(rows))])
            found.append((frame.index[-1], pd.Series(last, frame.columns)[last > 0]))
    prices = pd.concat([one for _, one in sorted(found, key=lambda pair: pair[0])])
    return prices[~prices.index.duplicated(keep="last")]


def cleaned(table: Table, tables: list[Table]) -> Table:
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
            if factor := beside(table, name, tables):
                factors = factor.values.where(factor.values > 0).reindex_like(values)
                values = values * factors.ffill().bfill().fillna(1) ** power
                notes.append(f"Prices were adjusted by the factor {quoted(factor.heading)}.")
    if (delisting := beside(table, "delisting_return", tables)) and len(delisting.values):
        firms = delisting.values.dropna(axis="columns", how="all").columns
        notes += mention(f"Delisting returns ({quoted(delisting.heading)}) are not included", firms)
    return replace(table, values=values, notes=tuple(notes))
