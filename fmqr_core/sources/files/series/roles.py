"""Series that are not firms: market indexes, the VIX, and those that the user excludes."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import names
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.options import NO_MARKET
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import is_index, says


def without_vix(tables: list[Table], log: ReadLog) -> tuple[list[Table], pd.Series | None]:
    """The tables without the VIX, and its level if they hold it beside other series."""
    everything = {name for table in tables for name in table.values.columns}
    found = {name for name in everything if says("vix", name)}
    if not found or found == everything:
        return tables, None
    series = (table.values[name].dropna() for table in tables for name in found & set(table.values))
    level = next((one.rename("VIX") for one in series if len(one) and (one > 0).all()), None)
    log.note(f"{listed(sorted(found))} is a volatility index, and does not count as a firm.")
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


def indexes_among(series: list[str], told: str | None) -> list[str]:
    """The market indexes, unless the user wants none or they are themselves the subject."""
    if told is not None and told.casefold() in (NO_MARKET, ""):
        return []
    indexes = [name for name in series if is_index(name)]
    crsp = [name for name in indexes if name.lower().startswith(("vwret", "ewret", "sprtrn"))]
    return [] if len(indexes) > max(len(series) / 2, len(crsp)) else indexes


def _dropped(tables: list[Table], gone: Collection[str]) -> list[Table]:
    kept = (table.values.loc[:, ~table.values.columns.isin(gone)] for table in tables)
    return [replace(table, values=values) for table, values in zip(tables, kept, strict=True)]
