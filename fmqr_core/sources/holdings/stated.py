"""The exchange rates and the cash that a statement gives apart from its positions."""

from itertools import pairwise
from math import isnan, nan

from fmqr_core.panel.holdings import Line
from fmqr_core.sources.files.cells import is_number, number
from fmqr_core.sources.holdings.tables import Table
from fmqr_core.sources.holdings.words import currency_in, role_of, scale_in


def stated_rates(table: Table, balances: list[Table]) -> dict[str, float]:
    """By currency: as listed, or from totals that come again in the base currency."""
    rates = dict(_by_currency(balances, "rate"))
    for column in table.columns("value", "amount")[:1] if table.section else ():
        rows = zip(table.texts(1), table.cells("currency"), table.numbers(column, []), strict=True)
        for (first, own, total), (second, base, converted) in pairwise(rows):
            if first == second == "Total" and own != base and total * converted > 0:
                rates |= {base: 1.0, own: converted / total}
    for section, _, name, first, *_ in _sections(table):
        if name == "Base Currency":
            rates = {first: 1.0} | rates
        elif section.lower() == "base currency exchange rate" and number(first, ".") > 0:
            rates[name] = number(first, ".")
    return rates


def stated_cash(table: Table, currency: str) -> list[Line]:
    """From a section on cash, or else from a line above the table."""
    ending = [line[3:] for line in _sections(table) if line[2] == "Ending Cash"]
    # The first is in the base currency, and holds any others. Each account has its own.
    found = [(f"Ending Cash · {one[0]}", one[1:]) for one in ending if one[0] == ending[0][0]]
    above = table.grid.texts(range(table.rows[0]), range(table.grid.width)[:2])
    # Among percents, or under a scale, a figure need not be plain money.
    if not found and all(role_of(row[-1]) != "weight" and scale_in(row[0]) == 1 for row in above):
        found = [(a, b) for a, *b in above if role_of(a) == "cash"][:1]
    return [
        Line(text, size, "cash")
        for text, cells in found
        for cell in [*filter(is_number, cells)][:1]
        if abs(size := number(cell, ".")) < 1e100 and currency_in(cell) in ("", currency)
    ]


def cash_balances(balances: list[Table], rates: dict[str, float]) -> list[Line]:
    """From tables of cash by currency. Without a rate, a balance is of unknown value."""
    found = [(code, size * rates.get(code, nan)) for code, size in _by_currency(balances, "cash")]
    return [Line(f"Cash · {c}", size, "unknown" if isnan(size) else "cash") for c, size in found]


def _by_currency(tables: list[Table], role: str) -> list[tuple[str, float]]:
    return [
        (code, figure)
        for table in tables
        for column in table.columns(role)[:1]
        for code, figure in zip(table.cells("currency"), table.numbers(column, []), strict=True)
        if currency_in(code) and 0 < abs(figure) < 1e50
    ]


def _sections(table: Table) -> list[list[str]]:
    """The first cells of every row, if the statement has sections."""
    grid = table.grid
    wide = table.section and grid.width > 3
    return grid.texts(range(grid.height), range(grid.width)[:6]) if wide else []
