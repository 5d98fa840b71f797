"""Which column of a list of holdings gives their sizes, and whether as money or as shares."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fmqr_core.errors import InputError
from fmqr_core.panel.holdings import Kind
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files.cells import decimal_mark, is_number, likely_mark, number
from fmqr_core.sources.files.vocabulary import key

# What a heading says, without its case, spaces and accents. The first that fits counts.
_MEANINGS = {
    "other": r".*(cost|book|gain|loss|pnl|profit|change|chg|return|yield|income|purchase|avg|"
    r"average|einstand|kauf|gewinn|benchmark|target|marketcap|date|datum).*|id|no|nr|rank|pl|#",
    "currency": r"(local|trading)?(currency|ccy|wahrung|devise)",
    "price": r".*(price|kurs|cours|prix|precio|prezzo)(usd|eur|gbp|chf)?|last|close|px.*",
    "value": r".*(marketval|mktval|currentvalue|positionvalue|marktwert|kurswert).*|mv",
    "weight": r".*(weight|wgt|alloc|percent|pct|anteil|gewicht|poids|peso|ponder|shareof).*|share|"
    r"of(portfolio|account|total|nav|assets|netassets)",
    "amount": r".*(value|amount|exposure|notional|betrag|wert|montant|valeur|valor|importe|"
    r"invested).*|.*(usd|eur|gbp|chf|jpy)|dollars|long|short",
    "quantity": r".*(quantity|qty|shares|units|stuck|anzahl|menge|nominal|quantite|cantidad).*",
}
_ORDER = ("value", "amount", "weight", "quantity", None, "price")  # of preference
_MONEY = re.compile(r"[$€£¥]|[A-Z]{3}")
_SHORT, _LONG = {"short", "s", "sell", "sold", "leerverkauf"}, {"long", "l", "buy", "b", ""}
_POSITION = re.compile(r"(net)?(position|pos|holding|bestand)s?")
_AS_OF = re.compile(r"(position|holdings?|report|valuation|asof)?date|asof|datum|stichtag")
_MOST_AS_FRACTIONS = 4.0


class Table(NamedTuple):
    """`lines` of cells, whose column `names` holds the firms. `address` names a cell."""

    headings: list[str]
    lines: list[list[str]]
    names: int
    separator: str
    address: Callable[[int, int], str]

    def cells(self, rows: list[int], column: int) -> list[str]:
        """That column's text in `rows`."""
        return [self.lines[row][column] for row in rows]

    def title(self, column: int) -> str:
        """The column as a message names it."""
        return quoted(self.headings[column]) if self.headings[column] else f"column {column + 1}"

    def meaning(self, column: int) -> str | None:
        """Which of the known headings it has."""
        word = key(self.headings[column])
        found = next((name for name, fits in _MEANINGS.items() if re.fullmatch(fits, word)), None)
        return "weight" if found != "other" and "%" in self.headings[column] else found


class Sizes(NamedTuple):
    """Signed `values` of a `kind`, with `reading` to say where they came from."""

    values: np.ndarray
    kind: Kind
    reading: str
    notes: list[str]


def sizes(table: Table, rows: list[int], nameless: list[int]) -> Sizes:
    """The sizes in `rows`. A `nameless` row with a size is refused, unless it is their total."""
    others = [column for column in range(len(table.headings)) if column != table.names]
    numeric = [at for at in others if _holds_sizes(table.cells(rows, at), table.meaning(at))]
    columns = {
        meaning: [at for at in numeric if table.meaning(at) == meaning] for meaning in _ORDER
    }
    meaning = next((meaning for meaning in _ORDER if columns[meaning]), "price")
    if meaning == "price":
        raise InputError("No column gives the holdings' sizes.", "Add one headed Amount or Weight.")
    if len(columns[meaning]) > 1:
        raise InputError(
            f"Several columns could be the sizes: {listed(map(table.title, columns[meaning]))}.",
            "Keep one, or head only that one Amount or Weight.",
        )
    (column,) = columns[meaning]
    notes: list[str] = []
    _refuse_split(table, rows, column)
    values, cells = _numbers(table, rows, column, notes), table.cells(rows, column)
    _refuse_nameless(table, nameless, column, values)
    values, where = values * _sides(table, rows, values, notes), table.title(column)

    percents = ["%" in text for text, value in zip(cells, values, strict=True) if value]
    if any(percents):
        if not all(percents):
            raise InputError(
                f"In {where}, some sizes are percents and some are not.", "Use one kind."
            )
        return Sizes(values, "shares", f"{where} as shares of the whole", notes)
    total, gross = values.sum(), np.abs(values).sum()
    money = any(map(_MONEY.search, cells))
    if columns["price"] and not money and _POSITION.fullmatch(key(table.headings[column])):
        meaning = "quantity"  # as brokers use the word
    whole = abs(total - 1) < 0.02 or (meaning is None and gross < 1)
    if meaning == "weight" or (meaning in (None, "quantity") and whole and not money):
        stated = "%" in table.headings[column] and not whole
        if gross > _MOST_AS_FRACTIONS or stated:
            return Sizes(values / 100, "shares", f"{where} as percent of the whole", notes)
        return Sizes(values, "shares", f"{where} as shares of the whole, where 1 is all", notes)
    if meaning is None and not money and abs(total - 100) < 0.5:
        return Sizes(values / 100, "shares", f"{where} as percent, since it sums to 100", notes)

    _refuse_currencies(table, rows, cells)
    if meaning != "quantity":
        return Sizes(values, "amounts", f"{where} as amounts of money", notes)
    if len(columns["price"]) != 1:
        raise InputError(
            f"{where} counts shares, and their prices are unknown.",
            "Add a column headed Price, or give amounts of money under Amount.",
        )
    (price,) = columns["price"]
    reading = f"{where} times {table.title(price)} as amounts of money"
    return Sizes(values * _numbers(table, rows, price, notes), "amounts", reading, notes)


def refuse_dates(table: Table, rows: list[int]) -> None:
    """Raise if `rows` are the holdings of several dates, which must not be added up."""
    for column, heading in enumerate(table.headings):
        dates = dict.fromkeys(filter(None, table.cells(rows, column)))
        if _AS_OF.fullmatch(key(heading)) and len(dates) > 1:
            raise InputError(
                f"A firm is listed more than once, and {quoted(heading)} holds several dates: "
                f"{listed(dates)}.",
                "Keep one date's lines, or delete that column to add them up.",
            )


def _refuse_split(table: Table, rows: list[int], column: int) -> None:
    """1,250 without quotes falls into two cells, of which the second has no heading."""
    if table.separator != "," or not table.headings[column] or table.headings[-1]:
        return
    for row in rows:
        whole, *rest = table.lines[row][column:]
        if table.lines[row][-1] and re.fullmatch(
            r"\D*\d+,\d[\d.]*\D*", ",".join([whole, *rest[:1]])
        ):
            raise InputError(
                f"Cell {table.address(row, column)} and the next look like one number, "
                f"{whole},{rest[0]}, cut at its comma.",
                "Put it in quotes, or leave the comma out.",
            )


def _holds_sizes(cells: list[str], meaning: str | None) -> bool:
    """Whether they are numbers; without a known heading, also not dates or a count of the rows."""
    if meaning is not None:
        return any(map(is_number, cells))
    counting = any(cells == [*map(str, range(first, first + len(cells)))] for first in (0, 1))
    dated = all(re.fullmatch(r"(19|20)\d\d[01]\d[0-3][1-9]", one) for one in cells)
    return 2 * sum(map(is_number, cells)) >= len(cells) and not (dated or (counting and cells[1:]))


def _numbers(table: Table, rows: list[int], column: int, notes: list[str]) -> np.ndarray:
    cells = table.cells(rows, column)
    mark = decimal_mark(cells) or decimal_mark(text for row in rows for text in table.lines[row])
    if mark is None:
        # Nobody gives money to three decimals, so there 1.250 is more than a thousand.
        mark, doubtful = likely_mark(cells, table.separator)
        either = next((m for text in cells if (m := re.search(r"\d([.,])\d{3}", text))), None)
        if either and "%" not in either.string and table.meaning(column) != "weight":
            mark, doubtful = "," if either[1] == "." else ".", either.string
        if doubtful:
            notes.append(f"{quoted(doubtful)} was read as {number(doubtful, mark):g}.")
    values = np.array([number(text, mark) for text in cells])
    for place in np.flatnonzero(np.isnan(values)):
        row, text = rows[place], cells[place]
        raise InputError(
            f"Cell {table.address(row, column)}, for {quoted(table.lines[row][table.names])}, "
            f"{f'holds {quoted(text)}' if text else 'is empty'}.",
            "Give a number, or delete the line.",
        )
    return values


def _sides(table: Table, rows: list[int], values: np.ndarray, notes: list[str]) -> np.ndarray:
    """-1 for a positive size that a column of Long and Short calls short, and else 1."""
    for column in set(range(len(table.headings))) - {table.names}:
        words = [key(text) for text in table.cells(rows, column)]
        if set(words) <= _SHORT | _LONG and (short := np.isin(words, list(_SHORT))).any():
            notes.append(f"The short positions are those marked in {table.title(column)}.")
            return np.where(short & (values > 0), -1, 1)
    return np.ones(len(rows))


def _refuse_nameless(table: Table, rows: list[int], column: int, values: np.ndarray) -> None:
    for row, text in zip(rows, table.cells(rows, column), strict=True):
        totals = [number(text, mark) for mark in ".,"]
        if is_number(text) and not np.isclose(totals, values.sum(), rtol=0.005).any():
            raise InputError(
                f"Cell {table.address(row, column)} holds {quoted(text)} with no firm beside it, "
                "and that is not the total.",
                "Name the firm, or delete the line.",
            )


def _refuse_currencies(table: Table, rows: list[int], cells: list[str]) -> None:
    found = {match[0] for text in cells if (match := _MONEY.search(text))}
    converted = any(_MONEY.search(heading) for heading in table.headings if not heading.isupper())
    for column in range(len(table.headings)):
        if table.meaning(column) == "currency" and len(found) < 2 and not converted:
            found = {key(text).upper() or text for text in table.cells(rows, column) if text}
    if len(found) > 1:
        raise InputError(
            f"The amounts are in several currencies: {listed(sorted(found))}.",
            "Convert them to one.",
        )
