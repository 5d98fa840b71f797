"""Which series are firms, which are indexes or drivers, and which are neither.

Each verdict is that of a named rule, and the table of rules says whether it may act.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.drivers import ABOUT
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import ReadLog, names
from fmqr_core.sources.files.options import NO_MARKET, Options
from fmqr_core.sources.files.rules import RULES, guessed
from fmqr_core.sources.files.series import headed
from fmqr_core.sources.files.series.headed import OTHERS, POSSIBLE, SURE, Neighbours, hint
from fmqr_core.sources.files.series.meaning import is_level, looks_of
from fmqr_core.sources.files.series.moves import Moves
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import is_equity_index, is_index, says

_PRICED = ("currency", "commodity", "volatility", "index")
_DRIVERS = (*_PRICED, "rate", "told")


class Verdict(NamedTuple):
    """That a series is, or may be, no firm: by which `rule`, `why`, and of which `kind`."""

    rule: str
    why: str
    kind: str = ""


class Roles:
    """Sorts the series in `tables`, first by heading and then by values.

    `levels` gathers the drivers. `movers` are those given as returns, which must first be formed.
    """

    def __init__(self, tables: list[Table], options: Options, log: ReadLog) -> None:
        self._options, self._log = options, log
        self._series = dict.fromkeys(name for one in tables for name in one.values.columns.tolist())
        aliases = {alias: firm for table in tables for alias, firm in table.aliases.items()}
        self._excluded = self._named(options.exclude, aliases, "firm {} to exclude")
        self._kept = self._named(options.keep, {}, "series {} to keep")
        self._kept |= self._named([options.market or ""], {})
        self._told = self._named(list(options.driver_units), {})
        if options.says_all:
            self._kept |= {name for name in self._series if not says("vix", name)}
        self._near = Neighbours(self._series)
        self._verdicts: dict[str, Verdict] = {}
        self.levels: dict[str, pd.Series] = {}
        self.movers: list[str] = []

    def by_heading(self, tables: list[Table]) -> list[Table]:
        """The tables without the series that are excluded, or whose headings leave no doubt."""
        found = {name: one for name, one in self._headings(tables) if name not in self._kept}
        if all(hint(name) or is_index(name) for name in self._series.keys() - found.keys()):
            if found:
                self._log.note("By their names these series are no firms, but there are no others.")
            found = {n: one for n, one in found.items() if says("vix", n) and len(self._series) > 1}
            self._kept |= set(filter(hint, self._series))
        found |= dict.fromkeys(self._told, Verdict("named other", "as set", "told"))
        self._verdicts = {name: one for name, one in found.items() if name not in self._excluded}
        kept = []
        for table in tables:
            gone = self._taken(table.values, self._verdicts) | self._excluded
            keeps = ~table.values.columns.isin(gone)
            kept.append(table if keeps.all() else replace(table, values=table.values.loc[:, keeps]))
        return kept

    def indexes(self, series: list[str]) -> list[str]:
        """Well-known ones first; none if the user wants none, or they are the subject."""
        if (self._options.market or "?").casefold() == NO_MARKET:
            return []
        free = (name for name in series if name not in self._kept and name not in self._verdicts)
        found = [name for name in filter(is_index, free) if not self._passes_for_a_firm(name)]
        crsp = sum(name.lower().startswith(("vwret", "ewret", "sprtrn")) for name in found)
        if len(found) <= max(len(series) / 2, crsp):
            return sorted(found, key=lambda name: not is_equity_index(name))
        if len(found) < len(series) and not self._options.market:
            self._log.name("Most series are indexes, so these count as firms", found)
        self._kept.update(found)
        return []

    def by_values(self, values: pd.DataFrame, prices: bool, indexes: list[str]) -> pd.DataFrame:
        """Without the series whose heading and values both say that they are no firms."""
        moves = Moves(values, prices, values.columns.isin(self._near.names))
        found = {name: Verdict("odd values", why) for name, why in moves.oddities().items()}
        levels = values.tail(50).max().to_numpy()
        for at, name in enumerate(values.columns.tolist()):
            link, low = moves.link[at], moves.like_a_rate[at]
            if name in indexes and not is_equity_index(name) and (link < 0.5 or low > (link > 0.9)):
                found[name] = Verdict("name and values", "an index, but not of shares", "index")
            elif name in indexes:
                found.pop(name, None)
            elif verdict := self._doubt(name, link, low, levels[at]):
                found[name] = verdict
        settled = {*self._kept, *self._verdicts}
        found = {name: one for name, one in found.items() if name not in settled}
        self._verdicts |= found
        gone = self._taken(values, found)
        return values.drop(columns=list(gone)) if gone else values

    def note(self) -> None:
        """Name whatever was left out, and whatever was kept in doubt, with the reasons."""
        cases: dict[str, list[str]] = defaultdict(list)
        for name, one in self._verdicts.items():
            acts = RULES[one.rule].acts
            self._log.judged[name] = one.why
            if name not in self.levels and name not in self.movers:
                changes = ", but with no levels" * (acts and one.kind in _DRIVERS)
                cases["named other" if acts else "odd values"] += [f"{name} ({one.why}{changes})"]
        for rule, named in cases.items():
            start = "Left out, since they are" if RULES[rule].acts else "Kept, though they may be"
            self._log.note(guessed(rule, f"{start} no firms: {listed(named, 12)}."))

    def _named(self, wanted: Sequence[str], aliases: dict[str, str], what: str = "") -> set[str]:
        """The series that the user names. With `what`, each must be there."""
        found = names.matches(self._series, aliases, filter(None, wanted), {})
        if what and (unknown := [quoted(name) for name in wanted if name not in found]):
            raise InputError(f"There is no {what.format(listed(unknown))}.", "Check the name.")
        return set(found.values())

    def _headings(self, tables: list[Table]) -> Iterator[tuple[str, Verdict]]:
        hints = {name: one for name in self._series if (one := hint(name))}
        sure = {n for n, one in hints.items() if one.strong == SURE and not self._near.are_like(n)}
        for table in tables if len(tables) > 1 else ():
            own = table.values.columns
            if table.sheet.name and 2 * own.isin(sure).sum() > len(own):
                verdict = Verdict("sheet of others", "on a sheet of rates and the like", "rate")
                yield from ((name, verdict) for name in own if not is_index(name))
        for name, one in hints.items():
            if name in sure:
                yield name, Verdict("named other", OTHERS[one.kind]["called"], one.kind)
        for name, why in headed.made_of_others(self._series).items():
            yield name, Verdict("named after others", why)

    def _passes_for_a_firm(self, index: str) -> bool:
        known = is_equity_index(index) or names.looks_like_ticker(index) or index[-1] == ")"
        return not known and self._near.are_like(index)

    def _doubt(self, name: str, link: float, like_a_rate: bool, level: float) -> Verdict | None:
        """Of a heading that does not settle it. Moving as the firms do clears most."""
        if not (one := hint(name)):
            tracks = says("fund", name) and 2 < len(self._near.names) <= 50
            market = tracks or is_index(name) or (says("index_or_firm", name) and level > 1_000)
            return Verdict("doubtful name", "named as an index or its fund is") if market else None
        called = OTHERS[one.kind]["called"]
        if link > 0.75 and (one.strong < SURE or one.kind != "average"):
            return None
        odd = one.strong > POSSIBLE or (like_a_rate and not link >= 0.5)
        if odd and not self._near.are_like(name):
            return Verdict("name and values", f"{called}, by its name and its values", one.kind)
        return Verdict("doubtful name", f"named as {called} is")

    def _taken(self, values: pd.DataFrame, verdicts: dict[str, Verdict]) -> set[str]:
        """The columns that a rule may remove. Those that are drivers are kept as such."""
        gone = set()
        for name in filter(verdicts.__contains__, values.columns.tolist()):
            rule, _, kind = verdicts[name]
            if not RULES[rule].acts:
                continue
            series = values[name].dropna()
            if kind in _DRIVERS and is_level(series):
                self.levels[name] = self.levels.get(name, series).combine_first(series)
            elif kind in _PRICED and name not in self.levels and looks_of(values) == "returns":
                self.movers.append(name)
                continue
            gone.add(name)
        return gone


def levels_in(tables: Collection[Table], log: ReadLog) -> dict[str, pd.Series]:
    """Every series in files that were given as drivers, under its best heading."""
    found: dict[str, pd.Series] = {}
    for table in tables:
        log.note(*table.notes, about=table.sheet)
        for name in table.values.columns:
            if is_level(series := table.values[name].dropna()) or series.min() >= 0 < series.std():
                found[name] = found.get(name, series).combine_first(series)
                table.sheet.record("values", "levels of drivers")
    unused = {name: None for table in tables for name in table.values if name not in found}
    log.name("Left out of the drivers, since they hold changes or nothing, not levels", unused)
    return found


def described(levels: pd.Series, tables: list[Table]) -> pd.Series:
    """With what may tell its unit: its heading's kind, the cells beside it, titles and names."""
    name = str(levels.name)
    table = next(table for table in tables if name in table.values)
    sheet, one = table.sheet, hint(name)
    kind = "rate" if one and one.kind == "rate" else "price" * bool(one or is_equity_index(name))
    long = sheet.how.get("layout", "").startswith("long")
    lines = [" ".join(line) for line in (sheet.top if long else zip(*sheet.top, strict=True))]
    own = next((line for text in (name, table.heading) for line in lines if text in line), "")
    first = lines[:1] if table.titled or not long else []  # the titles, or a long table's header
    levels.attrs[ABOUT] = [kind, own, table.heading, *first, sheet.name, names.stem(sheet.file)]
    return levels
