"""The questions put to Yahoo. Each gives a plain record, or raises a Refusal that says why."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from functools import cache
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from fmqr_core.panel.wording import quoted
from fmqr_core.sources.yahoo.cache import Record

_UNKNOWN = "Yahoo does not know this ticker, which may be misspelled or delisted"
NO_PRICES = "Yahoo has too few prices between these dates"


class Refusal(Exception):
    """Yahoo did not give what was asked. The message is the reason, in plain words."""


class RateLimited(Refusal):
    """Worth asking again after a wait."""


class Unreachable(Refusal):
    """No answer came, which says nothing about the ticker."""


def prices(ticker: str, first: date, last: date) -> Record:
    """Daily closes, adjusted for splits and dividends, by the exchange's own dates."""
    with _asking(ticker) as yahoo:
        history = yahoo.history(start=str(first), end=str(last + timedelta(days=1)), actions=False)
        closes = _closes(history)
        return {
            "first": str(first),
            "last": str(last),
            "currency": yahoo.history_metadata.get("currency"),
            "closes": dict(zip(closes.index.strftime("%Y-%m-%d"), closes, strict=True)),
        }


def profile(ticker: str) -> Record:
    """Today's market value in `currency`, the currency of the accounts, sector and country."""
    with _asking(ticker) as yahoo:
        info = yahoo.info
    texts = ("currency", "financialCurrency", "sector", "industry", "country")
    record: Record = {key: info[key] for key in texts if isinstance(info.get(key), str)}
    if isinstance(value := info.get("marketCap"), int | float) and math.isfinite(value):
        record["marketCap"] = value
    return record


def balance_sheet(ticker: str) -> Record:
    """The latest debt, equity and assets, all of one date and in the currency of the accounts."""
    rows = ["TotalDebt", "CommonStockEquity", "StockholdersEquity", "TotalAssets"]
    for frequency in ("quarterly", "yearly"):  # many firms outside America report no quarters
        with _asking(ticker) as yahoo:
            sheets = yahoo.get_balance_sheet(freq=frequency).reindex(rows)
        for _, (debt, common, whole, assets) in sheets.items():  # newest first
            equity = whole if pd.isna(common) else common
            if pd.notna(debt) and pd.notna(equity):
                return {
                    "debt": debt,
                    "equity": equity,
                    "assets": assets,
                    "common": pd.notna(common),
                }
    raise Refusal("Yahoo has no balance sheet with debt and equity")


def dollar_rate(currency: str) -> Record:
    """What one unit of the currency is worth in US dollars today."""
    with _asking(f"{currency}USD=X") as yahoo:
        return {"rate": _closes(yahoo.history(period="1mo", actions=False)).iloc[-1]}


def _closes(history: pd.DataFrame) -> pd.Series:
    closes = history["Close"].dropna()
    if closes.empty:
        raise Refusal(NO_PRICES)
    return closes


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
