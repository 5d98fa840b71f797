"""Third stage: tables into `Series`: what each column is, in which unit, at which frequency."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.sources.files import Options, ReadLog
from fmqr_core.sources.files.series.choice import as_quotes, offered, selected
from fmqr_core.sources.files.series.facts import facts_among
from fmqr_core.sources.files.series.frequency import aligned, common_period, without_live_row
from fmqr_core.sources.files.series.groups import by_meaning, joined, last_prices
from fmqr_core.sources.files.series.meaning import Meaning
from fmqr_core.sources.files.series.naming import named
from fmqr_core.sources.files.series.roles import Roles, described, levels_in
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import QUOTES


@dataclass(frozen=True, eq=False)
class Series:
    """`quotes` holds prices or returns, dates x series, with the tables that they came from.

    `order` is that of the series in the files. Of these, `indexes` are markets and `movers` are
    drivers; `levels` are the other drivers. `facts` are best first; if `facts_given`, some came as
    a file of facts, and must match a firm. `prices` are the firms' last.
    """

    facts: list[Table]
    facts_given: bool
    levels: dict[str, pd.Series]
    quotes: dict[Meaning, tuple[pd.DataFrame, list[Table]]] = field(default_factory=dict)
    period: str = "day"
    order: Sequence[str] = ()
    indexes: Sequence[str] = ()
    movers: Sequence[str] = ()
    prices: pd.Series = field(default_factory=pd.Series)


def identify(given: Sequence[list[Table]], options: Options, log: ReadLog) -> Series:
    """From the tables that were given as prices or returns, as facts, and as drivers."""
    tables, of_facts, of_drivers = map(named, given)
    quotes = offered(tables, options, log)
    levels = levels_in(offered([*map(as_quotes, of_drivers)], Options(kind="prices"), log), log)
    if of_drivers and not levels:
        raise InputError("The files of drivers hold no levels by date.", "Give their levels.")
    series = Series(*facts_among(tables, quotes, of_facts, options), levels)
    series = _with_quotes(series, quotes, tables, options, log) if quotes else series
    levels = {name: described(one, [*of_drivers, *quotes]) for name, one in series.levels.items()}
    return replace(series, levels=levels)


def _with_quotes(
    series: Series, quotes: list[Table], tables: list[Table], options: Options, log: ReadLog
) -> Series:
    roles = Roles(quotes, options, log)
    if not (chosen := selected(roles.by_heading(quotes), log)):
        raise InputError("No firm has any numbers.", "Check the file, and who is excluded.")
    groups = by_meaning(chosen, options, log)
    values = {sense: joined([table.values for table in group]) for sense, group in groups.items()}
    period, others = common_period(list(values.values()), log)
    present = {name for frame in values.values() for name in frame.columns.tolist()} - set(others)
    listing = (*(table for table in tables if table.field.name in QUOTES), *chosen)
    order = [*dict.fromkeys(n for t in listing for n in t.values.columns.tolist() if n in present)]
    indexes, kept = roles.indexes(order), {}
    for sense, frame in values.items():
        frame = frame.drop(columns=others, errors="ignore") if others else frame
        if not frame.empty:
            frame = aligned(without_live_row(frame, period, log), period, log)
            kept[sense] = roles.by_values(frame, sense.kind == "prices", indexes), groups[sense]
    roles.note()
    found = replace(series, levels=roles.levels | series.levels, quotes=kept, period=period)
    prices = last_prices(groups)
    return replace(found, order=order, indexes=indexes, movers=roles.movers, prices=prices)
