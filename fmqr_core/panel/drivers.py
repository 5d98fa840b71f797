"""Yields, spreads, volatility indexes, currencies and commodities: from levels to moves."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.checks import checked_dates
from fmqr_core.panel.wording import listed, quoted

QUOTES = {
    "price": "Index or price",
    "percent": "Rate in percent (4.25)",
    "bp": "Rate in basis points (425)",
    "fraction": "Rate as a fraction (0.0425)",
}
"""How a driver's levels may be written, and what the user reads for each."""

_BASIS_POINTS = {"percent": 100.0, "bp": 1.0, "fraction": 10_000.0}

ABOUT = "about"
"""In the `attrs` of a series of levels: what its file says of it, as texts, nearest first."""

_MONEY = (
    r"(usd|eur|gbp|jpy|chf|cny|cad|aud|nzd|inr|brl|mxn|krw|hkd|sgd|sek|nok|pln|zar|rub|try"
    r"|dollar|euro|yen|sterling|franc)"
)
_SPREAD = r"spread|\b(bps?|basis points?|cds|cdx|itraxx|oas|ois|ted|embi)\b"
_YEARS = r"\d ?(y|yr|years?)\b"
# Words, and the codes of FRED, Yahoo, the Fed, the ECB and the Bank of England. The first that
# fits decides: an exchange rate is no rate, dollar LIBOR no currency, a Treasury's price no yield.
_SIGNS = {
    r"vix|vstoxx|volatil|exchange|\b(fx|dxy?|etf|oil|wti)\b|brent|crude|=[xf]$"
    rf"|^(dcoil|dex[a-z]{{4}}$|dtwex|fx[a-z]{{6}}$|xudl|exr )|\b{_MONEY} ?{_MONEY}\b": "%",
    rf"{_SPREAD}|yield|interest|[a-z]ibor|sofr|sonia|eonia|fed(eral)? ?funds|break ?even"
    r"|\b(e?ffr|obfr|dff|estr|yld|ytm|swap|tnx|irx|fvx|tyx|dprime|iorb|ioer|pcpa)\b"
    r"|^(dgs|dtb|dfii|ust|gs|dswp|mortgage|sven[a-z]{1,2}|threefy[a-z]*|dcp[nf])\d"
    r"|^(t\d+y|d?baa|d?aaa|baml(?!.*triv)|tedrate|dfedtar|rrpontsyaward|rifl|iu[dm][a-z]{4}$|yc )"
    r"|\d(yr index|[ym]t=rr|[a-z]? govt)$": "bp",
    r"dollar|\b(prices?|currency|futures?|gold|silver|copper|gas)\b": "%",
    rf"{_YEARS}|\d ?(m|mo|months?|w|wk|weeks?)\b|treasur|t ?bill|%"
    r"|\b(rates?|bund|gilt|jgb|percent|per cent|prozent)\b|^\d+[a-z]{2}y b$": "bp",
}


@dataclass(frozen=True, eq=False)
class Driver:
    """A driver as it was given: `levels` by ascending date, written as `quote` in QUOTES says.

    The levels are kept so that a wrong unit can be put right. `guessed` holds until somebody
    has said what the unit is.
    """

    levels: pd.Series
    quote: str
    guessed: bool = False

    def __post_init__(self) -> None:
        if self.quote not in QUOTES:
            raise InputError(
                f"{quoted(self.quote)} is no unit of a driver.", f"Choose from: {listed(QUOTES)}."
            )

    @classmethod
    def of(cls, levels: pd.Series, quote: str | None = None) -> "Driver":
        """From a named series of levels. Without `quote`, its name and values suggest one.

        Where the name says nothing, the texts under ABOUT in its `attrs` may.
        """
        known = checked_table(levels.to_frame()).iloc[:, 0].dropna().rename(levels.name)
        if not isinstance(known.index, pd.DatetimeIndex):
            raise InputError(f"The driver {quoted(levels.name)} has no dates.", "Give it some.")
        known.attrs = {}
        guess = quote or _guessed_quote(known, levels.attrs.get(ABOUT, ()))
        return cls(known, guess, guessed=quote is None)

    @property
    def unit(self) -> str:
        """Of its moves: "bp", or "%" for log percent."""
        return "%" if self.quote == "price" else "bp"

    def moves(self, dates: pd.DatetimeIndex) -> pd.Series:
        """Its move in each row of a panel with those dates; NaN where there is no new level."""
        if self.quote == "price":
            levels = 100 * np.log(self.levels[self.levels > 0])
        else:
            levels = self.levels * _BASIS_POINTS[self.quote]
        # A change across a long gap, or of a monthly series among days, is no one row's move.
        spans, row = levels.index.to_series().diff(), _step(dates)
        usable = (spans <= row + pd.Timedelta(days=11)) & (_step(levels.index) < 3 * row)
        return on_rows(levels.diff().where(usable).to_frame(), dates).iloc[:, 0]

    def until(self, day: pd.Timestamp) -> "Driver":
        """Without the levels after `day`."""
        return replace(self, levels=self.levels.loc[:day])


def unit_by_name(name: object) -> str:
    """ "bp" or "%": the unit that moves are likely to be in, when only their name is known."""
    # Levels in percent are a rate's, but moves in percent are not.
    return _unit_in(re.sub("%|per ?cent|prozent", "", _words(name))) or "%"


def checked_table(table: pd.DataFrame) -> pd.DataFrame:
    """Dates x drivers as finite numbers or NaN, oldest first, with no date or name repeated."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"Drivers must be a DataFrame of dates by drivers, not a {type(table).__name__}."
        )
    table = table.set_axis(checked_dates(table.index))
    if table.index.has_duplicates or table.columns.has_duplicates:
        raise InputError("The drivers repeat a date or a name.", "Keep one of each.")
    try:
        table = table.astype(float)
    except (TypeError, ValueError):
        raise InputError("A driver holds something other than numbers.", "Convert it.") from None
    return table.where(np.isfinite(table)).sort_index()


def on_rows(moves: pd.DataFrame, dates: pd.Index) -> pd.DataFrame:
    """`moves`, by their own dates, summed into the rows of a panel: each since the row before."""
    if moves.index.equals(dates):
        return moves
    if not (isinstance(dates, pd.DatetimeIndex) and isinstance(moves.index, pd.DatetimeIndex)):
        return moves.reindex(dates)
    days, rows = moves.index.normalize(), dates.normalize()
    inside = (days > rows[0] - _step(dates)) & (days <= rows[-1]) if len(rows) else days.isna()
    sums = moves[inside].groupby(rows.searchsorted(days[inside])).sum(min_count=1)
    return sums.reindex(range(len(dates))).set_axis(dates)


def _step(dates: pd.Index) -> pd.Timedelta:
    return dates.to_series().diff().median() if len(dates) > 1 else pd.Timedelta(days=1)


def _words(name: object) -> str:
    return re.sub(r"[^a-z0-9=%]+", " ", str(name).casefold()).strip()


def _unit_in(words: str) -> str:
    return next((unit for sign, unit in _SIGNS.items() if re.search(sign, words)), "")


def _guessed_quote(levels: pd.Series, about: Sequence[str]) -> str:
    name, *others = texts = [_words(text) for text in (levels.name, *about)]
    unit = next(filter(None, map(_unit_in, texts)), "%")
    # Oil has been below zero for a day, but no price stays there.
    signed = (levels <= 0).sum() > 2
    if unit == "%" and not signed:
        return "price"
    size = levels.abs().median()
    if any(re.search(r"\b(bps?|basis points?)\b", text) for text in (name, *others[:2])):
        return "bp"
    if size > 25:
        if signed or any(re.search(_SPREAD, text) for text in texts):
            return "bp"
        if size < 100 and re.search(r"yield|interest|\brates?\b|%", name):
            return "percent"  # as where inflation is high
        return "bp" if re.search(rf"yield|[a-z]ibor|swap|{_YEARS}", name) else "price"
    if levels.abs().max() < 1 and any(re.search(r"\d%( .*)? \d+%", text) for text in others):
        return "fraction"  # cells with percent signs are read as such
    # A rate near zero in percent has two or three decimals, and a fraction needs more.
    in_percent = levels.abs().max() > 0.25 or np.allclose(levels, levels.round(3), 0, 1e-7)
    return "percent" if in_percent else "fraction"
