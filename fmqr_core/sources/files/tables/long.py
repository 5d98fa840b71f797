"""Tables from a block with one row for each firm and date."""

from contextlib import suppress

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import counted, listed, quoted
from fmqr_core.sources.files import Options, asked, letters, vocabulary
from fmqr_core.sources.files.cells import Line, is_missing, is_number
from fmqr_core.sources.files.names import unambiguous
from fmqr_core.sources.files.tables.blocks import Block
from fmqr_core.sources.files.tables.date_columns import read_dates
from fmqr_core.sources.files.tables.headings import implied_field, named_field
from fmqr_core.sources.files.tables.rows import (
    AMOUNT,
    Coded,
    name_ranks,
    text_columns,
    told_columns,
)
from fmqr_core.sources.files.tables.table import Amounts, Table, pivoted, snapshot
from fmqr_core.sources.files.vocabulary import LAST_RANK, QUOTES, TEXTS, Field, is_date_word, says

_NO_AMOUNTS = (*TEXTS, "published")


def firm_columns(block: Block, options: Options) -> dict[int, Coded]:
    """The columns that say which firm a row is of, best first; none if the block is wide."""
    header, days = block.header, block.dates.days.astype(np.int64)
    ranks, told = name_ranks(header), told_columns(header, options)
    scored: list[tuple[float, int, int, Coded]] = []
    for column in dict.fromkeys([*told, *ranks, *_unknown_columns(block, options)]):
        coded = Coded.of(block.cells(column)).filled_down()
        named = coded.codes >= 0
        pairs = pd.unique(days[named] * len(coded.texts) + coded.codes[named]).size
        parts_days = pairs > 1.2 * pd.unique(days).size
        numeric = all(map(is_number, coded.texts[:20]))
        # Counts, such as of trades, part a day's rows too. They never outrank a name.
        codes = numeric and _are_codes(coded, parts_days) and (column in ranks or not scored)
        recurs = coded.texts if column in ranks else parts_days and len(coded.texts) < len(days)
        if column in told:
            scored.append((-np.inf, 0, column, coded))
        elif recurs and (codes or not numeric):
            scored.append((-pairs, ranks.get(column, 999), column, coded))
    scored.sort(key=lambda entry: entry[:3])
    return {column: coded for *_, column, coded in scored if column in (scored[0][2], *ranks)}


def _unknown_columns(block: Block, options: Options) -> list[int]:
    """Where dates repeat, the columns of words or whole numbers whose headings say nothing; and
    last those of countries or currencies, by which yields and exchange rates go."""
    headings = {at: block.header.get(at, "") for at in text_columns(block)[:10]}
    fields = {at: named_field(t, options) for at, t in headings.items() if not is_date_word(t)}
    places = [at for at, one in fields.items() if one and one.name in ("country", "currency")]
    return [at for at in fields if not fields[at]] + places


def _are_codes(coded: Coded, parts_days: bool) -> bool:
    """Whether numbers could stand for firms: whole, and each on many days or in one run."""
    runs = np.count_nonzero(np.diff(coded.codes)) + 1
    recurring = len(coded.texts) <= len(coded.codes) / 2
    whole = not any(map(AMOUNT.fullmatch, coded.texts[:20]))
    return recurring and whole and (parts_days or runs == len(coded.texts))


def long_tables(block: Block, naming: dict[int, Coded], options: Options) -> list[Table]:
    """One table for each field, and one for each column of index returns, as CRSP adds them."""
    header, (firm_column, (owners, firms)) = block.header, next(iter(naming.items()))
    sheet = block.grid.sheet
    sheet.headings += header.values()
    sheet.record("layout", "long, a row for each firm and date")
    sheet.record("firms", f"column {quoted(header.get(firm_column, letters(firm_column)))}")
    notes, named = list(block.notes), owners >= 0
    if not named.all():
        first = block.grid.line(block.rows[named.argmin()])
        notes.append(f"Left out for want of a firm: {counted((~named).sum(), 'row')}, as {first}.")
    aliases = unambiguous(
        (texts[pair // len(firms)], firms[pair % len(firms)])
        for codes, texts in list(naming.values())[1:]
        for pair in pd.unique((codes * len(firms) + owners)[named & (codes >= 0)])
    )

    fields = _fields(block, {at: header[at] for at in header if at not in naming}, naming, options)
    full = vocabulary.full_name_column({at: header[at] for at in list(naming)[1:]})
    if full is not None:
        fields[full] = Field("name", LAST_RANK), header[full]
    numeric = [at for at, (field, _) in fields.items() if field.name not in _NO_AMOUNTS]
    amounts, tables = Amounts(block.grid, block.rows[named], numeric, options), []
    days = block.dates.days[named]
    for column, (field, heading) in fields.items():
        if field.name == "published":  # held as days since 1970
            with suppress(InputError):
                when = read_dates(block.cells(column), "serial", block.dates.order or None).days
                counts = np.where(np.isnat(when), np.nan, when.astype(float))[named]
                frame, _ = pivoted(counts, days, owners[named], firms, field)
                tables.append(Table(frame, field, heading, sheet, aliases=aliases))
            continue
        if column not in numeric:
            frame = snapshot(_latest(block, column, owners, len(firms)), firms)
            tables.append(Table(frame, field, heading, sheet, aliases=aliases))
            continue
        values, percent, said = amounts.read([column], heading)
        if vocabulary.is_index(heading) and field.rank >= 0:
            frame, _ = pivoted(values[:, 0], days, 0 * owners[named], [heading], Field("index"))
        else:
            frame, repeats = pivoted(values[:, 0], days, owners[named], firms, field)
            said += repeats
        titled = heading != header.get(column)
        tables.append(Table(frame, field, heading, sheet, titled, percent, aliases, notes + said))
    return tables


def _fields(
    block: Block, header: Line, naming: dict[int, Coded], options: Options
) -> dict[int, tuple[Field, str]]:
    """The columns worth reading. Where no heading is known, there must be one column of amounts."""
    known = {at: (one, text) for at, text in header.items() if (one := named_field(text, options))}
    useful = {at: entry for at, entry in known.items() if entry[0].name != "other"}
    kinds = {field.name for field, _ in useful.values()}
    if kinds.isdisjoint(QUOTES):
        others = set(block.columns) - {*known, *naming, block.date_column}
        return _implied(block, sorted(others), bool(kinds - {*_NO_AMOUNTS}), options) | useful
    indexes = (at for at in header if vocabulary.is_index(header[at]) and _holds_amounts(block, at))
    return {at: (Field(), header[at]) for at in indexes} | useful


def _implied(
    block: Block, others: list[int], has_facts: bool, options: Options
) -> dict[int, tuple[Field, str]]:
    rest = {at: block.header.get(at, "") for at in others if _holds_amounts(block, at)}
    rest = {at: text for at, text in rest.items() if not has_facts or says("vague", text)}
    if len(rest) > 1:
        choices = list(filter(None, rest.values()))
        cause = f"Which column holds the prices or returns: {listed(map(quoted, choices))}?"
        raise asked("no known heading", cause, choices)
    return {at: implied_field(block, options) for at in rest}


def _holds_amounts(block: Block, column: int) -> bool:
    probes = [text for text in block.probes(column) if not is_missing(text)]
    counts_rows = column < block.date_column and all(map(str.isdigit, probes))
    return sum(map(is_number, probes)) > len(probes) / 2 and not counts_rows


def _latest(block: Block, column: int, owners: np.ndarray, count: int) -> np.ndarray:
    """Each firm's last text in a column."""
    codes, texts = Coded.of(block.cells(column))
    rows = np.argsort(block.dates.days, kind="stable")
    rows = rows[(codes[rows] >= 0) & (owners[rows] >= 0)]
    latest = np.full(count, None, dtype=object)
    latest[owners[rows]] = np.array(texts, dtype=object)[codes[rows]]
    return latest
