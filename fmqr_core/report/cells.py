"""Tables as text, for a printed page or a slide."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import pandas as pd

from fmqr_core.panel.panel import Panel
from fmqr_core.views import formats
from fmqr_core.views.section import Table, number_format

_MOST_COLUMNS = 8
# What a table that is too wide gives up, in this order. The workbook has them all.
_SPARE = (
    *("Rank from", "Rank to", "Rank a year ago", "Change in a year", "Country", "Sector"),
    *("Average ", "Market value", "Leverage", "Expected shortfall, 10", "Value at risk, 10"),
    *("Beta rank", "ΔCoVaR rank", "MES rank", "Christoffersen", "Green", "Yellow", "Red", "Note"),
    "Rank a month ago",
)


@dataclass(frozen=True)
class Cells:
    """`headings`, `rows` and `right` (whether it is aligned so) have an entry for each column."""

    headings: list[str]
    rows: list[tuple[str, ...]]
    right: list[bool]


def cells(table: Table, panel: Panel, most: int | None = None) -> Cells:
    """The first `most` rows, with the firms' names, written as the dashboard writes them."""
    rows = (table.narrowed(_MOST_COLUMNS) if table.spare else table).rows
    rows = rows.rename(index=panel.label) if table.firms else rows
    rows = rows.loc[:, rows.notna().any()]
    for spare in _SPARE:
        if rows.shape[1] > _MOST_COLUMNS:
            rows = rows.loc[:, ~rows.columns.str.startswith(spare)]
    columns, right = [[*map(_text, rows.index[:most])]], [False]
    for heading, values in rows.items():
        pattern = table.formats.get(heading) or number_format(values)
        write: Callable[[Any], str] = partial(formats.printf, pattern) if pattern else _text
        columns.append(["–" if pd.isna(one) else write(one) for one in values.iloc[:most].tolist()])
        right.append(max(map(len, columns[-1]), default=0) <= 10 or bool(pattern))
    return Cells([str(rows.index.name or ""), *rows], list(zip(*columns, strict=True)), right)


def _text(value: object) -> str:
    return formats.day(value) if isinstance(value, date) else str(value)
