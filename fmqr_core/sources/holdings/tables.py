"""The tables of a sheet: where each begins, and which role each of its columns has."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files.cells import (
    Grid,
    decimal_mark,
    is_word,
    likely_mark,
    number,
    numbers,
    tidy,
)
from fmqr_core.sources.holdings.words import currency_in, role_of, scale_in

SIZES = ("value", "amount", "weight", "quantity", "position")
_NAMING = ("ticker", "name")
# Digits, with at most a currency before them and a unit after.
_FIGURE = (
    r"^[^\pL\d]*(\pL{1,3}[^\pL\d]+|[A-Z]{3})?[.,]?[\d０-９][^\pL]*"
    r"([eE][-+]?\d+|\pL{0,3}|[mb]illion)\PL{0,2}$"
)
_THOUSANDS = r"^\W*(x ?\W?1,?000|000s?)\W*$"
_SAMPLE = 100  # cells that tell the decimal mark
_WIDEST = 100  # no list of holdings has more headings


@dataclass(eq=False)
class Table:
    """The `rows` of a grid that stand under `headings`.

    `figures` marks the grid's cells that look like numbers. `titles` gives, by row, the line of
    words that last stood alone above it, such as "Bonds". `parts` counts, for each of `rows`, how
    often the headings have come again.
    """

    grid: Grid
    figures: np.ndarray
    titles: list[str]
    headings: list[str]
    rows: np.ndarray
    parts: list[int]
    _texts: dict[int, list[str]] = field(default_factory=dict)

    @cached_property
    def roles(self) -> list[str | None]:
        """By column. The reader fills in those that only the cells show."""
        return [role_of(heading) for heading in self.headings]

    @cached_property
    def row_titles(self) -> list[str]:
        """The title above each of `rows`."""
        return [self.titles[row] for row in self.rows.tolist()]

    @property
    def section(self) -> str:
        """Its name, in a statement that has sections."""
        return self.headings[0].lower() if _is_section(self.headings) else ""

    @property
    def of_trades(self) -> bool:
        """Whether it lists what was bought, sold or paid. One such word alone proves nothing."""
        telling = self.columns("trade", "dated", "as_of")
        return bool(self.columns("trade") and telling[1:] and not self.columns("value"))

    def columns(self, *roles: str | None) -> list[int]:
        """Those with any of these roles."""
        return [at for at, role in enumerate(self.roles) if role in roles]

    def figures_in(self, *roles: str) -> np.ndarray:
        """Rows x the columns of these roles: whether the cell looks like a number."""
        return self.figures[:, self.columns(*roles)][self.rows]

    def texts(self, column: int) -> list[str]:
        """That column's cells."""
        if column not in self._texts:
            cells = self.grid.column(column, self.rows).to_pylist()
            tidied = {cell: tidy(cell)[:200] for cell in set(cells)}
            self._texts[column] = [tidied[cell] for cell in cells]
        return self._texts[column]

    def cells(self, *roles: str) -> list[str]:
        """The cells of the first column that has one of `roles`; blanks if there is none."""
        found = [at for role in roles for at in self.columns(role)]
        return self.texts(found[0]) if found else [""] * len(self.rows)

    def numbers(self, column: int, notes: list[str], scale: float = 1) -> np.ndarray:
        """That column's values, NaN where there is none. A doubtful decimal mark is noted."""
        cells = (
            self.grid.probes(column, _SAMPLE) if len(self.rows) > _SAMPLE else self.texts(column)
        )
        others = (text for line in self.grid.texts(self.rows[:20]) for text in line[:_SAMPLE])
        if (mark := decimal_mark(cells) or decimal_mark(others)) is None:
            # Nobody gives money to three decimals, so there 1.250 is more than a thousand.
            mark, doubtful = likely_mark(cells, self.grid.separator)
            either = next((m for text in cells if (m := re.search(r"\d([.,])\d{3}", text))), None)
            if either and "%" not in either.string and self.roles[column] not in ("weight", "rate"):
                counts = self.roles[column] in ("quantity", "price") and either[1] == mark == "."
                mark, doubtful = "," if either[1] == "." and not counts else ".", either.string
            if doubtful:
                notes.append(f"{quoted(doubtful)} was read as {number(doubtful, mark):g}.")
        whole = self.grid.column(column, self.rows)
        if mark == ".":  # Arrow reads 1250.5 many times faster than Python reads $1,250.5
            grouped = pc.match_substring_regex(whole, r"^[-+]?\$?\d{1,3}(,\d{3})*(\.\d+)?$")
            whole = pc.if_else(grouped, pc.replace_substring_regex(whole, "[$,]", ""), whole)
        return numbers(whole, mark, settled=True, scale=scale).values

    def title(self, column: int) -> str:
        """The column as a message names it."""
        return quoted(self.headings[column]) if self.headings[column] else f"column {column + 1}"


def tables_of(grid: Grid) -> Iterator[Table]:
    """Every table. Those with the same headings, as of several accounts, are one."""
    marks = pc.and_not(
        *(pc.match_substring_regex(grid.cells, one) for one in (_FIGURE, _THOUSANDS))
    )
    marks = marks.fill_null(False)
    figures = marks.to_numpy(zero_copy_only=False).reshape(grid.width, grid.height).T
    filled, worded = np.asarray(grid.filled.any(axis=1)), ~figures.any(axis=1)
    rows = np.flatnonzero(filled & worded)
    lines = dict(zip(rows.tolist(), grid.texts(rows, range(grid.width)[:_WIDEST]), strict=True))

    starts: dict[int, tuple[str, ...]] = {}
    heads, titles, title = np.zeros(grid.height, bool), [], ""
    for row in range(grid.height):
        if row in lines and not heads[row]:
            if span := _heading_rows(lines, row, apart=row == 0 or not filled[row - 1]):
                starts.pop(row - 1, None)
                starts[row], heads[span] = _joined(*(lines[one] for one in span)), True
            elif len(alone := [text for text in lines[row] if _is_title(text)]) == 1:
                title = alone[0]
        titles.append(title)
    if not starts:  # unknown headings are the last line of several words above the first figure
        first = int(np.argmin(worded))
        above = [row for row in lines if row < first and any(lines[row][1:])]
        starts[above[-1] if above else -1] = tuple(lines[above[-1]] if above else ())

    under: dict[tuple[str, ...], list[range]] = {}
    for (start, headings), end in zip(starts.items(), [*starts, grid.height][1:], strict=True):
        under.setdefault(headings, []).append(range(start + 1, end))
    used = (filled & ~heads).tolist()
    for headings, spans in under.items():
        if parts := {row: part for part, span in enumerate(spans) for row in span if used[row]}:
            padded = [*headings, *[""] * (grid.width - len(headings))]
            yield Table(grid, figures, titles, padded, np.array([*parts]), [*parts.values()])


def _heading_rows(lines: dict[int, list[str]], row: int, apart: bool) -> list[int]:
    """The rows of the headings that stand in `row`: it, with one above or a line of units below."""
    line, above, below = lines[row], lines.get(row - 1, []), lines.get(row + 1, [])
    span = [row]
    if sum(map(bool, above)) > 1 and _known(_joined(above, line)) > max(
        _known(line), _known(above)
    ):
        span = [row - 1, row]
    roles = set(map(role_of, _joined(*(lines[one] for one in span))))
    sized = roles & {*SIZES, "trade"} and sum(map(bool, line)) > 1
    balances = roles >= {"cash", "currency"}
    if not ((sized and (apart or roles & {*_NAMING})) or balances or _is_section(line)):
        return []
    units = below and all(_is_unit(text) for text in below if text) and not below[0]
    return span + [row + 1] * bool(units)


def _is_section(headings: list[str]) -> bool:
    """A statement in sections names each in its first column, and marks its headings."""
    return [text.lower() for text in headings[1:2]] == ["header"]


def _joined(*lines: list[str]) -> tuple[str, ...]:
    return tuple(" ".join(parts).strip() for parts in zip(*lines, strict=True))


def _known(line: list[str] | tuple[str, ...]) -> int:
    return len({role_of(text) for text in line} - {None})


def _is_title(text: str) -> bool:
    return is_word(text) and not text.lower().startswith("as of ")


def _is_unit(text: str) -> bool:
    return bool(currency_in(text) or scale_in(text) > 1 or not re.search(r"\w\w", text))
