"""An exchange's files, one for each day, joined into one long table before anything is judged."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from fmqr_core.sources.files import Options, names
from fmqr_core.sources.files.cells import TEXT, Cells, Grid, is_date
from fmqr_core.sources.files.vocabulary import QUOTES, field_of, is_date_word, key, name_rank

_STAMPS = (
    r"(?<!\d)(\d\d)(\d\d)(\d\d|\d{4})(?!\d)",
    r"(?<!\d)(\d{1,4})[-_. ]?([A-Za-z]{3}|\d\d)[-_. ]?(\d{4}|\d\d)(?!\d)",
)


def days_joined(files: Iterable[Cells], options: Options) -> Iterator[Cells]:
    """The files, with those of one day each and the same headings as one."""
    days: dict[tuple[str, ...], list[tuple[Cells, Grid]]] = defaultdict(list)
    for file in files:
        if len(file.sheets) == 1 and (day := _one_day(file.sheets[0], options)):
            days[tuple(day.texts([0])[0])].append((file, day))
        else:
            yield file
    for group in days.values():
        file = group[0][0]
        yield file._replace(sheets=[_stacked([day for _, day in group])]) if group[1:] else file


def _one_day(grid: Grid, options: Options) -> Grid | None:
    """From its header on, a list of firms' prices on one day, which may be in its name alone."""
    top = grid.texts(range(min(grid.height, 8))) if grid.width < 100 else []
    at = next((at for at, row in enumerate(top[:-1]) if _lists_prices(row, options)), None)
    if at is None:
        return None
    end = grid.height - (grid.filled.sum(axis=1) > 1)[::-1].argmax()  # before any footer
    columns = [grid.column(column)[at:end] for column in range(grid.width)]
    dated = [c for c, text in enumerate(top[at]) if is_date_word(text) or is_date(top[at + 1][c])]
    if not dated and (day := _day_in(names.stem(grid.sheet.file))):
        columns.insert(0, pa.array(["Date", *[day] * (end - at - 1)], TEXT))
    elif not dated or len(columns[dated[0]][1:].drop_null().unique()) > 1:
        return None
    lengths = np.full(grid.height, grid.width) if grid.lengths is None else grid.lengths
    cells, width = pa.concat_arrays(columns), len(columns)
    lengths = lengths[at:end] + width - grid.width
    return replace(grid, cells=cells, height=len(lengths), width=width, lengths=lengths)


def _lists_prices(header: list[str], options: Options) -> bool:
    told = {key(text) for text in (options.firm_column, options.value_column) if text}
    named = any(name_rank(text) is not None or key(text) in told for text in header)
    fields = filter(None, (field_of(text, codes=False) for text in header))
    return named and (bool(options.value_column) or any(one.name in QUOTES for one in fields))


def _day_in(name: str) -> str:
    """ "20240131" from "EQ20240131", and "31-01-24" from "EQ310124"."""
    parted = ["-".join(parts) for stamp in _STAMPS for parts in re.findall(stamp, name)]
    return next(filter(is_date, [*re.findall(r"(?<!\d)\d{8}(?!\d)", name), *parted]), "")


def _stacked(days: list[Grid]) -> Grid:
    """One header over the rows of all. Their entries in the log share how they were read."""
    first, rest = days[0], days[1:]
    pieces = [day.column(at)[int(day is not first) :] for at in range(first.width) for day in days]
    lengths = np.concatenate([first.lengths, *(np.asarray(day.lengths)[1:] for day in rest)])
    first.sheet.record("joined", f"{len(days):,} files of one day each; rows count through all")
    for day in rest:
        day.sheet.how = first.sheet.how
    return replace(first, cells=pa.concat_arrays(pieces), height=len(lengths), lengths=lengths)
