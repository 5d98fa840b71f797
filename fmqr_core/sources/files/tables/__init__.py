"""Second stage: cells into `Table`s of one field each, whatever the layout."""

from collections.abc import Iterable, Iterator

import numpy as np

from fmqr_core.errors import InputError, Message
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import limits, vocabulary
from fmqr_core.sources.files.cells import Cells, Grid, is_date, is_number
from fmqr_core.sources.files.log import ReadLog, Sheet, letters, naming
from fmqr_core.sources.files.options import Options, Question
from fmqr_core.sources.files.tables.blocks import Block, blocks
from fmqr_core.sources.files.tables.date_columns import ORDERS
from fmqr_core.sources.files.tables.listing import facts_in, listing_tables, unnamed_tables
from fmqr_core.sources.files.tables.long import by_field, firm_columns, long_tables
from fmqr_core.sources.files.tables.table import Table, snapshot
from fmqr_core.sources.files.tables.wide import wide_tables
from fmqr_core.sources.files.vocabulary import QUOTES, key

__all__ = ["Table", "find_tables", "snapshot"]


def find_tables(files: Iterable[Cells], options: Options, log: ReadLog) -> list[Table]:
    """The tables of all the files, in order. A named file of something else is refused."""
    tables, idle = [], []
    for name, sheets, unasked in files:
        try:
            with naming(name):
                tables += _file_tables(sheets, options, log)
        except InputError as error:
            if not (isinstance(error, _NoRows) or (unasked and _is_idle(error))):
                raise
            idle.append(error)
    if idle and not any(table.field.name in QUOTES for table in tables):
        questions = [error for error in idle if isinstance(error, Question)]
        if questions or not tables:
            raise (questions or idle)[0]
    log.note(*(f"Left out. {error}" for error in idle[:5]))
    log.name("Left out likewise", (str(error).partition(": ")[0] for error in idle[5:]), most=50)
    _check_overrides(options, log)
    return tables


def _file_tables(sheets: list[Grid], options: Options, log: ReadLog) -> list[Table]:
    """A sheet that cannot be read costs only itself, so long as another gives what is needed."""
    tables: list[Table] = []
    failures: list[tuple[Sheet, InputError]] = []
    for grid in sheets:
        try:
            tables += _sheet_tables(grid, options)
        except limits.LimitError:
            raise
        except InputError as error:
            failures.append((grid.sheet, error))
    serious = [(sheet, fault) for sheet, fault in failures if not isinstance(fault, _NoTable)]
    if not tables or (serious and not any(table.field.name in QUOTES for table in tables)):
        sheet, fault = (serious or failures)[0]
        if len(sheets) > 1:
            fault.args = (f"Sheet {quoted(sheet.name)}: {fault}",)
        raise fault
    for sheet, fault in serious:
        log.note(f"Left out. {fault}", about=sheet)
    return tables


class _NoTable(InputError):
    """A sheet of remarks, or of something else."""


class _NoRows(_NoTable):
    """What a failed download leaves."""


def _is_idle(error: InputError) -> bool:
    return isinstance(error, _NoTable) or getattr(error, "option", "") == "value_column"


def _sheet_tables(grid: Grid, options: Options) -> list[Table]:
    """Try dates down a column, then a list of firms; then both again, across the rows."""
    sheet, upright = grid.sheet, grid
    limits.check_columns(grid.width)
    if not grid.filled.any():
        raise _NoTable("Every cell is empty.", "Save the file again with its data.")
    for turned in (False, True) if grid.height <= limits.COLUMNS else (False,):
        grid = grid.transposed() if turned else grid
        if not turned and _dates_run_across(grid):
            continue
        try:
            found = blocks(grid, options)
        except InputError:  # a list's few dates, such as of listing, need not make sense
            if tables := listing_tables(grid, options, dated=True):
                return tables
            raise
        dates_first = found and not grid.filled[:, : found[0].date_column].any()
        tables = [] if dates_first else listing_tables(grid, options, dated=bool(found))
        if tables := tables or (list(_dated_tables(found, options)) if found else []):
            return tables
        if found and len(sheet.headings) > 1 and not sheet.name:
            raise Question(
                Message(
                    "No column is headed as prices, returns or facts.", "Set the value column."
                ),
                "value_column",
                sheet.headings,
            )
        if found:
            raise _NoTable(
                "There are dates, but no prices, returns or facts beside them.",
                "Check the separator.",
            )
    if tables := unnamed_tables(upright, options) or unnamed_tables(grid, options):
        return tables
    raise _what_is_lacking(upright, options)


def _what_is_lacking(grid: Grid, options: Options) -> _NoTable:
    rows = grid.texts(np.flatnonzero(grid.filled.any(axis=1))[:12], range(min(grid.width, 200)))
    dated = [row for row in rows if any(map(is_date, row))]
    headed = any(vocabulary.is_date_word(text) for row in rows for text in row)
    numeric = any(is_number(text) for row in rows[1:] for text in row)
    if len(dated) > 1 and not numeric:
        return _NoRows("There are dates, but no numbers, as after a failed download. Repeat it.")
    ends_in_header = headed and len(dated) < 3 and any(map(vocabulary.is_date_word, rows[-1]))
    if not numeric and (ends_in_header or (not dated and headed and len(rows) < 6)):
        return _NoRows(
            "There are headings, but no rows under them.", "Save the file with its data."
        )
    if not dated and not numeric and len(rows) == 1:
        return _NoTable(
            f"There is one line, and no rows under it: {quoted(' '.join(rows[0]), 80)}.",
            "Save the file with its data.",
        )
    if dated == rows[-1:]:
        return _NoTable("No column of dates can be made of one row. Returns need two dates.")
    if not dated and not headed and any(facts_in(row, options) for row in rows[:-1]):
        return _NoTable(
            "The firms' names are missing: there are facts, but no column says whose they are.",
            "Add a column of names or tickers.",
        )
    for row, column in np.ndindex(len(rows) - 1, len(rows[0])):
        if numeric and vocabulary.is_date_word(rows[row][column]):
            return _NoTable(
                f"No column of dates was found: {quoted(rows[row][column])} holds such texts as "
                f"{quoted(rows[-1][column])}.",
                "Write them as in 2024-01-31.",
            )
    if sum(map(is_number, rows[-1])) > len(rows[-1]) / 2:
        return _NoTable(
            "No column of dates was found beside the numbers.", "Add one, or set the date column."
        )
    return _NoTable(
        "No column of dates was found, nor a list of firms with facts such as market value or "
        "sector.",
        "Add dates or headings, or set the date column or the separator.",
    )


def _dates_run_across(grid: Grid) -> bool:
    """Whether one of the first rows is nearly all different dates, and the next is not."""
    columns = range(grid.width // 2, grid.width, max(1, grid.width // 16))
    rows = grid.texts(range(min(grid.height, 12)), columns)
    dated = [len(set(row)) == len(row) > 1 and all(map(is_date, row)) for row in rows]
    down = grid.probes(0) if grid.width else []
    return sum(dated) == 1 and sum(map(is_date, down)) <= len(down) / 2


def _dated_tables(found: list[Block], options: Options) -> Iterator[Table]:
    sheet = found[0].grid.sheet
    stacked = len({block.date_column for block in found}) < len(found)
    if stacked:
        sheet.parts += [block.titles[0] for block in found if block.titles]
        found = [
            one for one in found if key(options.sheet or "?") in map(key, one.titles[:1])
        ] or found
    for whole in found:
        heading = next(
            (line[whole.date_column] for line in whole.head[-1:] if whole.date_column in line), ""
        )
        sheet.headings += [heading] if heading else []
        for block in by_field(whole, options):
            if columns := firm_columns(block, options):
                tables = long_tables(block, columns, options)
            else:
                tables = wide_tables(block, options, alone=len(found) == 1)
            if tables and "dates" not in sheet.how:
                column = block.date_column
                where = f"row {column + 1}" if block.grid.flipped else f"column {letters(column)}"
                sheet.record(
                    "dates", ", ".join(filter(None, [where, ORDERS.get(block.dates.order)]))
                )
            yield from tables


def _check_overrides(options: Options, log: ReadLog) -> None:
    """An override that names nothing in the files must not pass in silence."""
    parts = [name for sheet in log.sheets for name in sheet.parts]
    headings = [text for sheet in log.sheets for text in sheet.headings]
    for option in ("sheet", "date_column", "firm_column", "value_column"):
        value, known = getattr(options, option), parts if option == "sheet" else headings
        if value and vocabulary.key(value) not in map(vocabulary.key, known):
            choices = list(dict.fromkeys(known))
            remedy = f"Choose from {listed(map(quoted, choices))}" if choices else "Leave it unset"
            raise Question(
                f"There is no {option.replace('_', ' ')} {quoted(value)}. {remedy}.",
                option,
                choices,
            )
