"""Which tables hold facts about the firms."""

from dataclasses import replace

from fmqr_core.errors import InputError
from fmqr_core.panel.facts import AMOUNTS
from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files.options import FACTS, Options, Question
from fmqr_core.sources.files.series.conventions import beside
from fmqr_core.sources.files.series.frequency import is_frequent
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import CHOSEN, LAST_RANK, Field, money_unit


def fact_tables(tables: list[Table]) -> list[Table]:
    """Those that hold facts, with the ones that follow from others; best first."""
    found = [
        table
        for table in _with_derived(tables)
        if table.field.name in (*FACTS, "currency", "published")
    ]
    return sorted(found, key=lambda table: table.field.rank)


def fact_files(tables: list[Table]) -> list[Table]:
    """The tables of files that are given as facts; each file must hold some."""
    found = fact_tables(tables)
    holding = {table.sheet.file for table in found if table.field.name in FACTS}
    for file in dict.fromkeys(table.sheet.file for table in tables):
        if file in holding:
            continue
        table = next(table for table in tables if table.sheet.file == file)
        if table.field.name or not (table.values.median().median() > 1_000 and is_frequent(table)):
            subject = file if table.titled else table.heading
            raise Question(
                f"{quoted(file, 80)} does not say which fact it holds. Name the file or the column "
                "after the fact, such as “market value”, or set which fact it is.",
                "facts_as",
                AMOUNTS,
                subject,
            )
        note = "The values are large and daily, and were guessed to be market values."
        found.append(
            replace(table, field=Field("market_value"), heading=file, notes=(*table.notes, note))
        )
    return found


def check_told(tables: list[Table], options: Options) -> None:
    """Each fact that the user pointed to must have been found."""
    found = {table.field.name for table in tables if table.field.rank == CHOSEN}
    for name, fact in options.facts_as.items():
        if fact not in found:
            raise InputError(
                f"There is no column, sheet or file {quoted(name)} to give the "
                f"{fact.replace('_', ' ')}. Check the name."
            )


def _with_derived(tables: list[Table]) -> list[Table]:
    """The tables, and also market value from price and shares, and debt from its two parts."""
    derived = []
    for table in tables:
        if table.field.name == "shares" and (price := beside(table, "close", tables)):
            values, name = table.values * price.values.abs(), "market_value"
            formula = f"{price.heading} × {table.heading}"
        elif table.field.name == "long_debt" and (short := beside(table, "short_debt", tables)):
            values, name = table.values + short.values.reindex_like(table.values).fillna(0), "debt"
            formula = f"{table.heading} + {short.heading}"
        else:
            continue
        unit = money_unit(table.heading)
        heading = f"{formula}, {unit}" if unit else formula
        derived.append(replace(table, values=values, field=Field(name, LAST_RANK), heading=heading))
    return [*tables, *derived]
