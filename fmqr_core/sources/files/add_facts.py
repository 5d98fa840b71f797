"""Facts from files, for any Panel."""

from dataclasses import replace

from fmqr_core.errors import InputError
from fmqr_core.panel.facts import AMOUNTS
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed, quoted
from fmqr_core.progress import silent
from fmqr_core.sources.files.account import Account
from fmqr_core.sources.files.contents import contents
from fmqr_core.sources.files.fields import CHOSEN
from fmqr_core.sources.files.firm_facts import fact_tables, merged
from fmqr_core.sources.files.options import FACTS, Options, Question
from fmqr_core.sources.files.rhythm import usual_steps
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.upload import Source, Sources, as_list
from fmqr_core.sources.files.vocabulary import Field


def add_facts(
    panel: Panel, firms: Sources, options: Options | None = None, account: Account | None = None
) -> Panel:
    """The panel with the facts in these files. An amount replaces the panel's own."""
    account = account or Account()
    options = options or Options()
    tables = fact_files(as_list(firms), options, account)
    check_told(tables, options)
    panel = with_facts(panel, tables, account, required=True)
    account.note_unused()
    return replace(panel, notes=(*panel.notes, *account.notes))


def fact_files(sources: list[Source], options: Options, account: Account) -> list[Table]:
    """The tables of files that are given as facts; each file must hold some."""
    tables = contents(sources, options, account, silent)
    found = fact_tables(tables)
    for file in dict.fromkeys(table.sheet.file for table in tables):
        if any(table.sheet.file == file and table.field.name in FACTS for table in found):
            continue
        table = next(table for table in tables if table.sheet.file == file)
        if table.field.name or not _is_large_and_daily(table):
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


def with_facts(panel: Panel, tables: list[Table], account: Account, required: bool) -> Panel:
    """The panel with the tables' facts. Unless they are `required`, a failure is only noted."""
    if not any(table.field.name in FACTS for table in tables):
        return panel
    try:
        facts, named = merged(panel.facts, panel.returns.columns, tables, account)
    except InputError as error:
        if required:
            raise
        account.note(str(error))
        return panel

    panel = replace(panel, facts=facts)
    given, firms = {table.field.name for table in tables}, panel.firms.loc[named]
    checked = ["market_value"] if "market_value" in given else []
    if facts.leverage_definition and given & (set(AMOUNTS) - {"market_value"}):
        account.note(f"Leverage means {facts.leverage_definition}.")
        checked.append("leverage")
    for name in checked:
        if len(lacking := firms.index[firms[name].isna()]):
            account.note(
                f"There is no usable {name.replace('_', ' ')} within the dates of the returns for "
                f"{counted(len(lacking), 'firm')}: {listed(lacking)}."
            )
    ratio = (firms["market_value"] / firms["equity"].where(firms["equity"] > 0)).median()
    if ratio < 0.01 or ratio > 100:
        account.note(
            f"Market value is typically {ratio:,.3g} times book equity. Check that the two are in "
            "the same unit; a heading can state it, as in “Equity (USD million)”."
        )
    return panel


def _is_large_and_daily(table: Table) -> bool:
    return bool(table.values.median().median() > 1_000 and usual_steps(table.values).median() < 5)
