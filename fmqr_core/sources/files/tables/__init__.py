"""Second stage: cells into `Table`s of one field each, whatever the layout."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import Options, limits, vocabulary
from fmqr_core.sources.files.cells import Cells, Grid, is_date, is_number
from fmqr_core.sources.files.log import ReadLog, Sheet, letters, naming
from fmqr_core.sources.files.rules import Question, asked
from fmqr_core.sources.files.tables.blocks import Block, blocks
from fmqr_core.sources.files.tables.date_columns import ORDERS
from fmqr_core.sources.files.tables.days import days_joined
from fmqr_core.sources.files.tables.listing import facts_in, listing_tables, unnamed_tables
from fmqr_core.sources.files.tables.long import firm_columns, long_tables
from fmqr_core.sources.files.tables.rows import by_field, main_listings
from fmqr_core.sources.files.tables.table import Table, snapshot
from fmqr_core.sources.files.tables.wide import wide_tables
from fmqr_core.sources.files.vocabulary import QUOTES, is_date_word, key

__all__ = ["Table", "find_tables", "snapshot"]


def find_tables(files: Iterable[Cells], options: Options, log: ReadLog) -> list[Table]:
    """The tables of all the files, in order. A named file of something else is refused."""
    tables, idle = [], []
    for name, sheets, unasked in days_joined(files, options):
        try:
            with naming(name):
                tables += _file_tables(sheets, options, log)
        except InputError as error:
            other = isinstance(error, _NoTable) or getattr(error, "option", "") == "value_column"
            if not (isinstance(error, _NoRows) or (unasked and other)):
                raise
            idle.append(error)
    if idle and not any(table.field.name in QUOTES for table in tables):
        questions = [error for error in idle if isinstance(error, Question)]
        if questions or not tables:
            raise (questions or idle)[0]
    log.note(*(error.message.after("Left out. ") for error in idle[:5]))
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
            fault.args = (fault.message.after(f"Sheet {quoted(sheet.name)}: "),)
        raise fault
    for sheet, fault in serious:
        log.note(fault.message.after("Left out. "), about=sheet)
    return tables


class _NoTable(InputError):
    """A sheet of remarks, or of something else."""


class _NoRows(_NoTable):
    """What a failed download leaves."""


def _sheet_tables(grid: Grid, options: Options) -> list[Table]:
    """Try dates down a column, then a list of firms; then both again, across the rows."""
    limits.check_columns(grid.width)
    if not grid.filled.any():
        raise _NoTable("Every cell is empty.", "Save the file again with its data.")
    if not _dates_run_across(grid) and (tables := _upright_tables(grid, options)):
        return tables
    turned = grid.transposed() if grid.height <= limits.COLUMNS else None
    tables = _upright_tables(turned, options) if turned else []
    if tables := tables or unnamed_tables(grid, options) or unnamed_tables(turned or grid, options):
        return tables
    raise _what_is_lacking(grid, options)


def _upright_tables(grid: Grid, options: Options) -> list[Table]:
    try:
        found = blocks(grid, options)
    except InputError:  # a list's few dates, such as of listing, need not make sense
        if tables := listing_tables(grid, options, dated=True):
            return tables
        raise
    dates_first = found and not grid.filled[:, : found[0].date_column].any()
    tables = [] if dates_first else listing_tables(grid, options, dated=bool(found))
    if tables or not found or (tables := list(_dated_tables(found, options))):
        return tables
    if len(grid.sheet.headings) > 1 and not grid.sheet.name:
        cause = "No column is headed as prices, returns or facts."
        raise asked("no known heading", cause, grid.sheet.headings)
    cause = "There are dates, but no prices, returns or facts beside them."
    raise _NoTable(cause, "Check the separator.")


def _what_is_lacking(grid: Grid, options: Options) -> _NoTable:
    rows = grid.texts(np.flatnonzero(grid.filled.any(axis=1))[:12], range(min(grid.width, 200)))
    dated = [row for row in rows if any(map(is_date, row))]
    headed = [(at, c) for at, row in enumerate(rows) for c, t in enumerate(row) if is_date_word(t)]
    numeric = any(map(is_number, chain(*rows[1:])))
    if not numeric and (fault := _no_numbers(rows, len(dated), headed)):
        return fault
    if dated == rows[-1:]:
        return _NoTable("No column of dates can be made of one row. Returns need two dates.")
    if not (dated or headed) and any(facts_in(row, options) for row in rows[:-1]):
        cause = "The firms' names are missing: there are facts, but no column says whose they are."
        return _NoTable(cause, "Add a column of names or tickers.")
    why = ", nor a list of firms with facts such as market value or sector"
    if numeric and headed:
        at, column = headed[0]
        why = f": {quoted(rows[at][column])} holds such texts as {quoted(rows[-1][column])}"
    remedy = "Write them as in 2024-01-31, or set the date column or the separator."
    return _NoTable(f"No column of dates was found{why}.", remedy)


def _no_numbers(
    rows: list[list[str]], dated: int, headed: list[tuple[int, int]]
) -> _NoTable | None:
    again = "Save the file again with its data."
    if dated > 1:
        return _NoRows("There are dates, but no numbers, as after a failed download.", "Repeat it.")
    if headed and (headed[-1][0] == len(rows) - 1 or (not dated and len(rows) < 6)):
        return _NoRows("There are headings, but no rows under them.", again)
    line = f"There is one line, and no rows under it: {quoted(' '.join(rows[0]), 80)}."
    fault = _NoRows if any(map(vocabulary.field_of, rows[0])) else _NoTable  # a holiday's file
    return fault(line, again) if not dated and len(rows) == 1 else None


def _dates_run_across(grid: Grid) -> bool:
    """Whether one of the first rows is nearly all different dates, and the next is not."""
    columns = range(grid.width // 2, grid.width, max(1, grid.width // 16))
    rows = grid.texts(range(min(grid.height, 12)), columns)
    dated = [len(set(row)) == len(row) > 1 and all(map(is_date, row)) for row in rows]
    down = grid.probes(0) if grid.width else []
    return sum(dated) == 1 and sum(map(is_date, down)) <= len(down) / 2


def _dated_tables(found: list[Block], options: Options) -> Iterator[Table]:
    sheet = found[0].grid.sheet
    if len({block.date_column for block in found}) < len(found):  # one under another
        sheet.parts += [title for block in found for title in block.titles[:1]]
        chosen = [one for one in found if key(options.sheet or "?") in map(key, one.titles[:1])]
        found = chosen or found
    for whole in found:
        sheet.headings += filter(None, [line.get(whole.date_column) for line in whole.head[-1:]])
        for block in by_field(main_listings(whole, options), options):
            if columns := firm_columns(block, options):
                tables = long_tables(block, columns, options)
            else:
                tables = wide_tables(block, options, alone=len(found) == 1)
            if tables:
                sheet.how.setdefault("dates", _where_dated(block))
            yield from tables


def _where_dated(block: Block) -> str:
    column = block.date_column
    where = f"row {column + 1}" if block.grid.flipped else f"column {letters(column)}"
    return ", ".join(filter(None, [where, ORDERS.get(block.dates.order)]))


def _check_overrides(options: Options, log: ReadLog) -> None:
    """An override that names nothing in the files must not pass in silence."""
    parts = [name for sheet in log.sheets for name in sheet.parts]
    headings = [text for sheet in log.sheets for text in sheet.headings]
    for option in ("sheet", "date_column", "firm_column", "value_column"):
        value, known = getattr(options, option), parts if option == "sheet" else headings
        if value and vocabulary.key(value) not in map(vocabulary.key, known):
            choices = list(dict.fromkeys(known))
            remedy = f"Choose from {listed(map(quoted, choices))}" if choices else "Leave it unset"
            cause = f"There is no {option.replace('_', ' ')} {quoted(value)}."
            raise Question(cause, option, choices, f"{remedy}.")
