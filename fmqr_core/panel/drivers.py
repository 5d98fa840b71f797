"""Yields, spreads, volatility indexes, currencies and commodities: from levels to moves."""

import re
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

# Words, FRED's codes and Yahoo's tickers. A price's win, since an exchange rate is no rate.
_PRICE = re.compile(
    r"vix|vstoxx|volatil|exchange|\bfx\b|dollar|\bdxy?\b|\boil\b|brent|\bwti\b|crude|=[xf]$"
    r"|^(dcoil|dex[a-z]{4}$|dtwex)|\b(usd|eur|gbp) ?(usd|eur|gbp|jpy|chf|cny)\b"
)
_RATE = re.compile(
    r"yield|spread|\brates?\b|treasur|t ?bill|libor|euribor|sofr|sonia|\bbps?\b|\d ?(y|yr|year)\b"
    r"|\b(cds|cdx|itraxx|oas|ois|ted|e?ffr|dff|bund|gilt|jgb|swap|tnx|irx|fvx|tyx)\b"
    r"|^(dgs|dtb|dfii|ust)\d|^(t\d+y|d?baa|d?aaa|baml|tedrate|fedfunds)"
)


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
        """From a named series of levels. Without `quote`, its name and values suggest one."""
        known = checked_table(levels.to_frame()).iloc[:, 0].dropna().rename(levels.name)
        if not isinstance(known.index, pd.DatetimeIndex):
            raise InputError(f"The driver {quoted(levels.name)} has no dates.", "Give it some.")
        return cls(known, quote or _guessed_quote(known), guessed=quote is None)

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
    return "bp" if _RATE.search(_words(name)) and not _PRICE.search(_words(name)) else "%"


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
    return re.sub(r"[^a-z0-9=]+", " ", str(name).casefold()).strip()


def _guessed_quote(levels: pd.Series) -> str:
    # Oil has been below zero for a day, but no price stays there.
    if unit_by_name(levels.name) == "%" and (levels <= 0).sum() <= 2:
        return "price"
    if levels.abs().median() > 25 or re.search(r"\bbps?\b", _words(levels.name)):
        return "bp"
    # A rate near zero in percent has two or three decimals, and a fraction needs more.
    in_percent = levels.abs().max() > 0.25 or np.allclose(levels, levels.round(3), 0, 1e-7)
    return "percent" if in_percent else "fraction"
