"""First stage: bytes into `Cells`, through archives, encodings, separators and sheets.

`numbers` and `dates` read single cells, for the next stage and for other readers of files.
"""

from collections.abc import Iterator
from typing import NamedTuple

from fmqr_core.errors import InputError
from fmqr_core.progress import Progress, silent
from fmqr_core.sources.files import Options, limits
from fmqr_core.sources.files.cells.archives import opened
from fmqr_core.sources.files.cells.dates import DateParts, date_parts, is_date
from fmqr_core.sources.files.cells.grid import TEXT, Grid, Line, tidy
from fmqr_core.sources.files.cells.numbers import (
    decimal_mark,
    is_missing,
    is_number,
    is_word,
    likely_mark,
    number,
    numbers,
)
from fmqr_core.sources.files.cells.workbooks import grids
from fmqr_core.sources.files.log import ReadLog, naming
from fmqr_core.sources.files.upload import Sources, as_list

__all__ = ["TEXT", "Cells", "DateParts", "Grid", "Line", "date_parts", "decimal_mark"]
__all__ += ["is_date", "is_missing", "is_number", "is_word", "likely_mark", "number", "numbers"]
__all__ += ["read_cells", "tidy"]

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 15, 30


class Cells(NamedTuple):
    """One plain file, with a grid of text for each of its sheets.

    An `unasked` one came in a folder or an archive, and need not hold data.
    """

    name: str
    sheets: list[Grid]
    unasked: bool = False


def read_cells(
    sources: Sources,
    options: Options | None = None,
    log: ReadLog | None = None,
    progress: Progress = silent,
) -> Iterator[Cells]:
    """The files in these files, archives and folders, one at a time to spare memory."""
    log, size, cells, failure = log or ReadLog(), 0, 0, None
    for done, file, unasked in opened(as_list(sources), log):
        progress(done, f"Reading {file.name}")
        try:
            with naming(file.name):
                limits.check_unpacked(size := size + len(file.data))
                sheets = grids(file.data, options or Options())
                limits.check_cells(cells := cells + sum(len(grid.cells) for grid in sheets))
        except InputError as error:
            if not unasked or isinstance(error, limits.LimitError):
                raise
            log.note(f"Left out. {error}")
            failure = failure or error
            continue
        for grid in sheets:
            top = range(grid.height)[:_PREVIEW_ROWS], range(grid.width)[:_PREVIEW_COLUMNS]
            log.open(grid.sheet, file.name, grid.texts(*top))
        yield Cells(file.name, sheets, unasked)
    if failure and not cells:
        raise failure
