"""One field for many firms: what every layout is turned into."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import counted, listed, quoted
from fmqr_core.sources.files import Options, Sheet, guessed, limits
from fmqr_core.sources.files.cells import Grid, decimal_mark, likely_mark, numbers
from fmqr_core.sources.files.vocabulary import QUOTES, Field, money_unit, scale_of


@dataclasses.dataclass(frozen=True, eq=False)
class Table:
    """`values` is ascending, unique dates x firms; a snapshot has one row, whose date is NaT.

    `heading` is the file's word for the field; if `titled`, only a title or name suggests it.
    `percent` says that the cells had percent signs, and so are fractions now. `aliases` maps other
    names to the firms. `notes` are for the user only if the table is used. `beside` are
    the tables of its sheet; an `aside` is, by its sheet's name, of something other than its firm.
    """

    values: pd.DataFrame
    field: Field
    heading: str
    sheet: Sheet
    titled: bool = False
    percent: bool = False
    aliases: Mapping[str, str] = dataclasses.field(default_factory=dict)
    notes: Sequence[str] = ()
    beside: Sequence["Table"] = dataclasses.field(default=(), repr=False)
    aside: bool = False

    def companion(self, field: str) -> "Table | None":
        """The best table of another field in the same sheet, for some of the same firms."""
        found = (one for one in self.beside if one.field.name == field)
        shared = [one for one in found if one.values.columns.isin(self.values.columns).any()]
        return min(shared, key=lambda one: one.field.rank, default=None)


def snapshot(values: np.ndarray, firms: Sequence[str]) -> pd.DataFrame:
    """One undated value for each firm, as a Table holds it."""
    return pd.DataFrame(values[None], pd.DatetimeIndex([pd.NaT]), firms, dtype=values.dtype)


class Amounts:
    """Reads some rows of a grid as numbers, with one decimal mark for all their columns."""

    def __init__(
        self, grid: Grid, rows: np.ndarray, columns: Sequence[int], options: Options
    ) -> None:
        self._grid, self._rows, self._told = grid, rows, options.decimal is not None
        self._notes: list[str] = []
        self._mark = options.decimal or self._shown_mark(columns)
        grid.sheet.record("decimal mark", "point" if self._mark == "." else "comma")

    def read(self, columns: Sequence[int], heading: str) -> tuple[np.ndarray, bool, list[str]]:
        """Rows x columns, NaN where missing; whether they had percent signs; and notes."""
        values = np.empty((len(self._rows), len(columns)), order="F")
        scale = scale_of(money_unit(heading))
        signs, failures, examples = 0, 0, list[str]()
        for at, column in enumerate(columns):
            read = numbers(self._grid.column(column, self._rows), self._mark, self._told, scale)
            values[:, at] = read.values
            signs, failures = signs + read.percent, failures + read.unreadable.size
            if read.unreadable.size and len(examples) < 3:
                row = self._rows[read.unreadable[0]]
                text = self._grid.texts([row], [column])[0][0]
                examples.append(f"{quoted(text, 24)} in {self._grid.address(row, column)}")
        notes = list(self._notes)
        if failures:
            cells = f"{counted(failures, 'cell')}, such as {listed(examples)}"
            notes.append(f"Text that is no number counts as missing in {cells}.")
        return values, signs > len(columns) / 2, notes

    def _shown_mark(self, columns: Sequence[int]) -> str:
        across = list(columns)[:: max(1, len(columns) // 20)][:40]
        for count in (min(15, 60 // max(1, len(across))), 15, 1_000):
            down = self._rows[:: max(1, len(self._rows) // count)]
            texts = [text for row in self._grid.texts(down, across) for text in row]
            if mark := decimal_mark(texts):
                return mark
        mark, example = likely_mark(texts, self._grid.separator)
        if example:
            role = "a decimal mark" if mark in example else "a thousands mark"
            cause = f"The mark in numbers such as {quoted(example)} was guessed to be {role}."
            self._notes.append(guessed("decimal mark", cause))
        return mark


def by_date(
    values: np.ndarray, days: np.ndarray, firms: Sequence[str], field: Field
) -> tuple[pd.DataFrame, list[str]]:
    """Rows x firms in any order, as a Table holds them, and notes on repeated dates."""
    steps = np.diff(days).astype(int)
    if (steps > 0).all() or (steps < 0).all():
        order = slice(None, None, -1 if steps[:1].sum() < 0 else 1)
        return pd.DataFrame(values[order], _index(days[order]), firms, copy=False), []
    rows, columns = np.nonzero(~np.isnan(values))
    return pivoted(values[rows, columns], days[rows], columns, firms, field)


def pivoted(
    values: np.ndarray, days: np.ndarray, owners: np.ndarray, firms: Sequence[str], field: Field
) -> tuple[pd.DataFrame, list[str]]:
    """As `by_date`, from single values, each with its day and its firm's position in `firms`."""
    known = ~np.isnan(values)
    values, owners = values[known], owners[known]
    rows, dates = pd.factorize(days[known].astype(np.int64), sort=True)
    limits.check_cells(len(dates) * len(firms))
    table = np.full((len(dates), len(firms)), np.nan, order="F")
    table[rows, owners] = values
    index = _index(dates.astype("datetime64[D]"))

    def cases(chosen: np.ndarray) -> str:
        places = dict.fromkeys(zip(owners[chosen].tolist(), rows[chosen].tolist(), strict=True))
        first = [f"{firms[owner]} on {index[row]:%Y-%m-%d}" for owner, row in list(places)[:3]]
        return listed([*first, *list(places)[3:]], 3)

    notes = []
    if np.count_nonzero(~np.isnan(table)) < values.size:
        later = pd.Index(rows * len(firms) + owners).duplicated()
        table[rows[~later], owners[~later]] = values[~later]
        differing = ~np.isclose(table[rows, owners], values, rtol=1e-6, atol=0)
        if (repeated := later & ~differing).any():
            which = f": {cases(repeated)}" if field.name in QUOTES else ""
            notes.append(f"Duplicate rows count once{which}.")
        if differing.any() and field.name not in (*QUOTES, "other"):
            notes.append(f"Where duplicate rows differ, the first counts: {cases(differing)}.")
        elif differing.sum() > max(2 * len(firms), values.size / 20):
            cause = f"Many dates have several different values, as for {cases(differing)}."
            raise InputError(cause, "Set the firm column. Note that intraday data cannot be used.")
        elif differing.any():
            table[rows[differing], owners[differing]] = np.nan
            notes.append(f"Where a date's values differ, it counts as missing: {cases(differing)}.")
    return pd.DataFrame(table, index, firms, copy=False), notes


def _index(days: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(days.astype("datetime64[us]"), name="date")
