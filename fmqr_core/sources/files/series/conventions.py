"""Vendors' conventions: codes for missing values, and columns that only make sense together."""

from dataclasses import replace

import numpy as np

from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files.log import mention
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import WORDS, key

_MISSING_CODES = [-99.99, -99, -999, -999.99, -9999, -99999]


def beside(table: Table, field: str, tables: list[Table]) -> Table | None:
    """The best table of another field in the same sheet."""
    found = (one for one in tables if one.sheet is table.sheet and one.field.name == field)
    shared = [one for one in found if one.values.columns.isin(table.values.columns).any()]
    return min(shared, key=lambda one: one.field.rank, default=None)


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
