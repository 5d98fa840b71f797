"""One unit for amounts whose headings state different ones. Currencies are never converted."""

import re

from fmqr_core.panel.facts import AMOUNTS
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import DATA, money_unit, scale_of

MONEY = (*(name for name in AMOUNTS if name != "leverage"), "separate_accounts")


def common_unit(tables: list[Table], fixed: str | None, currencies: set[str], log: ReadLog) -> str:
    """The unit that is `fixed` by earlier facts, or else the first table's; empty if unknown."""
    if not tables:
        return fixed or ""
    units = {table.heading: money_unit(table.heading) for table in tables}
    unit = units[tables[0].heading] if fixed is None else fixed
    if len(currencies) == 1 and unit in DATA["scales"]:
        unit = f"{min(currencies)} {unit}"
    named = {word for text in (unit, *units.values()) for word in text.split() if word.isupper()}
    if len(named | currencies) > 1:
        log.note(
            f"Amounts are in several currencies ({listed(sorted(named | currencies))}) and were "
            "not converted, so sizes do not compare."
        )
    if unstated := [quoted(heading) for heading, own in units.items() if not own]:
        log.note(
            f"No unit is stated for {listed(unstated)}. All amounts were assumed to be in "
            f"{unit or 'one currency and scale'}."
        )
    return unit


def factor(table: Table, unit: str) -> float:
    """What brings a table of money into `unit`, or one of leverage from percent to a ratio."""
    if table.field.name == "leverage":
        in_percent = re.search("%|percent|pct|^tot_debt_to", table.heading.lower())  # Bloomberg
        return 0.01 if in_percent and not table.percent else 1
    own = money_unit(table.heading)
    return scale_of(own) / scale_of(unit) if own and unit else 1
