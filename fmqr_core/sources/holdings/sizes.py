"""How large each line is: from which column, and with which sign."""

import re
from typing import NamedTuple

import numpy as np

from fmqr_core.errors import InputError
from fmqr_core.panel.holdings import Kind, Line
from fmqr_core.panel.wording import listed
from fmqr_core.sources.files.vocabulary import key
from fmqr_core.sources.holdings.firms import Firms
from fmqr_core.sources.holdings.money import amounts, marks_of, valued
from fmqr_core.sources.holdings.tables import Table
from fmqr_core.sources.holdings.words import HEADINGS, WORDS, currency_in

_MOST_AS_FRACTIONS = 4.0  # few books are geared more than four times, so more is percent
_SAMPLE = 100  # columns, where none has a known heading
_LOCAL, _WEAK = re.compile("lo[ck]al|native"), re.compile("notional|exposure|invested|balance")


class Sizes(NamedTuple):
    """Signed `values` of a `kind`, from `column`, and the `currency` of each if they are money."""

    values: np.ndarray
    kind: Kind
    column: int
    currencies: list[str]


def sizes_of(table: Table, lines: list[Line], firms: Firms, notes: list[str]) -> Sizes:
    """The size of each of the table's `lines`, NaN where it has none. Guesses go to `notes`."""
    counted = np.array([line.taken_for != "ignored" for line in lines])
    column = _size_column(table, np.array([line.taken_for in ("share", "cash") for line in lines]))
    _refuse_split(table, column)
    role, where, cells = table.roles[column], table.title(column), table.texts(column)
    values = table.numbers(column, notes)
    values = values * _sides(table, values, notes)
    given = np.flatnonzero(counted & (np.nan_to_num(values) != 0))
    marks = marks_of(cells)
    money = any(marks) or bool(currency_in(table.headings[column]))
    total, gross = values[given].sum(), np.abs(values[given]).sum()
    whole = abs(total - 1) < 0.02 or (role is None and gross < 1)

    if any(percents := ["%" in cells[at] for at in given]) and not all(percents):
        raise InputError(f"In {where}, some sizes are percents and some are not.", "Use one kind.")
    if any(percents) or role == "weight" or (role in (None, "quantity") and whole and not money):
        stated = "%" in table.headings[column] and not whole
        hundred = not any(percents) and (gross > _MOST_AS_FRACTIONS or stated)
        how = "percent of the whole" if hundred or any(percents) else "shares, where 1 is all"
        notes.insert(0, f"Read {where} as {how}.")
        return Sizes(values / (100 if hundred else 1), "shares", column, [])
    if role is None and not money and abs(total - 100) < 0.5:
        notes.insert(0, f"Read {where} as percent, since it sums to 100.")
        return Sizes(values / 100, "shares", column, [])

    priced = any("price" in key(one) for one in table.headings) or table.columns("price")
    if role == "quantity" or (role == "position" and priced and not money):
        values, currencies = valued(table, lines, values, firms, notes)
    else:
        notes.insert(0, f"Read {where} as amounts of money.")
        values, currencies = amounts(table, column, values, marks, notes)
    pence = np.array([currency == "GBX" for currency in currencies])
    if pence.any():
        notes.append("Pence were turned into pounds.")
    currencies = ["GBP" if currency == "GBX" else currency for currency in currencies]
    return Sizes(np.where(pence, values / 100, values), "amounts", column, currencies)


def _size_column(table: Table, held: np.ndarray) -> int:
    """Money before weights before counts; in a common currency before a local one."""
    rows = table.rows[held] if held.any() else table.rows
    shares = table.figures[rows].mean(axis=0)

    def rank(column: int) -> tuple[bool, ...]:
        heading = table.headings[column]
        common = bool(currency_in(heading)) or "base" in key(heading)
        weak, local = (bool(words.search(key(heading))) for words in (_WEAK, _LOCAL))
        return local, weak, not common, table.roles[column] != "value"

    for roles in (("value", "amount"), ("weight",), ("quantity",), ("position",), (None,)):
        columns = [at for at in table.columns(*roles) if shares[at] > 0]
        if roles == ("weight",) and table.columns("quantity") and table.columns("price"):
            # A percent sign alone may head a day's move.
            columns = [at for at in columns if HEADINGS["weight"].match(key(table.headings[at]))]
        if roles == (None,):
            columns = [at for at in columns[:_SAMPLE] if shares[at] >= 0.5 and _is_size(table, at)]
        if columns:
            best = [at for at in columns if rank(at) == min(map(rank, columns))]
            if best[1:]:  # a column of noughts is no rival
                best = [at for at in best if np.nan_to_num(table.numbers(at, [])).any()] or best
            # The same sizes twice, even in two currencies, leave nothing to ask.
            values = [np.nan_to_num(table.numbers(at, [])) for at in best] if best[1:] else []
            parts = [one / (np.abs(one).sum() or 1) for one in values]
            if not all(np.allclose(one, parts[0], rtol=0.001) and len(rows) > 1 for one in parts):
                raise InputError(
                    f"Several columns could be the sizes: {listed(map(table.title, best))}.",
                    "Keep one, or head only that one Amount or Weight.",
                )
            return best[0]
    raise InputError("No column gives the holdings' sizes.", "Add one headed Amount or Weight.")


def _is_size(table: Table, column: int) -> bool:
    """Neither dates nor a count of the rows."""
    cells = [text for text in table.texts(column) if text]
    counting = any(cells == [*map(str, range(first, first + len(cells)))] for first in (0, 1))
    dated = all(
        re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d|\d+([-/.])\d+\2\d+.*", one) for one in cells
    )
    return not (dated or (counting and cells[1:]))


def _sides(table: Table, values: np.ndarray, notes: list[str]) -> np.ndarray:
    """-1 for a positive size that a word, a title or a negative quantity calls short, else 1."""
    titles = table.row_titles
    short = np.zeros(len(values), bool)
    for column in [None, *table.columns("side", "type", "class", "position", None)[:_SAMPLE]]:
        texts = titles if column is None else table.texts(column)
        said = {text: key(text) for text in set(texts) if text}
        marked = {text for text, word in said.items() if WORDS["short"].fullmatch(word)}
        # Without a heading that says so, a lone S means short only among words for long.
        if column is not None and table.roles[column] in (None, "class"):
            plain = all(text in marked or WORDS["long"].fullmatch(said[text]) for text in said)
            marked = {text for text in marked if plain or said[text] == "short"}
        short |= np.array([text in marked for text in texts]) if marked else False
    for column in table.columns("quantity", "position"):
        short |= table.numbers(column, []) < 0
    if (turned := short & (values > 0)).any():
        notes.append("Lines marked short, or with a negative quantity, are short positions.")
    return np.where(turned, -1, 1)


def _refuse_split(table: Table, column: int) -> None:
    """1,250 without quotes falls into two cells, and pushes a cell beyond the last heading."""
    last = table.grid.width - 1
    if table.grid.separator != "," or not table.headings[column] or table.headings[last]:
        return
    cells = table.texts(column), table.texts(column + 1), table.texts(last), table.rows
    for whole, part, beyond, row in zip(*cells, strict=True):
        if beyond and re.fullmatch(r"\D*\d+,\d[\d.]*\D*", f"{whole},{part}"):
            raise InputError(
                f"Cell {table.grid.address(row, column)} and the next look like one number, "
                f"{whole},{part}, cut at its comma.",
                "Put it in quotes, or leave the comma out.",
            )
