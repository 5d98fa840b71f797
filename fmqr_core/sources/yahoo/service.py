"""The questions put to Yahoo. Each gives a plain record, or raises a Refusal that says why.

A record that is only a part of the answer says why under "lacks", and is asked for again.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from functools import cache
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from fmqr_core.panel.wording import quoted
from fmqr_core.sources.yahoo.cache import Record

_UNKNOWN = "Yahoo does not know this ticker, which may be misspelled or delisted"
NO_PRICES = "Yahoo has too few prices between these dates"

ROWS = {
    "debt": "TotalDebt",
    "common": "CommonStockEquity",
    "whole": "StockholdersEquity",
    "assets": "TotalAssets",
    "liabilities": "TotalLiabilitiesNetMinorityInterest",
    "shares": "OrdinarySharesNumber",
}
"""What is taken from a balance sheet, and Yahoo's name for it."""

_WHOLE_PROFILE = {"marketCap", "currency", "financialCurrency"}
_PROFILE_TEXTS = {
    *("currency", "financialCurrency", "sector", "industry", "country", "longName", "shortName")
}


class Refusal(Exception):
    """Yahoo did not give what was asked. The message is the reason, in plain words."""


class RateLimited(Refusal):
    """Worth asking again after a wait."""


class Unreachable(Refusal):
    """No answer came, which says nothing about the ticker."""


def prices(ticker: str, first: date, last: date) -> Record:
    """Daily closes by the exchange's own dates; None where Yahoo has a day but no close.

    "closes" are adjusted for splits and dividends, and "unadjusted" for splits alone.
    """
    with _asking(ticker) as yahoo:
        history = yahoo.history(
            start=str(first), end=str(last + timedelta(days=1)), auto_adjust=False, keepna=True
        )
        if not history["Adj Close"].count():
            raise Refusal(NO_PRICES)
        splits = history["Stock Splits"]
        return {
            "first": str(first),
            "last": str(last),
            "currency": yahoo.history_metadata.get("currency"),
            "closes": _dated(history["Adj Close"]),
            "unadjusted": _dated(history["Close"]),
            "splits": _dated(splits[splits > 0]),
        }


def profile(ticker: str) -> Record:
    """Name, today's market value in `currency`, the currency of the accounts, sector and country.

    yfinance's `info` makes two more requests, and loses this one's answer if either fails.
    """
    with _asking(ticker):
        modules = "financialData,quoteType,assetProfile,summaryDetail,defaultKeyStatistics"
        reply = _json(f"v10/finance/quoteSummary/{ticker}", modules=modules)
        parts = [part for one in reply["quoteSummary"]["result"] or () for part in one.values()]
    record = _profile(parts)
    if not record.keys() >= _WHOLE_PROFILE:
        with suppress(Refusal), _asking(ticker):
            quotes = _json("v7/finance/quote", symbols=ticker)["quoteResponse"]["result"]
            record = _profile(quotes) | record
    if not record:
        raise Refusal("Yahoo's profile of the firm is empty")
    if not record.keys() >= _WHOLE_PROFILE:
        record["lacks"] = "Yahoo gave no market value, or no currency"
    return record


def balance_sheets(ticker: str) -> Record:
    """By frequency, each of ROWS by date, in the currency of the accounts."""
    record: Record = {}
    failure = None
    for frequency in ("quarterly", "yearly"):  # many firms outside America report no quarters
        try:
            with _asking(ticker) as yahoo:
                sheets = yahoo.get_balance_sheet(freq=frequency).reindex(list(ROWS.values()))
                if sheets.notna().any(axis=None):
                    rows = sheets.astype(float)
                    record[frequency] = {name: _dated(rows.loc[row]) for name, row in ROWS.items()}
        except RateLimited:
            raise
        except Refusal as refusal:
            failure = refusal
    if not record:
        raise failure or Refusal("Yahoo has no balance sheet for the firm")
    return record | ({"lacks": str(failure)} if failure else {})


def dollar_rates(currency: str) -> Record:
    """What one unit of the currency was worth in US dollars, by date."""
    with _asking(f"{currency}USD=X") as yahoo:
        closes = yahoo.history(period="10y", actions=False)["Close"]
        if not (closes > 0).any():
            raise Refusal(NO_PRICES)
        return {"rates": _dated(closes[closes > 0])}


def _dated(values: pd.Series) -> Record:
    figures = (value if math.isfinite(value) else None for value in values.tolist())
    return dict(zip(values.index.strftime("%Y-%m-%d"), figures, strict=True))


def _json(path: str, **parameters: str) -> Any:
    """One request through yfinance's session, which sees to Yahoo's cookie and crumb."""
    from yfinance.data import YfData

    address = f"https://query2.finance.yahoo.com/{path}"
    return YfData().get_raw_json(address, params=parameters | {"formatted": "false"})


def _profile(parts: Iterable[Any]) -> Record:
    record: Record = {}
    for key, value in (pair for part in parts if isinstance(part, dict) for pair in part.items()):
        value = value.get("raw") if isinstance(value, dict) else value
        worded = key in _PROFILE_TEXTS and isinstance(value, str) and value.strip()
        positive = isinstance(value, int | float) and 0 < value < 1e18
        if worded or (positive and key in ("marketCap", "sharesOutstanding")):
            record[key] = value
    short = record.pop("shortName", None)
    name = record.pop("longName", short)
    return record | ({"name": name} if name else {})


@contextmanager
def _asking(ticker: str) -> Iterator[Any]:
    """A new yfinance Ticker, since one that has failed stays failed. Faults become Refusals."""
    import yfinance
    from yfinance import exceptions

    _scratch_folder()
    # Otherwise a time-out looks like a delisting.
    yfinance.config.debug.hide_exceptions = False
    # yfinance remembers replies, even bad ones, which would make a retry pointless.
    yfinance.data.YfData.cache_get.cache_clear()
    try:
        yield yfinance.Ticker(ticker)
    except Refusal:
        raise
    except exceptions.YFRateLimitError as error:
        raise RateLimited("Yahoo is limiting requests; try again in some minutes") from error
    except exceptions.YFTzMissingError as error:
        raise Refusal(_UNKNOWN) from error
    except exceptions.YFPricesMissingError as error:
        said = error.yahoo_reason
        # The reason for a range without prices spells out its time stamps.
        plain = not said or "startDate" in said
        raise Refusal(NO_PRICES if plain else f"Yahoo answered {quoted(said, 80)}") from error
    except Exception as error:  # yfinance passes on whatever its parsing of a bad reply raises
        raise _refusal(error) from error


def _refusal(error: Exception) -> Refusal:
    """Told apart by shape, since yfinance runs on either curl_cffi or requests."""
    if isinstance(error, ValueError) or not isinstance(error, OSError):
        return Refusal("Yahoo's answer could not be read")
    status = getattr(getattr(error, "response", None), "status_code", 0)
    if status >= 400:
        return Refusal(_UNKNOWN if status == 404 else f"Yahoo answered with error {status}")
    if "Timeout" in type(error).__name__:
        return Unreachable("Yahoo did not answer in time; check the connection")
    return Unreachable("Yahoo could not be reached; check the connection")


@cache
def _scratch_folder() -> TemporaryDirectory[str]:
    """Give yfinance's own databases a folder for this process, so a damaged one cannot linger."""
    import yfinance

    folder = TemporaryDirectory(prefix="fmqr-yfinance-", ignore_cleanup_errors=True)
    yfinance.set_tz_cache_location(folder.name)
    return folder
