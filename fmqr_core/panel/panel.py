"""The one shape that every source of data ends in."""

import hashlib
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError, Message
from fmqr_core.panel.checks import Screening, checked_returns
from fmqr_core.panel.drivers import Driver, checked_table, on_rows, unit_by_name
from fmqr_core.panel.facts import AMOUNTS, LABELS, Facts
from fmqr_core.panel.wording import counted, known_on, listed, quoted

ROWS_A_YEAR = {"day": 250, "week": 52, "month": 12}

# A firm whose price has not moved for this many rows no longer trades. Holidays are shorter.
ROWS_UNTIL_GONE = {"day": 10, "week": 4, "month": 2}


@dataclass(frozen=True, eq=False, repr=False)
class Panel:
    """Returns of many firms, with what else is known of them. Its text may come from a user.

    Parameters
    ----------
    returns : DataFrame
        Dates x firms: log returns in percent, NaN where unknown. It is sorted by date. Text,
        prices, and a repeated date or firm raise InputError.
    facts : Facts
        Sectors, countries, market values and accounts.
    notes : tuple of str
        What was assumed, dropped or looks wrong, in plain words.
    name, credit : str
        What the data are called, and whose they are.
    simulated : bool
        Whether the data are invented. Every result then says so.
    market, vix : Series, optional
        By date: a market index's log returns in percent, and the level of the VIX.
    origin : mapping
        Set by the file reader: its `files` by role and its `options`, for `update_project`.
    screening : Screening, optional
        Set by the readers: what their checks took out, for `as_of` to judge afresh.
    drivers : DataFrame, optional
        Dates x drivers: moves in basis points for a yield or spread, and in log percent for an
        index or price. They are summed into the rows of `returns`.
    driver_levels : mapping
        By name, the levels and the unit that gave those moves. `with_drivers` sets both.

    Examples
    --------
    >>> panel = fq.load_dataset("demo").as_of("2019-12-31")
    >>> panel.returns.shape
    (1457, 120)
    """

    returns: pd.DataFrame
    facts: Facts = field(default_factory=Facts)
    notes: tuple[str, ...] = ()
    name: str = "Your data"
    credit: str = ""
    simulated: bool = False
    market: pd.Series | None = None
    vix: pd.Series | None = None
    screening: Screening | None = None
    origin: Mapping[str, Any] = field(default_factory=dict)
    drivers: pd.DataFrame | None = None
    driver_levels: Mapping[str, Driver] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "returns", checked_returns(self.returns))
        if self.drivers is not None:
            moves = on_rows(checked_table(self.drivers), self.returns.index)
            object.__setattr__(self, "drivers", moves if len(moves.columns) else None)

    def __repr__(self) -> str:
        rows, firms = self.returns.shape
        dates = self.returns.index[:: max(rows - 1, 1)]
        known = self.firms.dropna(axis="columns", how="all").columns
        return (
            f"Panel {self.name!r}{' (simulated)' * self.simulated}: {counted(firms, 'firm')}, "
            f"{counted(rows, self.period)}, {' to '.join(dates.astype(str))}\n"
            f"  facts: {', '.join(known) or 'none'}\n"
            f"  market: {getattr(self.market, 'name', 'none')}; {counted(len(self.notes), 'note')}"
        )

    @cached_property
    def firms(self) -> pd.DataFrame:
        """By firm: sector, country, market_value, leverage and its parts; NaN where unknown.

        A series is averaged over the firm's dates. `latest` has the figures of the last date.
        """
        return self.facts.averaged(self.returns.notna())

    @cached_property
    def latest(self) -> pd.DataFrame:
        """As `firms`, but as known on the evening of the last date, and with separate_accounts."""
        amounts = {
            name: table.iloc[0] for name, table in self.known(self.returns.index[-1:]).items()
        }
        return (
            self.facts.snapshot.reindex(self.returns.columns, columns=LABELS)
            .astype("str")
            .assign(**amounts)
        )

    def known(self, dates: pd.Index) -> dict[str, pd.DataFrame]:
        """By name of amount, `dates` x firms as known on each evening. `dates` are the panel's.

        Accounts count from their publication, or else from 45 days after their date.
        """
        return self.facts.known(self.returns, dates)

    @cached_property
    def trading(self) -> pd.Index:
        """The firms that still trade on the last date: their price has moved lately."""
        recent = self.returns.tail(ROWS_UNTIL_GONE[self.period]).to_numpy()
        return self.returns.columns[still_trading(recent, self.period)[-1:].any(axis=0)]

    def label(self, firm: Hashable) -> str:
        """The name under which people see that firm. No two firms share one."""
        return self._labels.get(firm) or str(firm)

    @cached_property
    def _labels(self) -> dict[Hashable, str]:
        names = {firm: self.facts.names.get(firm, str(firm)) for firm in self.returns.columns}
        counts = Counter(names.values())
        return {
            firm: name if counts[name] == 1 or name == firm else f"{name} ({firm})"
            for firm, name in names.items()
        }

    def firm_named(self, name: Hashable) -> Hashable:
        """The column of `returns` that `name` means: itself, its label or an alias, in any case.

        The beginning of a name, such as "Goldman" or "Citi", will do where only one firm fits.
        """
        if name in self.returns.columns:
            return name
        spellings = [
            *self.facts.aliases.items(),
            *((label, firm) for firm, label in self._labels.items()),
        ]
        spellings += [(str(firm), firm) for firm in self.returns.columns]
        firms = {text.casefold(): firm for text, firm in spellings if firm in self.returns.columns}
        if (wanted := str(name).strip().casefold()) in firms:
            return firms[wanted]
        if len(fitting := self.firms_beginning(str(name).strip())) == 1:
            return fitting[0]
        if fitting:
            names = listed(map(self.label, fitting), 5)
            raise InputError(f"{quoted(name)} could be several firms: {names}.", "Name one.")
        near = get_close_matches(wanted, firms, 1)
        hint = f"Did you mean {quoted(firms[near[0]])}?" if near else "Check the spelling."
        raise InputError(f"These data have no firm {quoted(name)}. {hint}")

    def firms_beginning(self, text: str) -> list[Hashable]:
        """Those whose name begins so. A ticker begins none, since MS is not MSCI."""
        if len(text) < 4 or (text.isupper() and len(text) < 6) or text[-1].isdigit():
            return []
        start = text.casefold()
        return [firm for firm, label in self._labels.items() if label.casefold().startswith(start)]

    @property
    def driver_units(self) -> dict[str, str]:
        """By driver, the unit of its moves: "bp", or "%" for log percent."""
        given, names = self.driver_levels, () if self.drivers is None else self.drivers.columns
        return {name: given[name].unit if name in given else unit_by_name(name) for name in names}

    def with_drivers(
        self, levels: pd.DataFrame | Iterable[pd.Series], quotes: Mapping[str, str] | None = None
    ) -> "Panel":
        """The panel with these series of levels as drivers, in place of any of the same name.

        `quotes` says by name how levels are written: "price", "percent", "bp" or "fraction". The
        others are guessed. It may also correct a driver that the panel has already.
        """
        if not isinstance(dates := self.returns.index, pd.DatetimeIndex):
            raise InputError("Drivers need returns that have dates.", "Label the rows by date.")
        series = [one for _, one in levels.items()] if isinstance(levels, pd.DataFrame) else levels
        new, quotes = {str(one.name): one for one in series}, quotes or {}
        for name in (name for name in quotes if name not in new):
            if name not in self.driver_levels:
                raise InputError(f"There are no levels of {quoted(name)}.", "Check the name.")
            new[name] = self.driver_levels[name].levels
        given = {name: Driver.of(one.rename(name), quotes.get(name)) for name, one in new.items()}
        moves = pd.DataFrame(self.drivers, dates).copy()
        for name, driver in given.items():
            moves[name] = driver.moves(dates)
        return replace(self, drivers=moves, driver_levels={**self.driver_levels, **given})

    @cached_property
    def period(self) -> str:
        """What one row spans: "day", "week" or "month"."""
        return period_of(self.returns.index)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the returns, their dates and their firms: all that a fit depends on."""
        digest = hashlib.sha256(repr(list(self.returns.columns)).encode())
        index = self.returns.index
        stamps = (
            index.as_unit("s").asi8 if isinstance(index, pd.DatetimeIndex) else index.to_numpy()
        )
        digest.update(stamps.tobytes())
        digest.update(np.ascontiguousarray(self.returns.to_numpy(dtype=float)).data)
        return digest.hexdigest()

    @cached_property
    def full_digest(self) -> str:
        """A fingerprint of all that a result can depend on: `digest`, facts, market, drivers."""
        facts = self.facts
        words = (
            self.digest,
            self.simulated,
            facts.unit,
            sorted(self._labels.values()),
            [*facts.history],
            self.driver_units,
        )
        digest = hashlib.sha256(repr(words).encode())
        for table in (
            facts.snapshot,
            facts.published,
            *facts.history.values(),
            self.market,
            self.vix,
            self.drivers,
        ):
            frame = pd.DataFrame(table)
            digest.update(repr(list(frame.columns)).encode())
            for values in (frame.index.to_numpy(), frame.to_numpy().ravel()):
                digest.update(pd.util.hash_array(values).tobytes())
        return digest.hexdigest()

    def as_of(self, day: date | str) -> "Panel":
        """The panel as it was known on the evening of `day`, or of its last date before that.

        Later returns, firms not yet listed, accounts not yet public and notes on later days are
        gone. So are amounts that have no date, since they speak of the panel's last day. Prices
        that look wrong are judged afresh, by the days up to `day` alone.
        """
        from fmqr_core.panel import quality  # which is built on this class

        try:
            evening = pd.Timestamp(day).tz_localize(None).normalize() + pd.Timedelta(days=1)
            returns = self.returns[self.returns.index < evening]
        except (AttributeError, TypeError, ValueError):
            raise InputError(
                f"{quoted(day)} is no date of these data.", "Write it as 2008-09-12."
            ) from None
        if len(returns) == len(self.returns):
            known = self.facts.as_of(returns.index[-1])
            return replace(self, facts=replace(known, snapshot=self.facts.snapshot))
        whole = quality.unscreened(self)
        returns = whole[whole.index < evening].dropna(axis="columns", how="all")
        if returns.empty:
            raise InputError(
                f"These data begin on {self.returns.index[0]:%Y-%m-%d}, so nothing was known on "
                f"{pd.Timestamp(day):%Y-%m-%d}.",
                "Choose a later date.",
            )
        last = returns.index[-1]
        notes = tuple(filter(None, (known_on(note, last) for note in self.notes)))
        undated = self.facts.snapshot.filter(AMOUNTS, axis="columns").dropna(
            axis="columns", how="all"
        )
        if lost := [name.replace("_", " ") for name in undated if name not in self.facts.history]:
            notes = (
                Message(
                    f"The firms' {', '.join(lost)} carry no date, so they are not used as of "
                    f"{last:%Y-%m-%d}.",
                    "Add them as series by date to see them here.",
                ),
                *notes,
            )
        market, vix = (
            None if one is None else one[one.index <= last] for one in (self.market, self.vix)
        )
        facts = self.facts.as_of(last).without(whole[:0], whole[whole.index >= evening])
        cut = self._cut_to(returns, facts=facts, notes=notes, market=market, vix=vix)
        return quality.screened_as(cut, self)

    def select(
        self,
        start: date | None = None,
        end: date | None = None,
        sectors: Collection[str] = (),
        countries: Collection[str] = (),
        exclude: Collection[str] = (),
    ) -> "Panel":
        """The firms and dates chosen, ends included. No sector or country means all of them."""
        chosen = ~self.returns.columns.isin(list(exclude))
        for label, wanted in (("sector", sectors), ("country", countries)):
            if wanted:
                chosen &= self.firms[label].isin(list(wanted)).to_numpy()
        if not chosen.any():
            raise InputError("No firm passes the filters.", "Clear a sector, country or exclusion.")

        first, last = (None if day is None else pd.Timestamp(day) for day in (start, end))
        returns = self.returns.loc[first:last, chosen].dropna(how="all")
        if returns.empty:
            raise InputError(
                "These firms have no returns between those dates.", "Widen the window."
            )
        market = None if self.market is None else self.market.reindex(returns.index)
        dates, screening = self.returns.index, self.screening
        facts = self.facts.without(
            self.returns[dates < returns.index[0]], self.returns[dates > returns.index[-1]]
        )
        facts = replace(facts, prices=facts.prices.filter(returns.columns))
        if screening:
            aside = screening.set_aside.loc[first:last].filter(returns.columns)
            screening = screening._replace(set_aside=aside)
        return self._cut_to(returns, market=market, facts=facts, screening=screening)

    def _cut_to(self, returns: pd.DataFrame, **changes: Any) -> "Panel":
        last = returns.index[-1]
        levels = {name: one.until(last) for name, one in self.driver_levels.items()}
        return replace(self, returns=returns, driver_levels=levels, **changes)

    def with_market(self, name: str) -> "Panel":
        """The panel with this column as its market index, and no longer as a firm."""
        if name not in self.returns.columns:
            raise InputError(
                f"There is no series {quoted(name)} to be the market index.", "Check the name."
            )
        returns = self.returns.drop(columns=name).dropna(how="all")
        if returns.empty:
            raise InputError(
                f"{quoted(name)} is the only series, so it cannot be the market index too."
            )
        note = f"{name} is taken as the market index, not as a firm."
        market = self.returns[name].reindex(returns.index)
        return replace(self.select(exclude=[name]), market=market, notes=(*self.notes, note))


def as_panel(data: Panel | pd.DataFrame) -> Panel:
    """What a public function takes as `data`: a Panel, or a DataFrame of returns."""
    panel = data if isinstance(data, Panel) else Panel(data)
    values = panel.returns.to_numpy()
    if np.isnan(values).all():
        raise InputError("These data hold no returns.")
    if (endless := np.isinf(values).any(axis=0)).any():
        raise InputError(
            f"The returns of {listed(panel.returns.columns[endless])} hold an infinity, as a price "
            "of zero gives. Replace it with NaN."
        )
    return panel


def still_trading(returns: np.ndarray, period: str) -> np.ndarray:
    """Marks, T x m, the firms whose price moved in that row or shortly before."""
    moves = np.cumsum(np.abs(returns) > 0, axis=0)
    return moves > np.pad(moves, ((ROWS_UNTIL_GONE[period], 0), (0, 0)))[: len(moves)]


def period_of(dates: pd.Index) -> str:
    """ "day", "week" or "month", from the usual distance between ascending dates."""
    if len(dates) < 2 or not isinstance(dates, pd.DatetimeIndex):
        return "day"
    days = np.median(np.diff(dates.as_unit("s").asi8)) / 86_400
    return "day" if days < 5 else "week" if days < 20 else "month"
