"""Workbooks into Grids, and the choice of format by a file's first bytes."""

import io
import re
import zipfile
from dataclasses import replace

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files import Options, Sheet, limits, mention
from fmqr_core.sources.files.cells import frames
from fmqr_core.sources.files.cells.grid import Grid
from fmqr_core.sources.files.cells.text import split_again, text_grid
from fmqr_core.sources.files.vocabulary import says

_MARKS = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "Parquet file": rb"PAR1",
    "Stata file": rb"<stata_dta>|[f-s][\x01\x02]\x01",
    "JSON": rb'(\xef\xbb\xbf)?\s*(\{\s*["}]|\[\s*[][{])',
}
_FRAMES = {"Parquet file": frames.parquet, "Stata file": frames.stata, "JSON": frames.records}
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


def grids(data: bytes, options: Options) -> list[Grid]:
    """One grid for each sheet of a plain file."""
    what = next((name for name, mark in _MARKS.items() if re.match(mark, data[:400])), None)
    if what is None:
        return [text_grid(data, options)]
    try:
        return _workbook(data, options) if what == "workbook" else [_FRAMES[what](data)]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # damage raises errors of many kinds, even Rust panics
        cause = f"The {what} is damaged, locked or holds no table."
        raise InputError(cause, "Save it again, or as CSV.") from None


def _workbook(data: bytes, options: Options) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if data.startswith(b"PK"):
        _check_extent(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    found, blank, cells = [], list[str](), 0
    for about in book.sheets_metadata:
        shown = about.visible == SheetVisibleEnum.Visible or about.name == options.sheet
        if about.typ != SheetTypeEnum.WorkSheet or not shown:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end is None:
            blank += [] if says("unnamed_sheet", about.name) else [quoted(about.name)]
            continue
        limits.check_cells(cells := cells + (sheet.end[0] + 1) * (sheet.end[1] + 1))
        rows = sheet.to_python(skip_empty_area=False)
        grid = Grid.from_rows([_spelled(cell) for cell in row] for row in rows)
        grid = split_again(grid, options)
        found.append(replace(grid, sheet=Sheet("", about.name, {"format": "workbook"})))
    if not found:
        raise InputError("The workbook is empty.", "Save it again with its data.")
    notes = tuple(mention("Left out, since the sheet is empty", blank))
    return [replace(grid, notes=notes) for grid in found]


def _check_extent(data: bytes) -> None:
    """Calamine fills the whole rectangle up to a sheet's farthest cell, so measure that first."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if "worksheets/" not in name or not name.endswith(".xml"):
                continue
            height = width = 0
            with archive.open(name) as sheet:
                while piece := sheet.read(2**22):
                    cells = _FILLED_CELL.findall(piece)
                    height = max([height, *(int(row) for _, row in cells[-1:])])
                    width = max([width, *map(_column_number, {column for column, _ in cells})])
                    limits.check_cells(height * width)


def _column_number(letters: bytes) -> int:
    return sum(26**at * (letter - ord("A") + 1) for at, letter in enumerate(reversed(letters)))


def _spelled(cell: object) -> str:
    """A typed cell as text that reads back in only one way."""
    if not isinstance(cell, float):
        return str(cell)
    text = repr(cell).removesuffix(".0")
    return text + "0" if text[-4:-3] == "." else text  # 1.234 could be a thousand and more
