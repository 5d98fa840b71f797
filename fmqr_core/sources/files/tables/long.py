"""Tables from a block with one row for each firm and date."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import counted, listed, quoted
from fmqr_core.sources.files import vocabulary
from fmqr_core.sources.files.cells import Line, is_missing, is_number, tidy
from fmqr_core.sources.files.log import letters, mention
from fmqr_core.sources.files.names import unambiguous
from fmqr_core.sources.files.options import Options, Question
from fmqr_core.sources.files.tables.blocks import Block
from fmqr_core.sources.files.tables.coded import Coded
from fmqr_core.sources.files.tables.date_columns import read_dates
from fmqr_core.sources.files.tables.headings import implied_field, named_field
from fmqr_core.sources.files.tables.table import Amounts, Table, pivoted, snapshot
from fmqr_core.sources.files.vocabulary import (
    LAST_RANK,
    QUOTES,
    TEXTS,
    Field,
    full_name_column,
    key,
    says,
)

_NO_AMOUNTS = (*TEXTS, "published")
_AMOUNT = re.compile(r"[-+$]?[\d.,]*\d[.,]\d*[1-9]\d*(e[-+]?\d+)?%?")


def by_field(block: Block, options: Options) -> Iterator[Block]:
    """The block; or, if a column says which field each row holds, a titled block for each."""
    header = _header(block)
    # Tickers such as LOW and DE are field words too, so the column of firms is never a candidate.
    naming = list(_name_ranks(header))
    firms = _told_columns(header, options) or (naming if len(naming) == 1 else [])
    for column in _text_columns(block)[:6] if _repeats(block) else ():
        codes, texts = Coded.of(block.cells(column))
        known = {code for code, text in enumerate(texts[:80]) if vocabulary.field_of(text)}
        words = (text for text in texts[:40] if not vocabulary.may_be_ticker(text))
        sure = len(known) == len(texts) or any(vocabulary.field_of(w, codes=False) for w in words)
        if column in firms or len(texts) < 2 or len(known) <= len(texts) / 2 or not sure:
            continue
        unknown = (text for code, text in enumerate(texts) if code not in known)
        notes = [*block.notes, *mention("Rows that name no known field were left out", unknown)]
        others = {at: text for at, text in header.items() if at != column}
        for code in sorted(known):
            rows, head = block.rows[codes == code], [{block.date_column: texts[code]}, others]
            dates = block.dates._replace(days=block.dates.days[codes == code])
            yield replace(block, rows=rows, dates=dates, head=head, notes=tuple(notes))
        return
    yield block


def firm_columns(block: Block, options: Options) -> dict[int, Coded]:
    """The columns that say which firm a row is of, best first; none if the block is wide."""
    header, days = _header(block), block.dates.days.astype(np.int64)
    ranks, told, repeats = _name_ranks(header), _told_columns(header, options), _repeats(block)
    unnamed = _text_columns(block)[:10] if repeats else []
    scored = []
    for column in dict.fromkeys([*told, *ranks, *unnamed]):
        heading = header.get(column, "")
        if column not in (*told, *ranks) and (
            named_field(heading, options) or vocabulary.is_date_word(heading)
        ):
            continue
        coded = Coded.of(block.cells(column)).filled_down()
        named = coded.codes >= 0
        pairs = pd.unique(days[named] * len(coded.texts) + coded.codes[named]).size
        runs = np.count_nonzero(np.diff(coded.codes)) + 1
        numeric = all(map(is_number, coded.texts[:20]))
        if column in told:
            scored.append((-np.inf, 0, column, coded))
        elif numeric and (
            len(coded.texts) == len(days) or any(map(_AMOUNT.fullmatch, coded.texts[:20]))
        ):
            continue
        elif pairs > 1.2 * pd.unique(days).size or (
            column in ranks and coded.texts and (not numeric or runs == len(coded.texts))
        ):
            scored.append((-pairs, ranks.get(column, 999), column, coded))
    scored.sort(key=lambda entry: entry[:3])
    kept = [entry for at, entry in enumerate(scored) if at == 0 or entry[2] in ranks]
    return {column: coded for *_, column, coded in kept}


def long_tables(block: Block, naming: dict[int, Coded], options: Options) -> list[Table]:
    """One table for each field, and one for each column of index returns, as CRSP adds them."""
    header, (firm_column, (owners, firms)) = _header(block), next(iter(naming.items()))
    sheet = block.grid.sheet
    sheet.headings += header.values()
    sheet.record("layout", "long, a row for each firm and date")
    sheet.record("firms", f"column {quoted(header.get(firm_column, letters(firm_column)))}")
    notes, named = list(block.notes), owners >= 0
    if not named.all():
        first = block.grid.line(block.rows[named.argmin()])
        notes.append(
            f"Left out for want of a firm: {counted(int((~named).sum()), 'row')}, from {first}."
        )
    aliases = unambiguous(
        (texts[pair // len(firms)], firms[pair % len(firms)])
        for codes, texts in list(naming.values())[1:]
        for pair in pd.unique((codes * len(firms) + owners)[named & (codes >= 0)])
    )

    fields = _fields(block, {at: header[at] for at in header if at not in naming}, naming, options)
    if (full := full_name_column({at: header[at] for at in list(naming)[1:]})) is not None:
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
    known = {
        at: (field, text) for at, text in header.items() if (field := named_field(text, options))
    }
    useful = {at: entry for at, entry in known.items() if entry[0].name != "other"}
    if any(field.name in QUOTES for field, _ in useful.values()):
        indexes = {at: text for at, text in header.items() if vocabulary.is_index(text)}
        numeric = {at: text for at, text in indexes.items() if _holds_amounts(block, at)}
        return {at: (Field(), text) for at, text in numeric.items()} | useful
    taken = {*known, *naming, block.date_column}
    rest = [at for at in block.columns if at not in taken and _holds_amounts(block, at)]
    if any(field.name not in _NO_AMOUNTS for field, _ in useful.values()):
        rest = [at for at in rest if says("vague", header.get(at, ""))]
    if len(rest) > 1:
        choices = [header[at] for at in rest if at in header]
        raise Question(
            f"Which column holds the prices or returns: {listed(map(quoted, choices))}? "
            "Set the value column.",
            "value_column",
            choices,
        )
    return {at: implied_field(block, options) for at in rest} | useful


def _header(block: Block) -> Line:
    """The fullest row of the head, without the date's heading."""
    header = max(reversed(block.head), key=len, default={})
    return {column: text for column, text in header.items() if column != block.date_column}


def _name_ranks(header: Line) -> dict[int, int]:
    return {at: rank for at in header if (rank := vocabulary.name_rank(header[at])) is not None}


def _told_columns(header: Line, options: Options) -> list[int]:
    return [at for at in header if key(header[at]) == key(options.firm_column or "\0") != ""]


def _repeats(block: Block) -> bool:
    return len(block.rows) > 1.2 * pd.unique(block.dates.days).size


def _probes(block: Block, column: int) -> list[str]:
    cells = block.cells(column).drop_null()
    return [tidy(text) for text in cells[:: max(1, len(cells) // 15)].to_pylist()]


def _text_columns(block: Block) -> list[int]:
    """Those that hold words or whole numbers."""
    columns = [column for column in block.columns[:100] if column != block.date_column]
    return [at for at in columns if not any(map(_AMOUNT.fullmatch, _probes(block, at)))]


def _holds_amounts(block: Block, column: int) -> bool:
    probes = [text for text in _probes(block, column) if not is_missing(text)]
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
