"""Series that are not firms: market indexes, the VIX, and those that the user excludes."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import names
from fmqr_core.sources.files.account import Account
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import is_index, is_vix

NO_MARKET = "none"


def without_vix(tables: list[Table], account: Account) -> tuple[list[Table], pd.Series | None]:
    """The tables without the VIX, and its level if they hold it beside other series."""
    everything = {name for table in tables for name in table.values.columns}
    found = {name for name in everything if "vix" in name.lower() and is_vix(name)}
    if not found or found == everything:
        return tables, None
    series = (table.values[name].dropna() for table in tables for name in found & set(table.values))
    level = next((one.rename("VIX") for one in series if len(one) and (one > 0).all()), None)
    account.note(f"{listed(sorted(found))} is a volatility index, and does not count as a firm.")
    return _dropped(tables, found), level


def without_firms(tables: list[Table], exclude: Sequence[str]) -> list[Table]:
    """The tables without these firms, each of which must be there."""
    if not exclude:
        return tables
    everything = dict.fromkeys(name for table in tables for name in table.values.columns)
    aliases = {alias: firm for table in tables for alias, firm in table.aliases.items()}
    found = names.matches(everything, aliases, exclude, {})
    if unknown := [name for name in exclude if name not in found]:
        raise InputError(
            f"There is no firm {listed(map(quoted, unknown))} to exclude. Check the name."
        )
    return _dropped(tables, set(found.values()))


def with_index(panel: Panel, told: str | None, account: Account) -> Panel:
    """The panel with its market index set apart: the one `told`, or else the first recognised."""
    if told is not None and told.casefold() in (NO_MARKET, ""):
        return panel
    series = list(panel.returns.columns)
    indexes = [name for name in series if is_index(name)]
    crsp = [name for name in indexes if name.lower().startswith(("vwret", "ewret", "sprtrn"))]
    if len(indexes) > max(len(series) / 2, len(crsp)):  # the indexes are themselves the subject
        indexes = []
    if not told and not indexes:
        return panel
    panel = with_told_index(panel, told or indexes[0])
    doubt = "" if told else f" If it is a firm, set the market index to {NO_MARKET}."
    account.note(panel.notes[-1] + doubt)
    if spare := [name for name in indexes if name in panel.returns.columns]:
        account.note(f"Left out as further market indexes: {listed(spare)}.")
        return panel.select(exclude=spare)
    return panel


def with_told_index(panel: Panel, told: str) -> Panel:
    """Any panel with the market index that the user names, in any case; or with none."""
    if told.casefold() == NO_MARKET:
        return replace(panel, market=None)
    if panel.market is not None and panel.market.name == told:
        return panel
    return panel.with_market(names.matches(panel.returns.columns, {}, [told], {}).get(told, told))


def _dropped(tables: list[Table], gone: Collection[str]) -> list[Table]:
    kept = (table.values.loc[:, ~table.values.columns.isin(gone)] for table in tables)
    return [replace(table, values=values) for table, values in zip(tables, kept, strict=True)]
