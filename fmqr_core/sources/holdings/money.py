"""Sizes as money: their scale, their prices and their currency. Two currencies are never added."""

import re

import numpy as np

from fmqr_core.errors import InputError
from fmqr_core.panel.holdings import Line
from fmqr_core.panel.wording import listed
from fmqr_core.sources.files.vocabulary import key
from fmqr_core.sources.holdings.firms import Firms
from fmqr_core.sources.holdings.tables import Table
from fmqr_core.sources.holdings.words import currency_in, scale_in

_CLASS = re.compile(r"(?i)[ ./-][A-C]\b")


def in_one_currency(
    table: Table,
    lines: list[Line],
    currencies: list[str],
    rates: dict[str, float],
    notes: list[str],
) -> tuple[list[Line], str]:
    """`lines` in one currency: at the file's own rates, or as they are if its weights say so."""
    values = np.array([np.nan if line.taken_for == "ignored" else line.size for line in lines])
    given = np.nan_to_num(values) != 0
    found = {one for one, counts in zip(currencies, given.tolist(), strict=False) if one and counts}
    if len(found) < 2 and not (rates and found and found <= rates.keys()):
        return lines, min(found, default="")
    factors = np.array([rates.get(currency, np.nan) for currency in currencies])
    for column in table.columns("rate"):
        factors = table.numbers(column, notes)
    if ((factors > 0) & (factors < 1e100))[given].all():
        if (factors[given] != 1).any():
            notes.append("The currencies were converted at the file's own rates.")
        pairs = zip(lines, np.where(given, factors, 1).tolist(), strict=True)
        units = [*rates.items(), *zip(currencies, factors, strict=True)]
        base = next((currency for currency, rate in units if rate == 1), "")
        return [line._replace(size=line.size * rate) for line, rate in pairs], base
    for column in table.columns("weight")[:1]:
        weights = table.numbers(column, notes)
        known = given & ~np.isnan(weights)
        parts = [np.abs(one[known]) / (np.abs(one[known]).sum() or 1) for one in (values, weights)]
        if known.sum() > 1 and np.allclose(parts[0], parts[1], rtol=0.01, atol=0.0002):
            notes.append(f"The amounts agree with {table.title(column)}, so have one currency.")
            return lines, ""
    raise several_currencies(found)


def several_currencies(found: set[str]) -> InputError:
    """The refusal to add them up."""
    return InputError(
        f"The amounts are in several currencies: {listed(sorted(found))}.",
        "Add a column in one currency, such as Value (USD), or one headed Rate to base.",
    )


def amounts(
    table: Table, column: int, values: np.ndarray, marks: list[str], notes: list[str]
) -> tuple[np.ndarray, list[str]]:
    """The `values` of that column at their true scale, and the currency of each."""
    heading, above = table.headings[column], " ".join({*table.titles[: table.rows[0] + 1]})
    stated = re.search(r"(?i)\bin \W?(thousands|millions|000s)", above)
    if (scale := scale_in(heading if not stated else f"{heading} {stated[0]}")) > 1:
        notes.append(f"Its figures were multiplied by {scale:,.0f}, as the file says.")
        values = np.sign(values) * np.abs(table.numbers(column, [], scale)) * scale
    elif table.columns("put_call") and (counts := table.columns("quantity")):
        each = np.abs(values) / np.maximum(np.abs(table.numbers(counts[0], [])), 1)
        if (each < 1).mean() > 0.5:
            notes.append("At under 1 a share, they were taken for thousands, as in a 13F filing.")
            values = 1000 * values
    if common := currency_in(heading) or "base" in key(heading):
        return values, [common if isinstance(common, str) else ""] * len(values)
    # A column without a heading beside the amounts may name their currency.
    beside = [at for at in table.columns(None) if abs(at - column) == 1 and not table.headings[at]]
    own = column + 1 in table.columns("currency")  # each figure may be followed by its currency
    cells = table.texts(column + 1) if own else table.cells("currency", "local_currency")
    told = marks_of(cells, whole=True)
    told = marks_of(table.texts(beside[0])) if beside and not any(told) else told
    # "$" is many a country's dollar, so a column's word goes before it.
    currencies = [
        said if said and mark in ("", "USD") else mark
        for mark, said in zip(marks, told, strict=True)
    ]
    if "GBX" in currencies and table.columns("quantity") and table.columns("price"):
        product = np.prod(
            [table.numbers(table.columns(r)[0], []) for r in ("quantity", "price")], 0
        )
        pounds = np.isclose(np.abs(product), 100 * np.abs(values), rtol=0.05)
        currencies = [
            "GBP" if is_so else one for one, is_so in zip(currencies, pounds, strict=True)
        ]
    return values, currencies


def valued(
    table: Table, lines: list[Line], counts: np.ndarray, firms: Firms, notes: list[str]
) -> tuple[np.ndarray, list[str]]:
    """Counts of shares as money, at the file's prices or else at the panel's last."""
    currencies = marks_of(table.cells("local_currency", "currency"), whole=True)
    kinds = np.array([line.taken_for for line in lines])
    if columns := [at for at in table.columns("price") if table.figures[table.rows, at].any()]:
        notes.insert(0, f"Read the quantities times {table.title(columns[0])} as amounts of money.")
        prices, common = table.numbers(columns[0], notes), currency_in(table.headings[columns[0]])
        marks = zip(marks_of(table.texts(columns[0])), currencies, strict=True)
        currencies = [common or (said if said and mark != "GBX" else mark) for mark, said in marks]
    else:
        panel, held = firms.panel, [line.firm for line in lines]
        prices = np.array([panel.facts.prices.get(firm, np.nan) for firm in held], float)
        # Another class of the firm's shares moves alike, but may cost a thousandth as much.
        prices[[bool(line.why and _CLASS.search(line.text)) for line in lines]] = np.nan
        if np.isnan(prices).all():
            raise InputError(
                "The file counts shares, and their prices are unknown.",
                "Add a column headed Price, or give amounts of money under Amount.",
            )
        markets = {firms.markets[firm] for firm in held if firm in firms.markets}
        if len(markets) > 1:
            raise several_currencies({f"that of {market.upper()}" for market in markets})
        day = f"{panel.returns.index[-1]}"[:10]
        notes.insert(0, f"Read the quantities at the data's prices of {day}, as amounts of money.")
        if markets == {"GB"}:  # London quotes in pence
            currencies = ["GBX" if kind == "share" else "GBP" for kind in kinds]
    # A bond is quoted per 100 and an option per share, so their prices need a multiplier.
    multipliers = np.where(np.isin(kinds, ("bond", "derivative")), np.nan, 1.0)
    for column in table.columns("multiplier"):
        given = table.numbers(column, notes)
        multipliers = np.where(given > 0, given, multipliers)
    prices = np.where((kinds == "cash") & np.isnan(prices), 1.0, np.abs(prices))
    return counts * prices * multipliers, currencies


def marks_of(cells: list[str], whole: bool = False) -> list[str]:
    """Each cell's currency. With `whole`, any other word is a currency too."""
    bare = [text if whole else text.strip("0123456789,.-+() ") for text in cells]
    found = {text: currency_in(text if whole else f"0{text}") for text in set(bare)}
    return [found[text] or (text.upper() if whole and text.isalpha() else "") for text in bare]
