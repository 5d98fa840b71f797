"""A sheet of cells as text: what every file format is turned into first."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fmqr_core.sources.files import Sheet, letters, limits

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))
TEXT = pa.large_string()
Positions = Sequence[int] | np.ndarray
Line = dict[int, str]
"""The filled cells of one row, by column."""


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells` runs down each column in turn, null where blank; Arrow keeps millions of them cheap.

    `sheet` is its entry in the log. `lengths` counts the cells in each line of a text
    file whose lines differ.
    """

    cells: pa.Array
    height: int
    width: int
    sheet: Sheet = field(default_factory=Sheet)
    separator: str = ""
    lengths: np.ndarray | None = None
    flipped: bool = False
    notes: tuple[str, ...] = ()

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[str]]) -> "Grid":
        """From rows of any lengths."""
        pieces, counts, remaining = [pa.array([], TEXT)], list[int](), iter(rows)
        while batch := list(islice(remaining, 500)):
            pieces.append(pa.array(chain.from_iterable(batch), TEXT))
            counts.extend(map(len, batch))
        lengths, width = np.array(counts, dtype=np.int64), max(counts, default=0)
        limits.check_cells(len(lengths) * width)
        across = np.arange(width)[:, None]
        places = (np.cumsum(lengths) - lengths + across).ravel()
        index = pa.array(places, mask=(across >= lengths).ravel())
        cells = trimmed(pa.concat_arrays(pieces).take(index))
        return cls(cells, len(lengths), width, lengths=lengths)

    @cached_property
    def filled(self) -> np.ndarray:
        """Rows x columns: where there is text."""
        valid = self.cells.is_valid().to_numpy(zero_copy_only=False)
        return valid.reshape(self.width, self.height).T

    def column(self, column: int, rows: np.ndarray | None = None) -> pa.Array:
        """One column, or its cells in these ascending rows."""
        whole = self.cells.slice(column * self.height, self.height)
        if rows is None:
            return whole
        if len(rows) and rows[-1] - rows[0] + 1 == len(rows):
            return whole.slice(rows[0], len(rows))
        return whole.take(rows)

    def texts(self, rows: Positions, columns: Positions | None = None) -> list[list[str]]:
        """A few rows as trimmed strings."""
        across = np.arange(self.width) if columns is None else np.asarray(columns, dtype=np.int64)
        index = np.asarray(rows, dtype=np.int64)[:, None] + across * self.height
        flat = [tidy(cell) for cell in self.cells.take(index.ravel()).to_pylist()]
        return [flat[at * len(across) : (at + 1) * len(across)] for at in range(len(index))]

    def probes(self, column: int, count: int = 12) -> list[str]:
        """A few of a column's texts, evenly spread."""
        rows = np.flatnonzero(self.filled[:, column])
        rows = rows[:: max(1, len(rows) // count)]
        return [tidy(cell) for cell in self.cells.take(rows + column * self.height).to_pylist()]

    def find(self, heading: str) -> int | None:
        """The column that has this text near its top, whatever the case."""
        wanted = tidy(heading).casefold()
        for row in self.texts(range(min(self.height, 40))):
            if wanted in (cells := [text.casefold() for text in row]):
                return cells.index(wanted)
        return None

    def transposed(self) -> "Grid":
        index = np.arange(len(self.cells)).reshape(self.width, self.height).T.ravel()
        shape = self.cells.take(index), self.width, self.height
        return Grid(*shape, self.sheet, self.separator, flipped=True, notes=self.notes)

    def line(self, row: int) -> str:
        """Where a row is, as the user sees the file."""
        return f"column {letters(row)}" if self.flipped else f"row {row + 1}"

    def address(self, row: int, column: int) -> str:
        """Where a cell is, as in "B7"."""
        row, column = (column, row) if self.flipped else (row, column)
        return f"{letters(column)}{row + 1}"


def trimmed(cells: pa.Array) -> pa.Array:
    """Without spaces at either end, and null where nothing is left."""
    cells = pc.utf8_trim_whitespace(cells)
    return pc.if_else(pc.equal(cells, ""), None, cells)


def tidy(cell: str | None) -> str:
    """A cell's text without stray spaces, invisible marks, or the ="..." that keeps zeros."""
    if not cell:
        return ""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
    cell = " ".join(cell.replace("\0", "").split())
    return cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' and cell.count('"') == 2 else cell
