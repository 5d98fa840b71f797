"""Large sheets of numbers, written a row at a time. XlsxWriter takes ten times as long by cells.

It writes such a sheet with one stand-in cell in each row. `filled` then puts the row in its place.
"""

import re
import zipfile
from collections.abc import Iterator, Mapping
from io import BytesIO

import numpy as np

from fmqr_core.progress import Progress, part
from fmqr_core.solver.arrays import Array

STAND_IN = 0

_STAND_IN_CELL = re.compile(rf'<c r="B\d+"( s="\d+")><v>{STAND_IN}</v></c>')


def filled(book: bytes, grids: Mapping[int, Array], progress: Progress) -> bytes:
    """`book` with the values of `grids`, which are by the number of their sheet, from 1."""
    waiting = {f"xl/worksheets/sheet{number}.xml": grid for number, grid in grids.items()}
    file = BytesIO()
    with (
        zipfile.ZipFile(BytesIO(book)) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            if name not in waiting:
                new.writestr(name, old.read(name))
                continue
            report = part(progress, [*waiting].index(name), len(waiting))
            with new.open(name, "w") as sheet:
                for piece in _pieces(old.read(name).decode(), waiting[name], report):
                    sheet.write(piece.encode())
    return file.getvalue()


def _pieces(sheet: str, grid: Array, progress: Progress) -> Iterator[str]:
    """A cell that gives no address follows the one before. Excel has no NaN: that cell is empty."""
    start, *rest = _STAND_IN_CELL.split(sheet)
    yield start
    for index, (row, look, after) in enumerate(zip(grid, rest[::2], rest[1::2], strict=True)):
        progress(index / len(grid), "Writing the workbook")
        values = np.where(np.isfinite(row), row, np.nan).tolist()
        cells = (f"<c{look}><v>%.12g</v></c>" * len(values)) % tuple(values)
        yield cells.replace("><v>nan</v></c>", "/>") + after
