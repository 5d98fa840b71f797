"""Holdings from a file, as brokers, fund houses and people save it. Every guess is noted.

`tables` finds a sheet's tables, `lines` says what each line is, `firms` which firm it names,
`sizes` how large it is, `money` in which currency, and `stated` what stands outside the table.
Their words are in words.toml.
"""

import html
import re
from collections import Counter
from dataclasses import replace
from itertools import islice, product

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.holdings import Holdings, Line, refuse_uncovered
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files.cells import Grid, read_cells
from fmqr_core.sources.files.cells.archives import opened
from fmqr_core.sources.files.log import ReadLog, naming
from fmqr_core.sources.files.upload import Source, Upload, as_list
from fmqr_core.sources.holdings.firms import Firms
from fmqr_core.sources.holdings.lines import AGAIN, GROUP, LOT, NO_SIZE, lines_of, sized
from fmqr_core.sources.holdings.money import in_one_currency, several_currencies
from fmqr_core.sources.holdings.sizes import sizes_of
from fmqr_core.sources.holdings.stated import cash_balances, stated_cash, stated_rates
from fmqr_core.sources.holdings.tables import SIZES, Table, tables_of

_MOST_CELLS = 1_000_000
_MOST_TABLES = 200
_FILED = {  # by a filing's tag for one position, those within it
    b"infoTable": "nameOfIssuer titleOfClass value sshPrnamt sshPrnamtType putCall",
    b"invstOrSec": "name valUSD payoffProfile assetCat",
}

Found = dict[Table, list[Line]]


def read_holdings(path: Source, data: Panel | pd.DataFrame, skip_unknown: bool = False) -> Holdings:
    """Read the positions file of a broker, a fund or a 13F filing, or a plain list.

    Parameters
    ----------
    path : str or Path
        CSV, Excel or a filing's XML, with amounts of money, weights, or counts of shares.
    data : Panel or DataFrame
        Whose firms the lines name. Counts without prices are valued at its last prices.
    skip_unknown : bool
        Go on without bonds, options and firms that the data lack. Otherwise they raise InputError.

    Returns
    -------
    Holdings
        `positions` holds the firms and the cash, `lines` every line with what it was taken for,
        and `notes` each guess.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "held.csv")
    ...     _ = file.write_text("Name,Value (EUR)\\nDemo Bank 01,600\\nCash,100\\nGold,300")
    ...     holdings = fq.read_holdings(file, fq.load_dataset("demo"), skip_unknown=True)
    >>> holdings.positions, holdings.currency
    ({'Demo Bank 01': 600.0, 'Cash': 100.0}, 'EUR')
    """
    files, firms = list(read_cells(_tabled(path))), Firms(as_panel(data))
    with naming(files[0].name if files else "The file"):
        sheets = [grid for file in files for grid in file.sheets if grid.height * grid.width]
        if sum(grid.height * grid.width for grid in sheets) > _MOST_CELLS:
            raise InputError("This is too large to be a list of holdings.", "Is it of prices?")
        found = _positions(sheets, firms)
        if not any(map(_held, found.values())):
            found = _positions([grid.transposed() for grid in sheets], firms) | found
        holdings = _read(found, firms)
        if not skip_unknown:
            refuse_uncovered(holdings.lines)
    return replace(holdings, skip_unknown=skip_unknown)


def _tabled(source: Source) -> Source:
    """The positions of a 13F or N-PORT filing, which are XML, as a CSV. Any other as it is."""
    first = islice(opened(as_list(source), ReadLog()), 1)
    for (_, file, _), (tag, tags) in product(first, _FILED.items()):
        if len(entries := re.split(rb"<(?:\w+:)?%b\b" % tag, file.data)[1:]):
            cells = (
                re.findall(r"<(?:\w+:)?(\w+)>([^<]+)</", one.decode(errors="replace"))
                for one in entries
            )
            table = pd.DataFrame(map(dict, cells), columns=tags.split(), dtype=str).fillna("")
            return Upload(file.name, table.map(html.unescape).to_csv(index=False).encode())
    return source


def _positions(sheets: list[Grid], firms: Firms) -> Found:
    """The tables that may hold positions, with their lines."""
    tables = [table for grid in sheets for table in tables_of(grid)]
    if len(tables) > _MOST_TABLES:
        raise InputError(f"This holds {len(tables):,} tables.", "Keep those of the positions.")
    held = [one for one in tables if not one.of_trades]
    if any(one.section for one in tables):
        held = [one for one in held if "open position" in one.section]
    if not held and any(_held(lines_of(table, firms)) for table in tables):
        raise InputError("This lists trades, not what is held.", "Save the positions instead.")
    return {table: lines_of(table, firms) for table in held}


def _held(lines: list[Line]) -> set:
    return {line.firm for line in lines if line.taken_for == "share"}


def _read(found: Found, firms: Firms) -> Holdings:
    main, notes = _main(found, firms), list[str]()
    balances = [one for one in found if one.grid is main.grid and not _held(found[one])]
    rates, lines = stated_rates(main, balances), list[Line]()
    kinds, currencies = set(), set()
    for table in (main, *(table for table in found if table is not main)):
        if table is main or _goes_with(main, table, _held(found[table]) & _held(lines)):
            _refuse_dates(table, found[table])
            sizes = sizes_of(table, found[table], firms, notes)
            own, currency = in_one_currency(
                table,
                sized(table, found[table], sizes.values, sizes.column),
                sizes.currencies,
                rates,
                notes,
            )
            lines += [line for line in own if line.text]
            kinds.add(sizes.kind)
            currencies |= {currency} - {""}
        elif _held(found[table]):
            row = table.grid.line(table.rows[0])
            where = f"from {row}" if table.grid is main.grid else "on another sheet"
            notes.append(f"The table {where} also names firms, and was not read.")
    if len(currencies) > 1:
        raise several_currencies(currencies)
    if len(kinds) > 1:
        raise InputError("One table gives money and another weights.", "Keep one kind.")
    currency = min(currencies, default="")
    if kinds == {"amounts"} and (main.section or all(one.taken_for != "cash" for one in lines)):
        cash = stated_cash(main, currency) or cash_balances(balances, {currency: 1.0} | rates)
        notes += ["The cash was taken from outside the table."] if cash else []
        lines += cash
    told = tuple(dict.fromkeys([*notes, *_remarks(lines, firms.panel)]))
    return Holdings.of(lines, kinds.pop(), currency=currency, notes=told)


def _main(found: Found, firms: Firms) -> Table:
    """Of the tables with firms, one with sizes, then with market values, then the longest."""

    def merit(table: Table) -> tuple[bool, bool, int]:
        return bool(table.columns(*SIZES)), bool(table.columns("value")), len(_held(found[table]))

    if candidates := [table for table in found if _held(found[table])]:
        return max(candidates, key=merit)
    known = listed(map(str, firms.panel.returns.columns[:3]))
    doubts = (one for lines in found.values() for one in lines if one.why and one.uncovered)
    raise InputError(
        f"No line is a share of a firm of these data, such as {known}."
        + next((f" {quoted(one.text)}: {one.why}" for one in doubts), ""),
        "Load data that hold your firms.",
    )


def _goes_with(main: Table, table: Table, repeated: set) -> bool:
    """Whether it holds more of the same portfolio, as its bonds or shorts do, and no extract."""
    return bool(
        table.grid is main.grid
        and main.columns("value", "amount")
        and table.columns("ticker", "name")
        and table.figures_in("value", "amount").any()
        and (not repeated or table.section or {*table.roles} - {None} == {*main.roles} - {None})
    )


def _remarks(lines: list[Line], panel: Panel) -> list[str]:
    shares = [line for line in lines if line.taken_for == "share"]
    counts = Counter(line.firm for line in shares)
    remarks: dict[str, list] = {
        "Listed more than once, and added up": [firm for firm in counts if counts[firm] > 1],
        "Spelled otherwise in these data": [
            f"{quoted(line.text)} as {panel.label(line.firm)}" for line in shares if line.why
        ],
        "Skipped, as lots of a line that is counted": [one.text for one in lines if one.why == LOT],
        "Skipped, as sums of the lines below them": [one.text for one in lines if one.why == GROUP],
        "Skipped, as their table repeats the first": [
            one.text for one in lines if one.why == AGAIN
        ],
        "Skipped, as they have no size": [quoted(one.text) for one in lines if one.why == NO_SIZE],
    }
    return [
        f"{words}: {listed(dict.fromkeys(items), 4)}." for words, items in remarks.items() if items
    ]


def _refuse_dates(table: Table, lines: list[Line]) -> None:
    """The holdings of several dates must not be added up."""
    shares = [at for at, line in enumerate(lines) if line.taken_for == "share"]
    for column in table.columns("as_of") if len(_held(lines)) < len(shares) else ():
        if (
            len(dates := dict.fromkeys(filter(None, (table.texts(column)[at] for at in shares))))
            > 1
        ):
            raise InputError(
                f"A firm is listed more than once, and {table.title(column)} holds several dates: "
                f"{listed(dates)}.",
                "Keep one date's lines, or delete that column to add them up.",
            )
