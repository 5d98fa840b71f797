"""Lines with more or fewer cells than the header, whose values may sit in the wrong columns."""

import numpy as np

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import counted
from fmqr_core.sources.files import vocabulary
from fmqr_core.sources.files.grid import Grid, Line


def checked_lengths(
    grid: Grid, rows: np.ndarray, head: list[Line], date_column: int
) -> tuple[np.ndarray, list[Line], list[str]]:
    """The rows that can be trusted, the head set squarely over them, and notes."""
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
        raise InputError(
            f"Row {rows[overflowing.argmax()] + 1} has more cells than the header, as when a "
            "number holds the separator. Put such cells in quotes, or set the separator."
        )

    short = lengths < min(width, np.median(lengths))
    if grid.separator == " " and (lengths < max(header, default=0) + 1).any():
        raise InputError(
            f"Row {rows[lengths.argmin()] + 1} has fewer cells than the header, and spaces do not "
            "show which are missing. Save the file with commas or tabs."
        )
    if short[-1] and short.sum() == 1:
        return rows[:-1], head, [f"Row {rows[-1] + 1}, the last, is cut short and was left out."]
    if short.any():
        note = (
            f"Cells are lacking in {counted(int(short.sum()), 'row')}, first in row "
            f"{rows[short.argmax()] + 1}. The last columns count as missing there."
        )
        return rows, head, [note]
    return rows, head, []
