"""Third stage: tables into `Series`: what each column is, in which unit, at which frequency."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.options import Options
from fmqr_core.sources.files.series.choice import offered, selected
from fmqr_core.sources.files.series.conventions import last_prices
from fmqr_core.sources.files.series.facts import check_told, fact_files, fact_tables
from fmqr_core.sources.files.series.fields import one_field
from fmqr_core.sources.files.series.frequency import aligned, common_period, without_live_row
from fmqr_core.sources.files.series.groups import by_meaning, joined
from fmqr_core.sources.files.series.meaning import Meaning
from fmqr_core.sources.files.series.naming import named
from fmqr_core.sources.files.series.roles import (
    by_values,
    indexes_among,
    kept_firms,
    without_firms,
    without_named_others,
    without_vix,
)
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import QUOTES


@dataclass(frozen=True, eq=False)
class Series:
    """`quotes` holds prices or returns, dates x series, with the tables that they came from.

    `order` is that of the series in the files; `indexes` are those that are markets, not firms.
    `facts` are best first; if `facts_given`, some came as a file of facts, and must match a firm.
    """

    facts: list[Table]
    facts_given: bool
    quotes: dict[Meaning, tuple[pd.DataFrame, list[Table]]] = field(default_factory=dict)
    period: str = "day"
    order: Sequence[str] = ()
    indexes: Sequence[str] = ()
    vix: pd.Series | None = None
    prices: pd.Series = field(default_factory=pd.Series)


def identify(tables: list[Table], of_facts: list[Table], options: Options, log: ReadLog) -> Series:
    """The series in `tables`, and in those that were given as facts."""
    tables, of_facts = named(tables), named(of_facts)
    quotes = offered(tables, options)
    taken = {id(table.values) for table in quotes if table.titled}  # whatever their titles say
    own = fact_tables([table for table in tables if id(table.values) not in taken])
    more = fact_files(of_facts)
    check_told([*more, *own], options)
    given = {table.field.name for table in more}
    facts = [*more, *(table for table in own if table.field.name not in given)]
    if not quotes:
        return Series(facts, bool(more))

    if not options.says_all:
        quotes = [one_field(table, options.keep, log) for table in quotes]
    quotes, vix = without_vix(quotes, log)
    quotes = without_firms(quotes, options.exclude, log)
    told = kept_firms(quotes, options)
    chosen = selected(without_named_others(quotes, told, log), tables, log)
    if not chosen:
        raise InputError("No firm has any numbers.", "Check the file, and who is excluded.")
    groups = by_meaning(chosen, tables, options, log)
    values = {sense: joined([table.values for table in group]) for sense, group in groups.items()}
    period, others = common_period(list(values.values()), log)
    present = {name for frame in values.values() for name in frame.columns.tolist()} - set(others)
    listing = (*(table for table in tables if table.field.name in QUOTES), *chosen)
    order = [*dict.fromkeys(n for t in listing for n in t.values.columns.tolist() if n in present)]
    indexes = indexes_among(order, values.values(), told, options, log)
    kept = {}
    for sense, frame in values.items():
        frame = frame.drop(columns=others, errors="ignore") if others else frame
        frame = aligned(without_live_row(frame, period, log), period, log)
        gone = by_values(frame, sense.kind == "prices", told, indexes, log)
        kept[sense] = frame.drop(columns=gone) if gone else frame, groups[sense]
    return Series(facts, bool(more), kept, period, order, indexes, vix, last_prices(groups, tables))
