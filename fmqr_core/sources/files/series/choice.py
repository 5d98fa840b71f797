"""The best series for each firm, out of all that the files offer."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files import Options, ReadLog, Sheet, asked, limits, names
from fmqr_core.sources.files.series.frequency import usual_steps
from fmqr_core.sources.files.series.headed import hint
from fmqr_core.sources.files.series.meaning import looks_of
from fmqr_core.sources.files.series.rivals import Rivals
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import CHOSEN, QUOTES, Field, is_index, key


def offered(tables: list[Table], options: Options, log: ReadLog) -> list[Table]:
    """The tables that returns could come from, best first."""
    if options.sheet:
        named = [table for table in tables if key(table.sheet.name) == key(options.sheet)]
        tables = [replace(as_quotes(table), aside=False) for table in named] or tables
    quotes = [t for t in tables if t.field.name in QUOTES] or _despite_titles(tables, options, log)
    if chosen := [table for table in quotes if table.field.rank == CHOSEN]:
        places = {table.sheet for table in chosen}
        others = (t for t in quotes if t.sheet not in places or is_index(t.heading))
        return sorted([*chosen, *(t for t in others if t not in chosen)], key=lambda t: t.aside)
    return sorted(map(_as_return_index, quotes), key=lambda table: _preference(table, options))


def _despite_titles(tables: list[Table], options: Options, log: ReadLog) -> list[Table]:
    """Where nothing else is offered, a file named "equity" or "cds" may well hold prices."""
    titled = [table for table in tables if table.titled]
    if not options.kind:
        titled = [t for t in titled if t.field.name in ("equity", "assets", "other")]
        titled = [t for t in titled if usual_steps(t.values).median() < 10]
        titled = [t for t in titled if looks_of(t.values) != "erratic"]
        text = "Read as prices or returns, for want of others, though the name says otherwise"
        log.name(text, (quoted(table.heading) for table in titled if table.field.name == "other"))
    return list(map(as_quotes, titled))


def _preference(table: Table, options: Options) -> tuple[bool, bool, int, int]:
    says_returns = table.field.name in ("log_return", "return", "change")
    if options.kind:
        unwanted = says_returns != (options.kind != "prices")
    else:  # a cumulative return is often headed as a return
        unwanted = says_returns and looks_of(table.values) in ("prices", "signed levels")
    if table.titled and table.values.shape[1] > 1:  # "yields.csv" beside "banks.csv"
        unwanted |= hint(table.sheet.name or names.stem(table.sheet.file)) is not None
    rank = 0 if table.titled else table.field.rank
    return table.aside, unwanted, QUOTES.index(table.field.name), rank


def _as_return_index(table: Table) -> Table:
    """A "total return" that moves as the price beside it does is an index, and no return."""
    price = table.companion("close") if table.field.name == "return" else None
    if not price or looks_of(table.values) != "prices":
        return table
    moves = price.values.pct_change().abs().median()
    apart = (table.values / price.values).pct_change().abs().median()
    follows = (apart / moves).median() < 0.1
    return replace(table, field=Field("total_return_index")) if follows else table


def selected(quotes: list[Table], log: ReadLog) -> list[Table]:
    """Each firm's best series. Several tables give one firm only where they agree."""
    sources: dict[str, list[Table]] = defaultdict(list)
    chosen, rivals = [], Rivals(log)
    for table, firms in zip(quotes, _well_filled(quotes, log), strict=True):
        for earlier in dict.fromkeys(chain.from_iterable(sources.get(firm, ()) for firm in firms)):
            firms = rivals.left(earlier, table, firms)
        if not firms:
            continue
        if len(firms) < table.values.shape[1]:
            table = replace(table, values=table.values[firms])
        for firm in firms:
            sources[firm].append(table)
        if len(sources) > limits.FIRMS:
            limits.check_firms(len(sources) - sum(map(is_index, sources)))
        chosen.append(table)
    rivals.note(chosen)
    _check_empty(quotes, set(sources), log)
    return chosen


def _check_empty(quotes: list[Table], used: set[str], log: ReadLog) -> None:
    if not used and (zeros := [t for t in quotes if (t.values == 0).any(axis=None)]):
        cause = f"{_called(zeros[0])} is 0 throughout, as after a failed download."
        remedy = "Save the data again, or set the value column."
        raise asked("filler", cause, zeros[0].sheet.headings, remedy)
    named = dict.fromkeys(firm for table in quotes for firm in table.values.columns.tolist())
    log.name("Left out for want of numbers", (firm for firm in named if firm not in used))


def _well_filled(quotes: list[Table], log: ReadLog) -> Iterator[list[str]]:
    """Each table's firms, but for those with far more values under another heading of its sheet."""
    counts = {table: _count(table) for table in quotes}
    headed: dict[Sheet, list[pd.Series]] = defaultdict(list)
    for table, count in counts.items():
        headed[table.sheet] += [count] * (not table.titled)
    for table, count in counts.items():
        rivals = [] if table.titled or table.field.rank == CHOSEN else headed[table.sheet]
        most = np.max([count, *(one.reindex(count.index, fill_value=0) for one in rivals)], axis=0)
        thin = count < most / 2
        if table is quotes[0]:
            note = f"{_called(table)} is mostly empty or never changes, and was not used, for"
            log.name(note, count.index[thin & (count > 0)], table.sheet)
        zeros = [firm for firm in count.index[count == 0] if table.values[firm].count()]
        log.name(f"{_called(table)} is 0 throughout, and was not used, for", zeros, table.sheet)
        yield count.index[(count > 0) & ~thin].tolist()


def _count(table: Table) -> pd.Series:
    """Each firm's number of values other than 0. A vendor's filler, such as 1, counts once."""
    values = table.values.to_numpy()
    known = np.array([np.count_nonzero(np.abs(column) > 0) for column in values.T], dtype=int)
    filler = not table.titled and (values == values[:1]).all(axis=0)
    return pd.Series(np.where(filler, known.clip(max=1), known), table.values.columns)


def _called(table: Table) -> str:
    return "The series" if table.titled else quoted(table.heading)


def as_quotes(table: Table) -> Table:
    """The table, whatever field a mere title suggests."""
    by_title = table.titled and table.field.name not in QUOTES and table.field.rank != CHOSEN
    return replace(table, field=Field()) if by_title else table
