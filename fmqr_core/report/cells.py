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

_MOST_COLUMNS = 8  # the workbook has them all


@dataclass(frozen=True)
class Cells:
    """`headings`, `rows` and `right` (whether it is aligned so) have an entry for each column."""

    headings: list[str]
    rows: list[tuple[str, ...]]
    right: list[bool]


def cells(table: Table, panel: Panel, most: int | None = None) -> Cells:
    """The first `most` rows, with the firms' names, written as the dashboard writes them."""
    rows = table.narrowed(_MOST_COLUMNS).rows
    rows = rows.rename(index=panel.label) if table.firms else rows
    columns, right = [[*map(_text, rows.index[:most])]], [False]
    for heading, values in rows.items():
        pattern = table.formats.get(heading) or number_format(values)
        write: Callable[[Any], str] = partial(formats.printf, pattern) if pattern else _text
        columns.append(["–" if pd.isna(one) else write(one) for one in values.iloc[:most].tolist()])
        right.append(max(map(len, columns[-1]), default=0) <= 10 or bool(pattern))
    return Cells([str(rows.index.name or ""), *rows], list(zip(*columns, strict=True)), right)


def _text(value: object) -> str:
    return formats.day(value) if isinstance(value, date) else str(value)
