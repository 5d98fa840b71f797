"""An exchange's files, one for each day, joined into one long table before anything is judged."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from fmqr_core.sources.files import Options, guessed, names
from fmqr_core.sources.files.cells import TEXT, Cells, Grid, is_date, number
from fmqr_core.sources.files.vocabulary import QUOTES, WORDS, field_of, is_date_word, key, name_rank


def days_joined(files: Iterable[Cells], options: Options) -> Iterator[Cells]:
    """The files, with those of one day each and the same headings as one."""
    days: dict[tuple[str, ...], list[tuple[Cells, Grid]]] = defaultdict(list)
    for file in files:
        file = file._replace(sheets=list(map(_with_bars_headed, file.sheets)))
        if len(file.sheets) == 1 and (day := _one_day(file.sheets[0], options)):
            days[tuple(day.texts([0])[0])].append((file, day))
        else:
            yield file
    daily = any(group[1:] for group in days.values())  # then one with other headings is a day too
    for group in days.values():
        file = group[0][0]
        yield file._replace(sheets=[_stacked([day for _, day in group])]) if daily else file


def _with_bars_headed(grid: Grid) -> Grid:
    """With a header, if it has none, and each row is a symbol, a date and a day's four prices."""
    top = grid.texts(range(min(grid.height, 8))) if 5 < grid.width < 15 else []
    starts = (text for row in top[:1] for text in row[:2])
    header = ["Date" if is_date(text) else "Symbol" * text[:1].isalpha() for text in starts]
    for at in range(2, grid.width - 3) if {*header} == {"Date", "Symbol"} else ():
        four = np.array([[number(text, ".") for text in row[at : at + 4]] for row in top])
        if ((four[:, 1] == four.max(axis=1)) & (four[:, 2] == four.min(axis=1))).all():
            header += [*[""] * (at - 2), "Open", "High", "Low", "Close", *[""] * grid.width]
            rows = Grid.from_rows([header[: grid.width], *grid.texts(range(grid.height))])
            notes = (*grid.notes, guessed("unheaded bars", "The fourth price counts as the close."))
            return replace(grid, cells=rows.cells, height=rows.height, lengths=None, notes=notes)
    return grid


def _one_day(grid: Grid, options: Options) -> Grid | None:
    """From its header on, a list of firms' prices on one day, which may be in its name alone."""
    counts = grid.filled.sum(axis=1) if grid.width < 100 else np.zeros(0)
    starts = sorted({*range(len(counts))[:8], *np.flatnonzero(np.diff(counts[:500]) > 2)[:9] + 1})
    at = next((at for at in starts if _lists_prices(grid.texts([at])[0], options)), grid.height)
    if (end := grid.height - (counts[::-1] > 1).argmax() if starts else 0) < at + 2:
        return None
    header, first = grid.texts([at, at + 1])
    columns = [grid.column(column)[at:end] for column in range(grid.width)]  # without any footer
    dated = [c for c, text in enumerate(header) if is_date_word(text) or is_date(first[c])]
    if not dated or len(columns[dated[0]][1:].drop_null().unique()) > 1:
        named = (one for at, one in enumerate(columns) if name_rank(header[at]) is not None)
        history = dated and not any(len(one.unique()) == len(one) for one in named)
        if history or any(map(is_date_word, header)) or not (day := _day_of(grid, at)):
            return None
        columns.insert(0, pa.array(["Date", *[day] * (end - at - 1)], TEXT))
    lengths = np.full(grid.height, grid.width) if grid.lengths is None else grid.lengths
    cells, width = pa.concat_arrays(columns), len(columns)
    lengths = lengths[at:end] + width - grid.width
    return replace(grid, cells=cells, height=len(lengths), width=width, lengths=lengths)


def _lists_prices(header: list[str], options: Options) -> bool:
    told = {key(text) for text in (options.firm_column, options.value_column) if text}
    named = any(name_rank(text) is not None or key(text) in told for text in header)
    fields = filter(None, (field_of(text, codes=False) for text in header))
    return named and (bool(options.value_column) or any(one.name in QUOTES for one in fields))


def _day_of(grid: Grid, header: int) -> str:
    """ "31-01-24" from "EQ310124.csv"; or else the day in the folders' names, or in a title."""
    titles = map(" ".join, grid.texts(range(min(header, 3))))
    places, stamps = (names.stem(grid.sheet.file), grid.sheet.file, *titles), WORDS["day_stamps"]
    found = (parts for place in places for stamp in stamps for parts in re.findall(stamp, place))
    return next(filter(is_date, map("-".join, found)), "")


def _stacked(days: list[Grid]) -> Grid:
    """One header over the rows of all. Their entries in the log share how they were read."""
    first, rest = days[0], days[1:]
    pieces = [day.column(at)[int(day is not first) :] for at in range(first.width) for day in days]
    lengths = np.concatenate([first.lengths, *(np.asarray(day.lengths)[1:] for day in rest)])
    first.sheet.record("joined", f"one file a day, {len(days):,} in all; rows count on")
    for day in rest:
        day.sheet.how = first.sheet.how
    return replace(first, cells=pa.concat_arrays(pieces), height=len(lengths), lengths=lengths)
