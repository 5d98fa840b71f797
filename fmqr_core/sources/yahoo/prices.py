"""A record of Yahoo's closes as a series, and the currencies that are quoted in small units."""

import numpy as np
import pandas as pd

from fmqr_core.sources.yahoo.cache import Record

_SMALL_UNITS = {
    "GBp": ("GBP", 100),
    "GBX": ("GBP", 100),
    "ZAc": ("ZAR", 100),
    "ILA": ("ILS", 100),
    "KWF": ("KWD", 1000),
}


def by_date(values: Record) -> pd.Series:
    """Figures under ISO dates as an ascending series, without those that are None."""
    series = pd.Series(values, dtype=float).dropna().sort_index()
    return series.set_axis(pd.to_datetime(series.index, format="%Y-%m-%d"))


def whole_unit(currency: str) -> str:
    """GBP for pence. Market values are in the whole unit, whatever prices are in."""
    return _SMALL_UNITS.get(currency, (currency,))[0]


def to_the_unit(currency: str) -> int:
    """100 for pence; 1 for a currency that is quoted whole."""
    return _SMALL_UNITS.get(currency, (currency, 1))[1]


def slips(returns: pd.Series, currency: str) -> pd.Series:
    """The part of each log return, in percent, that is a slip between the small and whole unit.

    Yahoo's series at times turn from pence to pounds, which looks like a loss of 99%.
    """
    if currency not in _SMALL_UNITS:
        return pd.Series(0.0, returns.index)
    size = 100 * np.log(_SMALL_UNITS[currency][1])
    return (np.sign(returns) * size).where((returns.abs() - size).abs() < 25, 0.0)


def share_prices(record: Record) -> pd.Series:
    """Closes adjusted for splits alone, in one unit. A dividend does lower a market value."""
    closes = by_date(record["unadjusted"])
    closes = closes[closes > 0]
    return closes / np.exp(slips(100 * np.log(closes).diff(), record["currency"]).cumsum() / 100)
