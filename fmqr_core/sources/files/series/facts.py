"""Which tables hold facts about the firms."""

from dataclasses import replace

from fmqr_core.errors import InputError
from fmqr_core.panel.facts import AMOUNTS
from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files import asked
from fmqr_core.sources.files.options import FACTS, Options
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import CHOSEN, LAST_RANK, Field, money_unit


def facts_among(
    tables: list[Table], quotes: list[Table], of_facts: list[Table], options: Options
) -> tuple[list[Table], bool]:
    """The tables of facts, best first, and whether some came in files of their own."""
    taken = {id(table.values) for table in quotes if table.titled}  # whatever their titles say
    own, more = _facts([one for one in tables if id(one.values) not in taken]), _facts(of_facts)
    holding = {table.sheet.file for table in more if table.field.name in FACTS}
    if idle := next((table for table in of_facts if table.sheet.file not in holding), None):
        remedy = "Name the file or the column after it, as “market value”, or set which fact it is."
        cause = f"{quoted(idle.sheet.file, 80)} does not say which fact it holds."
        question = asked("unnamed fact", cause, AMOUNTS, remedy)
        question.subject = idle.sheet.file if idle.titled else idle.heading
        raise question
    _check_told([*more, *own], options)
    given = {table.field.name for table in more}
    return [*more, *(table for table in own if table.field.name not in given)], bool(more)


def _facts(tables: list[Table]) -> list[Table]:
    wanted = (*FACTS, "currency", "published")
    found = (table for table in _with_derived(tables) if table.field.name in wanted)
    return sorted(found, key=lambda table: table.field.rank)


def _check_told(tables: list[Table], options: Options) -> None:
    """Each fact that the user pointed to must have been found."""
    found = {table.field.name for table in tables if table.field.rank == CHOSEN}
    for name, fact in options.facts_as.items():
        if fact not in found:
            what = f"{quoted(name)} to give the {fact.replace('_', ' ')}"
            raise InputError(f"There is no column, sheet or file {what}.", "Check the name.")


def _with_derived(tables: list[Table]) -> list[Table]:
    """The tables, and also market value from price and shares, and debt from its two parts."""
    derived = []
    for table in tables:
        if table.field.name == "shares" and (price := table.companion("close")):
            values, name = table.values * price.values.abs(), "market_value"
            formula = f"{price.heading} × {table.heading}"
        elif table.field.name == "long_debt" and (short := table.companion("short_debt")):
            values, name = table.values + short.values.reindex_like(table.values).fillna(0), "debt"
            formula = f"{table.heading} + {short.heading}"
        else:
            continue
        unit = money_unit(table.heading)
        heading = f"{formula}, {unit}" if unit else formula
        derived.append(replace(table, values=values, field=Field(name, LAST_RANK), heading=heading))
    return [*tables, *derived]
