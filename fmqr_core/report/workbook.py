"""The Excel workbook. Text is only ever written as text, so no name becomes a formula or link."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from io import BytesIO
from typing import Any

import pandas as pd
import xlsxwriter

from fmqr_core.report import grids, wording
from fmqr_core.report.brief import summary
from fmqr_core.report.contents import Contents
from fmqr_core.report.sheets import Sheet, sheets
from fmqr_core.solver.arrays import Array
from fmqr_core.views.section import Section

_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15, "font_color": "#0B7A75"},
    "quiet": {"font_color": "#5B6572", "text_wrap": True, "valign": "top"},
    "name": {"bold": True, "valign": "top"},
    "words": {"text_wrap": True, "valign": "top", "align": "left"},
    "heading": {"bold": True, "text_wrap": True, "valign": "top"}
    | {"font_color": "#FFFFFF", "bg_color": "#0B7A75"},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
}
_HEADING_ROW, _ABOUT_COLUMNS = 3, 9
_WORDS_WIDTH, _COLUMN_WIDTH, _LINE_HEIGHT = 110, 16, 15


def workbook(contents: Contents) -> bytes:
    """The whole .xlsx file."""
    panel, command = contents.request.panel, contents.command
    page, parts = summary(contents), contents.parts
    overview = {
        "Data": [f"{panel.name}: {wording.scope(panel)}.", panel.credit, page.filled],
        **{one.title: _sentences(one.section) for one in (page.opening, *page.points)},
        "How well it has tested": [one.section.lead for one in page.verdicts],
        "The factor analysis": [parts["factors"].section.lead] if "factors" in parts else [],
        "Cautions": contents.cautions,
        "Notes on the data": contents.notes,
        "Notes on the method": [
            *dict.fromkeys(note for one in parts.values() for note in one.section.notes),
            *contents.methods.values(),
        ],
    }
    settings = {name: [value] for name, value in contents.settings.items()}
    settings["Command"] = [str(command), command.proviso] if command else []

    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        writer = _Writer(book, f" ({wording.SIMULATED})" if panel.simulated else "")
        writer.listing("Summary", f"{wording.TITLE} {wording.as_of(panel)}", overview)
        writer.listing("Settings", "Settings", settings)
        for sheet in sheets(contents):
            writer.table(sheet)
    return grids.filled(file.getvalue(), writer.grids, contents.request.progress)


def _sentences(section: Section) -> list[str]:
    figures = [
        f"{one.label}: {one.value}" + f" ({one.detail})" * bool(one.detail)
        for one in section.headlines
    ]
    return [section.lead, *figures]


class _Writer:
    """Adds sheets to `book`, with `mark` after each title. `grids` are still to be filled in."""

    def __init__(self, book: xlsxwriter.Workbook, mark: str) -> None:
        self._book, self._mark = book, mark
        self.grids: dict[int, Array] = {}
        self._styles = {name: book.add_format(style) for name, style in _STYLES.items()}

    def listing(self, name: str, title: str, entries: Mapping[str, Sequence[object]]) -> None:
        """Names on the left, each with its values or sentences on the right."""
        page, row = self._page(name, title), 2
        page.hide_gridlines(2)
        page.fit_to_pages(1, 0)
        page.set_column(0, 0, 27)
        page.set_column(1, 1, _WORDS_WIDTH)
        for label, values in entries.items():
            for index, value in enumerate(value for value in values if value != ""):
                page.set_row(row, _height(str(value), _WORDS_WIDTH) + 3)
                page.write_string(row, 0, "" if index else label, self._styles["name"])
                _write(page, row, 1, value, self._styles["words"])
                row += 1

    def table(self, sheet: Sheet) -> None:
        """A table under its title and explanation, with its headings and first column frozen."""
        page, table = self._page(sheet.name, sheet.name), sheet.table
        page.merge_range(1, 0, 1, _ABOUT_COLUMNS - 1, "", self._styles["quiet"])
        page.write_string(1, 0, sheet.about, self._styles["quiet"])
        page.set_row(1, _height(sheet.about, _ABOUT_COLUMNS * _COLUMN_WIDTH))
        for column in range(1, _ABOUT_COLUMNS):
            page.set_column(column, column, _COLUMN_WIDTH)
        dated = isinstance(table.index, pd.DatetimeIndex)
        longest = 10 if dated else max(map(len, map(str, table.index)), default=0)
        page.set_column(0, 0, min(max(longest, 10), 45) + 3)
        if table.columns.empty and table.index.empty:
            return
        numbers = [sheet.numbers] * table.shape[1]
        if not sheet.numbers:
            numbers = [_number_format(table[name], sheet.formats.get(name, "")) for name in table]
        styles = {code: self._book.add_format({"num_format": code}) for code in set(numbers)}
        for column, code in enumerate(numbers, 1):
            page.set_column(column, column, _COLUMN_WIDTH + 6 * (code == "@"), styles[code])

        tallest = max((_height(str(heading), _COLUMN_WIDTH - 4) for heading in table), default=0)
        page.set_row(_HEADING_ROW, min(max(tallest, _LINE_HEIGHT), 4 * _LINE_HEIGHT))
        for column, heading in enumerate([table.index.name, *table]):
            page.write_string(_HEADING_ROW, column, str(heading), self._styles["heading"])
        page.freeze_panes(_HEADING_ROW + 1, 1)
        page.autofilter(_HEADING_ROW, 0, _HEADING_ROW + len(table), table.shape[1])
        page.repeat_rows(_HEADING_ROW)

        values, at_once = table.to_numpy(), bool(sheet.numbers and numbers)
        if at_once:
            self.grids[len(self._book.worksheets())] = values
        for row, (label, line) in enumerate(
            zip(table.index, values, strict=True), _HEADING_ROW + 1
        ):
            _write(page, row, 0, label, self._styles["date"] if dated else None)
            for column, value in enumerate([grids.STAND_IN] if at_once else line.tolist(), 1):
                _write(page, row, column, value, styles[numbers[column - 1]])

    def _page(self, name: str, title: str) -> Any:
        # Excel takes 31 characters, none of these signs, and no name twice.
        name, taken = re.sub(r"[][:*?/\\']", " ", name)[:31].strip(), self._book.worksheets()
        if name.lower() in (sheet.name.lower() for sheet in taken):
            name = f"{name[:27]} {len(taken) + 1}"
        page = self._book.add_worksheet(name)
        page.set_landscape()
        page.write_string(0, 0, title + self._mark, self._styles["title"])
        return page


def _write(page: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Excel has no NaN, so an unknown value leaves its cell empty."""
    if isinstance(value, str):
        page.write_string(row, column, value, style)
    elif isinstance(value, datetime):
        page.write_datetime(row, column, value, style)
    elif not pd.isna(value) and math.isfinite(value):
        page.write_number(row, column, value, style)


def _number_format(values: pd.Series, printf: str) -> str:
    """With the decimals of a table's own format, or else more of them for smaller numbers."""
    if not pd.api.types.is_numeric_dtype(values):
        return "@"
    if (values.dropna() % 1 == 0).all():
        return "#,##0"
    own = re.search(r"\.([1-9])f", printf)
    return "#,##0." + "0" * (int(own[1]) if own else 2 if values.abs().max() >= 1 else 4)


def _height(text: str, width: int) -> int:
    """The height of a row that shows all of `text`, wrapped at `width` characters."""
    return min(_LINE_HEIGHT * (1 + len(text) // width), 400)
