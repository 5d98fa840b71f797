"""Tables from a list of firms with one row each: a snapshot of facts."""

from itertools import chain

import numpy as np
import pandas as pd

from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files import letters, mention, names, vocabulary
from fmqr_core.sources.files.cells import Grid, is_date, is_number, tidy
from fmqr_core.sources.files.names import unambiguous
from fmqr_core.sources.files.options import FACTS, Options
from fmqr_core.sources.files.tables.headings import named_field
from fmqr_core.sources.files.tables.table import Amounts, Table, snapshot
from fmqr_core.sources.files.vocabulary import LAST_RANK, TEXTS, WORDS, Field, key, says

_WANTED = (*FACTS, "long_debt", "short_debt", "currency")


def listing_tables(grid: Grid, options: Options, dated: bool) -> list[Table]:
    """One snapshot for each fact; none if this is no such list.

    A `dated` grid is a list only if hardly a firm comes twice.
    """
    if not (found := _header(grid, options)):
        return []
    at, header, fields = found
    if not fields and (dated or not _only_names(header)):
        return []
    rows = np.flatnonzero(grid.filled[:, list(fields) or slice(None)].any(axis=1))
    rows = rows[rows > at]
    naming = _name_columns(grid, rows, header, fields)
    if not naming or says("vague", grid.texts(rows[:1], naming[:1])[0][0]):
        return []
    cells = grid.column(naming[0], rows)
    if dated and len(cells.unique()) < 0.7 * len(rows):
        return []
    firms = _texts(grid, naming[0], rows)
    others = (zip(_texts(grid, column, rows), firms, strict=True) for column in naming[1:])
    aliases = unambiguous(chain(*others))
    if (full := vocabulary.full_name_column({at: header[at] for at in naming[1:]})) is not None:
        fields = {full: Field("name", LAST_RANK)} | fields
    sheet = grid.sheet
    sheet.record("layout", "a list, one row for each firm")
    sheet.record("firms", f"column {quoted(header[naming[0]] or letters(naming[0]))}")
    return _snapshots(grid, rows, header, fields, firms, aliases, options)


def _header(grid: Grid, options: Options) -> tuple[int, list[str], dict[int, Field]] | None:
    """The row that names the most facts, its texts and those; None if they run down a column."""
    top = grid.texts(range(min(grid.height - 1, 20)), range(min(grid.width, 1_000)))
    found = [(at, row, facts_in(row, options)) for at, row in enumerate(top)]
    best = max(found, key=lambda one: (len(one[2]), sum(map(bool, one[1]))), default=None)
    return best if best and len(best[2]) >= len(facts_in(grid.probes(0, 20), options)) else None


def _only_names(header: list[str]) -> bool:
    """Whether the headings are those of a list of tickers and their firms' names."""
    ranked = [key(text) for text in header if vocabulary.name_rank(text) is not None]
    both = 0 < sum(word in WORDS["full_names"] for word in ranked) < len(ranked)
    return both and not any(map(vocabulary.is_date_word, header))


def unnamed_tables(grid: Grid, options: Options) -> list[Table]:
    """One row of facts under their headings: they are of the firm that the file's place names."""
    rows = np.flatnonzero(grid.filled.any(axis=1))
    if len(rows) != 2 or not (fields := facts_in(header := grid.texts(rows[:1])[0], options)):
        return []
    if facts_in(grid.probes(0, 20)[1:], options):
        return []  # they run down the first column
    grid.sheet.record("layout", "the facts of one firm")
    firm = names.firm_in(grid.sheet.name or grid.sheet.file)
    return _snapshots(grid, rows[1:], header, fields, [firm], {}, options)


def facts_in(row: list[str], options: Options) -> dict[int, Field]:
    """By column, the facts that a row of headings names."""
    worded = (at for at, text in enumerate(row) if text and not text[0].isdigit())
    found = {at: named_field(row[at], options) for at in worded}
    if not any(vocabulary.name_rank(text) is not None and key(text) != "asset" for text in row):
        found = {at: one for at, one in found.items() if key(row[at]) != "asset"}  # it names them
    facts = {column: field for column, field in found.items() if field and field.name in _WANTED}
    telling = (facts[at].name != "currency" and row[at] != "EQ" for at in facts)  # EQ is a series
    return facts if any(telling) else {}


def _snapshots(
    grid: Grid,
    rows: np.ndarray,
    header: list[str],
    fields: dict[int, Field],
    firms: list[str],
    aliases: dict[str, str],
    options: Options,
) -> list[Table]:
    sheet = grid.sheet
    sheet.headings += filter(None, header)
    numeric = [column for column in fields if fields[column].name not in TEXTS]
    amounts, tables = Amounts(grid, rows, numeric, options), []
    for column, field in fields.items():
        percent, notes = False, list(grid.notes)
        if column in numeric:
            read, percent, said = amounts.read([column], header[column])
            values, notes = pd.Series(read[:, 0], firms), notes + said
        else:
            values = pd.Series([text or None for text in _texts(grid, column, rows)], firms, object)
        grouped = values[values.index != ""].groupby(level=0, sort=False)
        twice = grouped.nunique().loc[lambda counts: counts > 1].index
        notes += mention("Where a firm is listed twice, the first row counts", twice)
        first = grouped.first()
        frame = snapshot(first.to_numpy(), list(first.index))
        tables.append(Table(frame, field, header[column], sheet, False, percent, aliases, notes))
    return tables


def _name_columns(
    grid: Grid, rows: np.ndarray, header: list[str], fields: dict[int, Field]
) -> list[int]:
    """The columns that may name the firms, best first."""
    ranks = {}
    for column, heading in enumerate(header):
        rank = vocabulary.name_rank(heading)
        if column in fields or (rank is None and column > 2):
            continue
        filled = rows[grid.filled[rows, column]]
        probes = [text for (text,) in grid.texts(filled[:: max(1, len(filled) // 10)], [column])]
        amounts = sum(is_number(text) and (rank is None or not text.isalnum()) for text in probes)
        if probes and amounts + sum(map(is_date, probes)) <= len(probes) / 2:
            ranks[column] = (len(filled) < 0.9 * len(rows), 999 if rank is None else rank)
    return sorted(ranks, key=ranks.__getitem__)


def _texts(grid: Grid, column: int, rows: np.ndarray) -> list[str]:
    return [vocabulary.unescaped(tidy(cell)) for cell in grid.column(column, rows).to_pylist()]
