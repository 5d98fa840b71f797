"""Holdings from a file as people save it, or from rows as they type them. Every guess is noted."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.holdings import CASH, Holdings, Kind
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed, quoted
from fmqr_core.sources import positions
from fmqr_core.sources.files.cells import Grid, is_number, is_word, read_cells
from fmqr_core.sources.files.log import naming
from fmqr_core.sources.files.upload import Source
from fmqr_core.sources.files.vocabulary import key, name_rank

_MOST_CELLS = 200_000
_LOOKED_AT = 40
_TOTAL = re.compile(
    r"(grand|sub|net|gross|portfolio|account)?(totale?s?|sum|summe|somme|gesamt)"
    r"(value|marketvalue|portfolio|holdings|positions|assets|long|short|wert|summe)?"
)
_CASH = re.compile(
    r"(usd|eur|gbp|chf)?(cash|bargeld|barbestand|liquiditat|liquidites|kasse|efectivo)(and)?"
    r"(usd|eur|gbp|chf|balance|(cash)?(equivalents|investments))?"
)
# "JPM US Equity", "JPM.N", "NYSE:JPM" and "JPMorgan (JPM)".
_TICKER = re.compile(r"(\S+) [A-Z]{2}(?: (?i:equity))?|(\S+)\.[A-Z]{1,2}|\w+: ?(\S+)|.*\((\S+)\)")
_LEGAL_FORM = re.compile(r"([ ,&]+(inc|corp|corporation|co|company|ltd|plc|ag|sa|nv)\b\.?)+$")


class _Place(NamedTuple):
    """A column of a grid, and the `rows` near its top that name a firm."""

    grid: Grid
    column: int
    rows: list[int]


def read_holdings(source: Source, panel: Panel) -> tuple[Holdings, list[str]]:
    """The holdings in a file, under the names of `panel`'s firms, and notes on how it was read.

    The firms stand in a column or a row, beside amounts, weights, or quantities with prices.
    """
    files, firm_of = list(read_cells(source)), _finder(panel)
    with naming(files[0].name if files else "The file"):
        sheets = [grid for file in files for grid in file.sheets]
        if sum(grid.height * grid.width for grid in sheets) > _MOST_CELLS:
            raise InputError("This is too large to be a list of holdings. Is it a file of prices?")
        places = [max(_places(grid, firm_of), key=_merit) for grid in sheets if grid.height]
        if not (places := [place for place in places if place.rows]):
            known = listed(map(str, panel.returns.columns[:3]))
            raise InputError(f"No cell names a firm of these data, such as {known}.")
        place = max(places, key=_merit)
        holdings, notes = _read(place, firm_of)
    if len(places) > 1:
        notes.append("Several sheets name firms. Only the one that lists most of them was read.")
    return holdings, notes


def typed_holdings(
    rows: Iterable[tuple[object, float]], kind: Kind, value: float | None
) -> tuple[Holdings, list[str]]:
    """From (firm, size) as typed, with shares in percent. A row left blank is skipped."""
    sizes = []
    for name, size in rows:
        name, blank = (
            name.strip() if isinstance(name, str) else "",
            size is None or math.isnan(size),
        )
        if name and blank:
            raise InputError(f"{quoted(name)} has no size.", "Give it one, or delete the row.")
        if not name and not blank:
            raise InputError(f"The size {size:,g} has no firm.", "Name one, or delete the row.")
        if name:
            sizes.append((name, size / 100 if kind == "shares" else size))
    summed, notes = _added_up(sizes)
    return Holdings(summed, kind, value if kind == "shares" else None), notes


def as_typed(holdings: Holdings | None) -> pd.DataFrame:
    """The rows, Firm and Size, that `typed_holdings` would turn into `holdings`."""
    sizes = pd.Series(holdings.positions if holdings else {}, dtype=float)
    unit = 100 if holdings and holdings.kind == "shares" else 1
    return pd.DataFrame({"Firm": sizes.index.astype("str"), "Size": unit * sizes.to_numpy()})


def _finder(panel: Panel) -> Callable[[str], str | None]:
    """A function from a cell to the firm that it names, "Cash", or None."""
    columns = panel.returns.columns
    spellings = [*panel.facts.aliases.items(), *((panel.label(firm), firm) for firm in columns)]
    spellings += [(str(firm), firm) for firm in columns]
    exact = {text.casefold(): str(firm) for text, firm in spellings if firm in columns}
    loose = {_bare(text): firm for text, firm in exact.items()}
    # Names that differ only by punctuation or legal form must be written out exactly.
    loose |= {_bare(text): "" for text, firm in exact.items() if loose[_bare(text)] != firm}
    loose[""] = ""

    @cache
    def firm_of(text: str) -> str | None:
        if text not in columns and _CASH.fullmatch(key(text)):
            return CASH
        ticker = match[match.lastindex or 0] if (match := _TICKER.fullmatch(text)) else ""
        found = exact.get(text.casefold()) or (is_word(text) and loose.get(_bare(text)))
        return found or exact.get(ticker.casefold())

    return firm_of


def _bare(name: str) -> str:
    return key(_LEGAL_FORM.sub("", name.casefold()))


def _places(grid: Grid, firm_of: Callable[[str], str | None]) -> Iterable[_Place]:
    for one in (grid, grid.transposed()):
        top = one.texts(range(one.height)[:_LOOKED_AT], range(one.width)[:_LOOKED_AT])
        for column, cells in enumerate(zip(*top, strict=True)):
            rows = [row for row, text in enumerate(cells) if firm_of(text) not in (None, CASH)]
            yield _Place(one, column, rows)


def _merit(place: _Place) -> tuple[int, bool, bool]:
    """Most firms with a number beside them; then the usual way round; then a fitting heading."""
    lines = place.grid.texts(place.rows) if place.rows else []
    sized = {line[place.column] for line in lines if any(map(is_number, line))}
    above = place.grid.texts(range(place.rows[0]), [place.column]) if place.rows else []
    headed = any(name_rank(text) is not None for (text,) in above)
    return len(sized) + bool(place.rows), not place.grid.flipped, headed


def _read(place: _Place, firm_of: Callable[[str], str | None]) -> tuple[Holdings, list[str]]:
    grid, column = place.grid, place.column
    lines = grid.texts(range(grid.height))

    def sized(line: list[str]) -> bool:
        return any(is_number(text) for at, text in enumerate(line) if at != column)

    # The headings are the last line above the firms that has words and no number beside its name.
    above = [
        row
        for row, line in enumerate(lines[: place.rows[0]])
        if not sized(line) and any(text for at, text in enumerate(line) if at != column)
    ]
    headings = lines[above[-1]] if above else [""] * grid.width
    if not headings[column] and above[1:] and lines[above[-2]][column]:  # a line of units
        headings = [" ".join(pair).strip() for pair in zip(lines[above[-2]], headings, strict=True)]
    first = above[-1] + 1 if above else 0

    rows, skipped, nameless = {}, [], []
    for row, line in enumerate(lines[first:], first):
        text, firm = line[column], firm_of(line[column])
        if not is_word(text) and CASH in map(firm_of, line):  # cash has no ticker
            firm = CASH
        if line == headings or (not firm and any(_TOTAL.fullmatch(key(one)) for one in line)):
            continue
        if firm or (text and sized(line)):
            rows[row] = firm or text
        elif sized(line):
            nameless.append(row)
        elif text:
            skipped.append(quoted(text))

    table = positions.Table(headings, lines, column, grid.separator, grid.address)
    if len(set(rows.values())) < len(rows):
        positions.refuse_dates(table, list(rows))
    sizes = positions.sizes(table, list(rows), nameless)
    summed, notes = _added_up(zip(rows.values(), sizes.values, strict=True))
    notes = [f"Read {counted(len(summed), 'holding')}: {sizes.reading}.", *sizes.notes, *notes]
    if skipped:
        notes.append(f"Skipped, as neither a firm of these data nor sized: {listed(skipped)}.")
    return Holdings(summed, sizes.kind), notes


def _added_up(sizes: Iterable[tuple[str, float]]) -> tuple[dict[str, float], list[str]]:
    summed: dict[str, float] = {}
    counts: Counter[str] = Counter()
    for name, size in sizes:
        summed[name] = summed.get(name, 0.0) + float(size)
        counts[name] += 1
    twice = [name for name, count in counts.items() if count > 1]
    return summed, [f"Listed more than once, and added up: {listed(twice)}."] if twice else []
