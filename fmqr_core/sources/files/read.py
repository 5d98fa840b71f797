"""Files into a Panel."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.facts import Facts
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.quality import quality_notes
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.progress import Progress, part, silent
from fmqr_core.sources.files import limits, vocabulary
from fmqr_core.sources.files.account import Account
from fmqr_core.sources.files.add_facts import check_told, fact_files, with_facts
from fmqr_core.sources.files.contents import contents
from fmqr_core.sources.files.firm_facts import fact_tables, merged
from fmqr_core.sources.files.indexes import with_index, without_firms, without_vix
from fmqr_core.sources.files.options import FACTS, Options, Question
from fmqr_core.sources.files.quotes import returns_of
from fmqr_core.sources.files.selection import offered, selected
from fmqr_core.sources.files.tables import Table, unambiguous
from fmqr_core.sources.files.upload import Sources, Upload, as_list


class OnlyFacts(InputError):
    """The files hold `facts` about firms, but nothing to form returns from."""

    facts: Facts


def read_panel(
    paths: Sources,
    firms: Sources | None = None,
    *,
    sheet: str | None = None,
    date_column: str | None = None,
    firm_column: str | None = None,
    value_column: str | None = None,
    kind: str | None = None,
    unit: str | None = None,
    compounding: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    market: str | None = None,
    exclude: Sequence[str] = (),
    facts_as: Mapping[str, str] | None = None,
) -> Panel:
    """A panel from files of prices or returns, and from files of facts about the `firms`.

    Each is one path or a list, of files, archives or folders. The keywords override what the reader
    would choose, and docs/files.md explains them. `Panel.notes` says what was assumed. Where a
    file cannot settle something, the InputError names the keyword to set.
    """
    options = Options(
        sheet, date_column, firm_column, value_column, kind, unit, compounding, date_order,
        decimal, separator, encoding, market, [exclude] if isinstance(exclude, str) else exclude,
        facts_as or {},
    )  # fmt: skip
    return read(paths, firms, options, Account())


def read(
    paths: Sources,
    firms: Sources | None,
    options: Options,
    account: Account,
    progress: Progress = silent,
) -> Panel:
    """As `read_panel`, recording in `account` how each file was read."""
    sources = as_list(paths)
    if not sources:
        raise InputError("There is no file to read. Choose at least one.")
    tables = contents(sources, options, account, part(progress, 0, 2))
    _check_overrides(options, account)
    quotes = offered(tables, options)
    if not quotes:
        raise _only_facts(tables, account)

    progress(0.5, "Forming returns")
    taken = {id(table.values) for table in quotes if table.titled}  # whatever their titles say
    own_facts = fact_tables([table for table in tables if id(table.values) not in taken])
    quotes, vix = without_vix(quotes, account)
    chosen = selected(without_firms(quotes, options.exclude), tables, account)
    if not chosen:
        raise InputError(
            "No firm has any numbers. Check the file, and the firms that are excluded."
        )
    aliases = unambiguous(pair for table in chosen for pair in table.aliases.items())
    name = sources[0].name if isinstance(sources[0], Upload) else Path(sources[0]).name
    panel = Panel(
        returns_of(chosen, tables, options, account),
        Facts(aliases=aliases),
        name=listed([name or "Your data", *sources[1:]], 1),
        vix=vix,
    )
    panel = with_index(panel, options.market, account)
    limits.check_firms(panel.returns.shape[1])

    progress(0.8, "Checking the returns")
    account.note(*quality_notes(panel.returns))
    more = fact_files(as_list(firms), options.for_facts(), account)
    check_told([*more, *own_facts], options)
    given = {table.field.name for table in more}
    own_facts = [table for table in own_facts if table.field.name not in given]
    panel = with_facts(panel, [*more, *own_facts], account, required=bool(more))
    account.note_unused()
    return replace(panel, notes=account.notes)


def _check_overrides(options: Options, account: Account) -> None:
    """An override that names nothing in the files must not pass in silence."""
    parts = [name for sheet in account.sheets for name in sheet.parts]
    headings = [text for sheet in account.sheets for text in sheet.headings]
    for option in ("sheet", "date_column", "firm_column", "value_column"):
        value, known = getattr(options, option), parts if option == "sheet" else headings
        if value and vocabulary.key(value) not in map(vocabulary.key, known):
            choices = list(dict.fromkeys(known))
            remedy = f"Choose from {listed(map(quoted, choices))}" if choices else "Leave it unset"
            raise Question(
                f"There is no {option.replace('_', ' ')} {quoted(value)}. {remedy}.",
                option,
                choices,
            )


def _only_facts(tables: list[Table], account: Account) -> InputError:
    found = fact_tables(tables)
    firms = pd.Index(dict.fromkeys(firm for table in found for firm in table.values.columns))
    kinds = dict.fromkeys(t.field.name.replace("_", " ") for t in found if t.field.name in FACTS)
    if not kinds or firms.empty:
        return InputError("The files hold no prices or returns. Set the value column or the kind.")
    error = OnlyFacts(
        f"The files hold facts about firms ({listed(kinds)}), but no prices or returns. Add a file "
        "of those beside these facts; or, if the values are prices after all, set the kind."
    )
    error.facts, _ = merged(Facts(), firms, found, account)
    return error
