"""A sheet's tables of dated rows, which may stand side by side or one under another."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import counted, listed, quoted
from fmqr_core.sources.files import Options, mention, vocabulary
from fmqr_core.sources.files.cells import Grid, Line, is_number, is_word, tidy
from fmqr_core.sources.files.tables import date_columns as dating
from fmqr_core.sources.files.tables.date_columns import Dates, bare_form, read_dates

_HEAD_ROWS = 40


@dataclass(frozen=True, eq=False)
class Block:
    """Dated `rows` of a grid, over some `columns`. `head` is the rows of text above, by column."""

    grid: Grid
    rows: np.ndarray
    dates: Dates
    date_column: int
    columns: range
    head: list[Line]
    notes: tuple[str, ...] = ()

    def cells(self, column: int) -> pa.Array:
        return self.grid.column(column, self.rows)

    def probes(self, column: int) -> list[str]:
        """A few of a column's texts, evenly spread."""
        cells = self.cells(column).drop_null()
        return [tidy(text) for text in cells[:: max(1, len(cells) // 15)].to_pylist()]

    def only(self, kept: np.ndarray, *notes: str) -> "Block":
        """With the rows that `kept` marks, and further notes."""
        dates = self.dates._replace(days=self.dates.days[kept])
        return replace(self, rows=self.rows[kept], dates=dates, notes=(*self.notes, *notes))

    @property
    def header(self) -> Line:
        """The fullest row of the head, but not one of units under it; less the date's heading."""
        dated = [one for one in self.head if vocabulary.is_date_word(one.get(self.date_column, ""))]
        header = max([*dated, *reversed(self.head)], key=len, default={})
        return {column: text for column, text in header.items() if column != self.date_column}

    @property
    def titles(self) -> list[str]:
        """Lines of the head that stand alone, nearest first."""
        lone = (row for row in reversed(self.head) if 0 < len(row) <= max(1, len(self.columns) / 3))
        return [" ".join(row.values()) for row in lone if min(row) <= self.date_column]


def blocks(grid: Grid, options: Options) -> list[Block]:
    """The tables, left to right and top to bottom; none if no column holds dates."""
    forms = dating.date_columns(grid)
    if options.date_column and (told := grid.find(options.date_column)) is not None:
        forms = {told: bare_form(grid, told, trusted=True) or "serial"}
    if not forms:
        return []
    starts = _table_starts(grid, list(forms))
    # Read together, so that a long column settles the order of day and month for a short one.
    cells = pa.concat_arrays([grid.column(column) for column in starts])
    if forms[starts[0]] == "year" and len(starts) == 1:
        cells = dating.with_month_and_day(grid, starts[0])
    dates = read_dates(cells, forms[starts[0]], options.date_order)
    spans = list(pairwise([0, *starts[1:], grid.width]))
    if len(starts) > 1:
        spans, failed = _without_failed(grid, starts, spans)
        grid = replace(grid, notes=(*grid.notes, *mention("Left out for want of numbers", failed)))
    return [
        block
        for column, span, days in zip(starts, spans, np.split(dates.days, len(starts)), strict=True)
        for block in _sections(grid, column, range(*span), dates._replace(days=days))
    ]


def _without_failed(
    grid: Grid, starts: list[int], spans: list[tuple[int, int]]
) -> tuple[list[tuple[int, int]], list[str]]:
    """Each table's columns, less those of a neighbour that has a heading and no rows; and these
    neighbours' headings."""
    cut, failed = [], []
    for start, (first, end) in zip(starts, spans, strict=True):
        numeric = (c for c in range(end - 1, start, -1) if any(map(is_number, grid.probes(c))))
        last = next(numeric, end - 1)
        probes = {c: grid.probes(c) for c in (*range(first, start), *range(last + 1, end))}
        short = [c for c in probes if probes[c] and grid.filled[:, c].sum() < 5]
        named = [c for c in short if not vocabulary.field_of(probes[c][0])]
        failed += [probes[c][0] for c in named]
        first = start if min(named, default=end) < start else first
        cut.append((first, next((c for c in named if c > last), end)))
    return cut, failed


def _table_starts(grid: Grid, dated: list[int]) -> list[int]:
    """Each table's own date column, where tables stand side by side; or else the best one."""
    if len(dated) == 1:
        return dated
    top = grid.texts(range(min(grid.height, 12)))
    ranks = {column: min(vocabulary.date_rank(row[column]) for row in top) for column in dated}
    headers = [row for row in top if any(map(vocabulary.is_date_word, row))]
    names_firms = any(vocabulary.name_rank(text) is not None for row in headers for text in row)
    spread = {column: len(set(probes := grid.probes(column))) / len(probes) for column in dated}
    headed_alike = len(set(ranks.values())) == 1 and bool(headers)
    apart = all(end > start + 1 for start, end in pairwise(dated))
    # A further column of dates that hardly change is a fact, such as a day of listing.
    alone = not names_firms and min(spread.values()) > 0.6
    if apart and (headed_alike or (alone and _own_rows(grid, dated))):
        return dated
    counts = grid.filled.sum(axis=0)
    full = [column for column in dated if counts[column] > counts[dated].max() / 2]
    return [min(full, key=lambda column: (ranks[column], spread[column] < 0.6))]


def _own_rows(grid: Grid, dated: list[int]) -> bool:
    """Whether the cells to the right of each column of dates are filled only where it is."""
    return all(
        np.count_nonzero(grid.filled[:, start + 1 : end].any(axis=1) & ~grid.filled[:, start]) < 12
        for start, end in pairwise([*dated, grid.width])
    )


def _sections(grid: Grid, column: int, span: range, dates: Dates) -> Iterator[Block]:
    """Split the rows wherever a new header interrupts them."""
    filled = grid.filled[:, span.start : span.stop]
    valued = filled.sum(axis=1) > grid.filled[:, column]
    days = _merged_cells_filled(dates.days, valued & ~grid.filled[:, column])
    rows = np.flatnonzero(~np.isnat(days) & valued)
    others = np.flatnonzero(filled.any(axis=1) & np.isnat(days))
    if not rows.size:
        return

    def lines(numbers: np.ndarray) -> list[Line]:
        found = grid.texts(numbers[-_HEAD_ROWS:], span)
        return [{at: text for at, text in zip(span, row, strict=True) if text} for row in found]

    positions, firsts = np.unique(np.searchsorted(rows, others), return_index=True)
    heads: dict[int, list[Line]] = {0: []}
    skipped: dict[int, list[int]] = {0: []}
    for at, gap in zip(positions.tolist(), np.split(others, firsts[1:]), strict=False):
        current, found = next(reversed(heads)), lines(gap)
        if all(line in heads[current] for line in found):
            continue  # the header again, as on each printed page
        data = [n for n, line in enumerate(found) if _is_data(line, column)]
        if at == 0:  # undated rows of data just under the header are no part of it
            header = len(found) - len([n for n in data if n > 0 and len(found) - n <= len(data)])
            heads[0], skipped[0] = found[:header], gap[gap.size - len(found) + header :].tolist()
        elif at < rows.size and _is_header(head := found[max(data, default=-1) + 1 :], column):
            heads[at], skipped[at] = head, []
        else:
            skipped[current] += gap.tolist()

    for (start, end), head in zip(pairwise([*heads, rows.size]), heads.values(), strict=True):
        body = rows[start:end]
        notes = [*grid.notes, *dates.notes, *_undated(grid, column, skipped[start], body, valued)]
        body, head, length_notes = _checked_lengths(grid, body, head, column)
        if body.size:
            own = dates._replace(days=days[body])
            yield Block(grid, body, own, column, span, head, (*notes, *length_notes))


def _merged_cells_filled(days: np.ndarray, blank: np.ndarray) -> np.ndarray:
    """Where most rows have no date, each date stands for the rows under it too."""
    dated = ~np.isnat(days)
    if np.count_nonzero(blank[dated.argmax() :]) < 0.9 * np.count_nonzero(dated):
        return days
    return days[np.maximum.accumulate(np.where(blank, 0, np.arange(days.size)))]


def _is_data(line: Line, column: int) -> bool:
    """Whether a row without a date holds amounts. Firms may have whole numbers for names."""
    label = line.get(column, "")
    if vocabulary.is_date_word(label) or vocabulary.name_rank(label) is not None:
        return False
    values = [text for at, text in line.items() if at != column and is_number(text)]
    amounts = any(re.search(r"\d[.,]\d+%?$", text) for text in values)
    return len(values) > len(line) / 3 and (amounts or label[:1].isdigit())


def _is_header(lines: list[Line], column: int) -> bool:
    """Whether rows amid the data name the columns anew, or the firm that follows."""
    cells = [text for line in lines for at, text in line.items() if at != column]
    named = sum(map(is_word, cells)) > len(cells) / 2
    return named and not any(line.get(column, "")[:1].isdigit() for line in lines[-1:])


def _undated(
    grid: Grid, column: int, rows: list[int], body: np.ndarray, valued: np.ndarray
) -> list[str]:
    """A note on the rows left out. Too many amid the data mean that the dates were misread."""
    amid = [row for row in rows if row < body[-1] and valued[row]]
    if len(amid) > max(3, body.size / 10):
        ((text,),) = grid.texts(amid[:1], [column])
        case = f"such as {quoted(text)} in {grid.line(amid[0])}"
        cause = f"{counted(len(amid), 'row')} have no date that can be read, {case}."
        raise InputError(cause, "Set the date column or the date order, or mend them.")
    if not rows:
        return []
    starts = (next(filter(None, cells), "") for cells in grid.texts(rows[:3]))
    shown = [f"{grid.line(row)} ({quoted(next(starts), 24)})" for row in rows[:3]]
    return [f"Left out for want of a date: {listed([*shown, *rows[3:]], 3)}."]


def _checked_lengths(
    grid: Grid, rows: np.ndarray, head: list[Line], date_column: int
) -> tuple[np.ndarray, list[Line], list[str]]:
    """Lines longer or shorter than the header may have values in the wrong columns. Returns the
    rows that can be trusted, the head set squarely over them, and notes."""
    if grid.lengths is None or not head:
        return rows, head, []
    lengths, header = grid.lengths[rows], head[-1]
    above = np.flatnonzero(grid.filled[: rows[0]].any(axis=1))[-len(head) :]
    width = int(grid.lengths[above].max())
    if grid.separator == " ":  # titles were split into words too
        head = [*({date_column: " ".join(line.values())} for line in head[:-1]), header]
        width = int(grid.lengths[above[-1]])
    overflowing = grid.filled[rows, width:].any(axis=1)

    labels_dates = vocabulary.is_date_word(header.get(date_column, "date"))
    one_short = max(header, default=0) < width and lengths.max() == width + 1 == lengths.min()
    if overflowing.any() and one_short and not labels_dates:
        # R and fixed-width files leave out the heading of the first column.
        return rows, [*head[:-1], {column + 1: text for column, text in header.items()}], []
    if overflowing.any():
        cause = f"Row {rows[overflowing.argmax()] + 1} has more cells than the header."
        raise InputError(cause, "Put numbers that hold the separator in quotes, or set it.")

    short = lengths < min(width, np.median(lengths))
    if grid.separator == " " and (lengths < max(header, default=0) + 1).any():
        cause = f"Row {rows[lengths.argmin()] + 1} has fewer cells than the header."
        raise InputError(cause, "Spaces do not show which are missing: save it with commas.")
    if short[-1] and short.sum() == 1:
        return rows[:-1], head, [f"Row {rows[-1] + 1}, the last, is cut short and was left out."]
    note = "Cells are lacking, so the last columns count as missing, in row"
    return rows, head, mention(note, rows[short] + 1, 3)
