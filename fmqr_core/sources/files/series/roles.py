"""Which series are firms, by name and by values. Whatever is left out is named, with the reason."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError, Message
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import names
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.options import NO_MARKET, Options
from fmqr_core.sources.files.series.headed import (
    LIKELY,
    SURE,
    hint,
    is_commodity,
    is_company,
    made_of_others,
)
from fmqr_core.sources.files.series.kinship import Kinship
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import is_equity_index, is_index, says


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


def without_firms(tables: list[Table], exclude: Sequence[str], log: ReadLog) -> list[Table]:
    """The tables without these firms, each of which must be there."""
    if not (exclude := [name for name in exclude if name not in log.left_out]):
        return tables
    everything = dict.fromkeys(name for table in tables for name in table.values.columns)
    aliases = {alias: firm for table in tables for alias, firm in table.aliases.items()}
    found = names.matches(everything, aliases, exclude, {})
    if unknown := [name for name in exclude if name not in found]:
        raise InputError(
            f"There is no firm {listed(map(quoted, unknown))} to exclude.", "Check the name."
        )
    return _dropped(tables, set(found.values()))


def kept_firms(tables: list[Table], options: Options) -> set[str]:
    """The series that are not to be judged: the user has said what they are."""
    everything = [*dict.fromkeys(name for table in tables for name in table.values.columns)]
    if options.says_all:
        return set(everything)
    found = names.matches(everything, {}, [*options.keep, *filter(None, [options.market])], {})
    if unknown := [name for name in options.keep if name not in found]:
        raise InputError(
            f"There is no series {listed(map(quoted, unknown))} to keep.", "Check the name."
        )
    return set(found.values())


def without_named_others(tables: list[Table], kept: set[str], log: ReadLog) -> list[Table]:
    """The tables without the series whose names leave no doubt, unless there are no others."""
    hints = {name: hint(name) for table in tables for name in table.values.columns.tolist()}
    sure = {name: one.called for name, one in hints.items() if one and one.strong == SURE}
    gone = {name: why for name, why in (sure | made_of_others(hints)).items() if name not in kept}
    if not gone:
        return tables
    for table in tables:
        own = table.values.columns
        if table.sheet.name and len(tables) > 1 and 2 * own.isin(gone).sum() >= len(own):
            rest = (name for name in own if name not in kept and not is_index(name))
            gone = dict.fromkeys(rest, "on a sheet of rates and the like") | gone
    if all(one or name in gone or is_index(name) for name, one in hints.items()):
        log.note("By their names these series are no firms. There are no others, so they are kept.")
        return tables
    _note(gone, log)
    return _dropped(tables, gone)


def by_values(
    values: pd.DataFrame, prices: bool, kept: set[str], indexes: list[str], log: ReadLog
) -> list[str]:
    """The series that their values show to be neither firms nor equity indexes."""
    series, kin = values.columns, Kinship(values, prices)
    indexes = [name for name in indexes if name in series]
    free, firms = ~series.isin([*kept, *indexes]), ~series.isin(indexes)
    gone = {series[at]: why for at, why in kin.copies() if free[at] or series[at] in indexes}
    gone |= {series[at]: why for at, why in kin.misfits() if free[at]}
    firms &= ~series.isin(gone)
    plain = firms & np.array([hint(name) is None for name in series.tolist()])
    links = kin.links(plain if plain.sum() > 1 else firms)
    strangers = dict(_strangers(kin, links, free & firms & plain.any()))
    gone |= {name: why for name, why in strangers.items() if why}
    for finder, why in ((kin.average, "the average or sum"), (kin.basket, "a weighted average")):
        if (made := finder(firms & ~series.isin(gone))) is not None and free[made]:
            gone[series[made]] = f"{why} of the others"
    for name in indexes:
        at = series.get_loc(name)
        if not is_equity_index(name) and (links[at] < 0.5 or (kin.low[at] and not links[at] > 0.9)):
            gone[name] = "an index that does not behave as one of shares"
    if firms.any() and not (firms & ~series.isin(gone)).any():
        return []
    _note(gone, log)
    _note_doubts([name for name in series[free].tolist() if name not in gone], strangers, log)
    return list(gone)


def _strangers(kin: Kinship, links: np.ndarray, free: np.ndarray) -> Iterator[tuple[str, str]]:
    """Series that are unlike the firms, and why they go; or "" where that is only a doubt."""
    like_a_rate, few = kin.like_a_rate(), len(kin.names) <= 50
    of_tickers = 2 * sum(map(_is_ticker, kin.names[:50])) > len(kin.names[:50])
    for at in np.flatnonzero(free & ~(links > 0.75)).tolist():
        name, link = kin.names[at], links[at]
        one, ticker = hint(name), _is_ticker(name)
        if not (one or like_a_rate[at] or link < 0.25):
            continue
        unlike = link < 0.5 and like_a_rate[at]
        riskless = not kin.prices and kin.sizes[at] < np.median(kin.sizes) / 5
        # A list of tickers may well hold GOLD or WTI, and a long one any word.
        by_chance = ticker and (not few or (of_tickers and is_commodity(one)))
        if link < -0.6:
            yield name, "moves against the firms, as a volatility index does"
        elif one and (one.strong == LIKELY or riskless or (unlike and not by_chance)):
            yield name, f"{one.called}, by its name and its values"
        elif one and few and (link < 0.5 or not ticker):
            yield name, ""
        elif is_company(name) or (ticker and of_tickers):  # cheap shares and loners are common
            yield from [(name, "")] if unlike and link < 0.15 else []
        elif unlike or (few and link < 0.25) or (like_a_rate[at] and kin.low[at] and link < 0.7):
            yield name, ""


def _is_ticker(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]{1,5}(-[A-Z])?|[A-Z]{4}\d\d?", name))


def _note_doubts(firms: list[str], strangers: Collection[str], log: ReadLog) -> None:
    doubted = [name for name in firms if name in strangers]
    if 0 < len(doubted) <= min(8, len(firms) / 2):  # many are a market of their own
        cause = (
            f"These may be no firms: {listed(doubted)}. By name or by values they differ from the "
            "rest, as a yield or a currency would. They are kept."
        )
        log.note(Message(cause, "Check that these are firms, and exclude any that is not."))
    if 2 * len(funds := [name for name in firms if says("fund", name)]) < len(firms):
        log.name("These funds count as firms. Exclude them, or set one as the market index", funds)


def indexes_among(
    series: list[str],
    frames: Collection[pd.DataFrame],
    kept: set[str],
    options: Options,
    log: ReadLog,
) -> list[str]:
    """Well-known ones first; none if the user wants none, or they are themselves the subject."""
    if options.market is not None and options.market.casefold() in (NO_MARKET, ""):
        return []
    high = {
        name
        for name in series
        if says("index_or_firm", name)
        and any(name in frame and frame[name].median() > 1_000 for frame in frames)
    }
    indexes = [name for name in series if (is_index(name) or name in high) and name not in kept]
    crsp = [name for name in indexes if name.lower().startswith(("vwret", "ewret", "sprtrn"))]
    if len(indexes) > max(len(series) / 2, len(crsp)):
        if len(indexes) < len(series) and not options.market:
            log.name("Most series are indexes, so these count as firms", indexes)
        return []
    return sorted(indexes, key=lambda name: not is_equity_index(name))


def _note(gone: Mapping[str, str], log: ReadLog) -> None:
    if gone:
        cases = listed((f"{name} ({why})" for name, why in gone.items()), 30)
        log.note(
            Message(f"Left out, since they are no firms: {cases}.", "If one is, set it to be kept.")
        )
        log.left_out += gone


def _dropped(tables: list[Table], gone: Collection[str]) -> list[Table]:
    kept = (table.values.loc[:, ~table.values.columns.isin(gone)] for table in tables)
    return [replace(table, values=values) for table, values in zip(tables, kept, strict=True)]
