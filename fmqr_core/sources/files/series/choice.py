"""The best series for each firm, out of all that the files offer."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import limits, names
from fmqr_core.sources.files.log import ReadLog, Sheet
from fmqr_core.sources.files.options import Options, Question
from fmqr_core.sources.files.series.conventions import beside, cleaned
from fmqr_core.sources.files.series.frequency import is_frequent
from fmqr_core.sources.files.series.headed import hint
from fmqr_core.sources.files.series.meaning import looks_of
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import CHOSEN, QUOTES, Field, is_index, key


def offered(tables: list[Table], options: Options) -> list[Table]:
    """The tables that returns could come from, best first."""
    if options.sheet:
        named = [table for table in tables if key(table.sheet.name) == key(options.sheet)]
        tables = [_as_quotes(table) for table in named] or tables
    quotes = [table for table in tables if table.field.name in QUOTES]
    if not quotes:  # a file named "equity" or "assets" may well hold share prices
        likely = (t for t in tables if t.field.name in ("equity", "assets") and is_frequent(t))
        quotes = [_as_quotes(t) for t in (tables if options.kind else likely) if t.titled]
    if chosen := [table for table in quotes if table.field.rank == CHOSEN]:
        places = {table.sheet for table in chosen}
        others = (t for t in quotes if t.sheet not in places or is_index(t.heading))
        return [*chosen, *(table for table in others if table not in chosen)]

    def preference(table: Table) -> tuple[bool, int, int]:
        says_returns = table.field.name in ("log_return", "return", "change")
        if options.kind:
            unwanted = says_returns != (options.kind != "prices")
        else:  # a cumulative return is often headed as a return
            unwanted = says_returns and looks_of(table.values) in ("prices", "signed levels")
        if table.titled and len(quotes) > 1:  # "yields.csv" beside "banks.csv"
            called = hint(table.sheet.name or names.stem(table.sheet.file))
            unwanted |= called is not None and table.values.shape[1] > 1
        return unwanted, QUOTES.index(table.field.name), 0 if table.titled else table.field.rank

    return sorted((_as_return_index(table, tables) for table in quotes), key=preference)


def _as_return_index(table: Table, tables: list[Table]) -> Table:
    """A "total return" that moves as the price beside it does is an index, and no return."""
    if table.field.name != "return" or looks_of(table.values) != "prices":
        return table
    if not (price := beside(table, "close", tables)):
        return table
    moves = price.values.pct_change().abs().median()
    apart = (table.values / price.values).pct_change().abs().median()
    follows = (apart / moves).median() < 0.1
    return replace(table, field=Field("total_return_index")) if follows else table


def selected(quotes: list[Table], tables: list[Table], log: ReadLog) -> list[Table]:
    """Each firm's best series, cleaned. Several tables give one firm only where they agree."""
    sources: dict[str, list[Table]] = {}
    chosen = []
    for table, present in zip(quotes, _well_filled(quotes, log), strict=True):
        firms, clashing = [], []
        for firm in present:
            earlier = sources.setdefault(firm, [])
            if not all(_continues(one, table) for one in earlier):
                continue
            if any(_clash(one.values[firm], table.values[firm]) for one in earlier):
                clashing.append(firm)
            else:
                earlier.append(table)
                firms.append(firm)
        if len(sources) > limits.FIRMS:
            limits.check_firms(sum(not is_index(firm) for firm in sources))
        rival = sources[clashing[0]][0] if clashing else None
        if rival and (table.titled or rival.sheet is not table.sheet or rival.field == table.field):
            what = f" under {quoted(table.heading, 60)}" if table.heading else ""
            note = f"Left out: a second, different series{what} for {listed(clashing, 4)}."
            note += " To use it instead, set the sheet." * bool(table.sheet.name)
            log.note(note, about=table.sheet)
        if firms:
            values = table.values if len(firms) == table.values.shape[1] else table.values[firms]
            chosen.append(cleaned(replace(table, values=values), tables))
    if not chosen and (zeros := [t for t in quotes if (t.values == 0).any(axis=None)]):
        raise Question(
            f"{_called(zeros[0])} is 0 throughout, as after a failed "
            "download. Save the data again, or set the value column.",
            "value_column",
            zeros[0].sheet.headings,
        )
    named = dict.fromkeys(firm for table in quotes for firm in table.values.columns.tolist())
    log.name("Left out for want of numbers", (firm for firm in named if firm not in sources))
    return chosen


def _well_filled(quotes: list[Table], log: ReadLog) -> Iterator[list[str]]:
    """Each table's firms, but for those with far more values under another heading of its sheet."""
    counts = [_count(table) for table in quotes]
    fullest: dict[tuple[Sheet, str], int] = defaultdict(int)
    for table, count in zip(quotes, counts, strict=True):
        for firm, number in count.items() if not table.titled else ():
            fullest[table.sheet, firm] = max(fullest[table.sheet, firm], number)
    for table, count in zip(quotes, counts, strict=True):
        rivalled = not table.titled and table.field.rank != CHOSEN
        most = np.array([fullest[table.sheet, firm] for firm in count.index]) if rivalled else 0
        thin = count < most / 2
        if table is quotes[0]:
            note = (
                f"{quoted(table.heading)} is mostly empty or never changes, and was not used, for"
            )
            log.name(note, count.index[thin & (count > 0)], table.sheet)
        if (count == 0).any():
            zeros = (count == 0) & table.values.notna().any()
            note = f"{_called(table)} is 0 throughout, and was not used, for"
            log.name(note, count.index[zeros], table.sheet)
        yield count.index[(count > 0) & ~thin].tolist()


def _count(table: Table) -> pd.Series:
    """Each firm's number of values. A price of 0 is none, nor are returns that are all 0."""
    values = table.values.to_numpy()
    zeros, holes = (
        (mask.sum(axis=0) if mask.any() else np.zeros(mask.shape[1], int))
        for mask in (values == 0, np.isnan(values))
    )
    known = len(values) - holes
    prices = table.field.name in QUOTES[:2] or table.field.name == "close"
    if prices and not table.titled:  # a vendor's filler, such as 1, counts once
        known = np.where(
            (values == values[:1]).all(axis=0) & (zeros == 0), known.clip(max=1), known
        )
    return pd.Series(
        np.where(prices | (zeros == known), known - zeros, known), table.values.columns
    )


def _called(table: Table) -> str:
    return "The series" if table.titled else quoted(table.heading)


def _continues(first: Table, second: Table) -> bool:
    """Whether the second could hold more dates of the first's series."""
    unlabelled = first.titled and second.titled and first.sheet.file != second.sheet.file
    return unlabelled or first.field.name == second.field.name


def _as_quotes(table: Table) -> Table:
    guessed = table.titled and table.field.name not in QUOTES and table.field.rank != CHOSEN
    return replace(table, field=Field()) if guessed else table


def _clash(first: pd.Series, second: pd.Series) -> bool:
    first, second = first.dropna().align(second.dropna(), join="inner")
    return not np.allclose(first, second, rtol=1e-4, atol=0)
