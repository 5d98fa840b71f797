"""A stand-in for Yahoo's servers, beneath the real yfinance code. Its figures are invented."""

import json
import zlib
from dataclasses import dataclass, field
from datetime import date
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import curl_cffi
import numpy as np
import pandas as pd
from curl_cffi import requests

from fmqr_core.sources.yahoo import client, fetch

DAYS = pd.bdate_range("2019-01-01", "2021-12-31")


def walk(name, days=DAYS):
    """Prices that depend only on the name."""
    steps = np.random.default_rng(zlib.crc32(name.encode())).standard_t(5, len(days))
    return pd.Series(50 * np.exp(np.cumsum(0.012 * steps)), days)


@dataclass
class Listing:
    """What the stand-in knows of one ticker. `closes` are adjusted; NaN is an empty bar."""

    closes: pd.Series
    currency: str = "USD"
    zone: str = "America/New_York"
    info: dict = field(default_factory=dict)
    sheets: dict = field(default_factory=dict)  # {"quarterlyTotalDebt": {"2021-09-30": 5e9}}
    splits: dict = field(default_factory=dict)  # {"2021-07-20": 4}
    quote: dict = field(default_factory=dict)

    @property
    def unadjusted(self):
        """The closes before dividends are allowed for, so that taking the wrong ones shows."""
        return self.closes * np.linspace(2, 1, len(self.closes))


def bank(name, currency="USD", zone="America/New_York", days=DAYS, **info):
    """Worth 30 billion, with debt of 60 and common equity of 20 in its latest quarter."""
    info = {
        "marketCap": 30e9,
        "currency": currency,
        "financialCurrency": currency.upper(),
        "sector": "Financial Services",
        "industry": "Banks - Regional",
        "country": "United States",
    } | info
    latest = {"TotalDebt": 60e9, "CommonStockEquity": 20e9, "StockholdersEquity": 25e9}
    sheets = {
        f"quarterly{row}": {"2021-06-30": 1e9, "2021-09-30": value}
        for row, value in (latest | {"TotalAssets": 300e9}).items()
    }
    return Listing(walk(name, days), currency, zone, info, sheets)


def fetch_panel(tickers, start, end, market=None, **options):
    """The `panel` that a fetch gives, and its `problems`."""
    panel = fetch.fetch_yahoo(tickers, start, end, market, problems=(problems := []), **options)
    return SimpleNamespace(panel=panel, problems=tuple(problems))


def failing(fault, ticker=None, topic=None):
    """A fault for the stand-in, on one ticker and topic or on all."""

    def answer(asked_topic, asked_ticker):
        if ticker in (None, asked_ticker) and topic in (None, asked_topic):
            if isinstance(fault, Exception):
                raise fault
            return fault
        return None

    return answer


OFFLINE = failing(requests.exceptions.ConnectionError("no route"))


def exchange_rate(dollars):
    return Listing(pd.Series(dollars, DAYS), zone="Europe/London")


class StandIn:
    """Answers from `listings`, unless `fault(topic, ticker)` raises or gives a status or reply."""

    def __init__(self, monkeypatch):
        self.listings = {}
        self.asked = []  # (topic, ticker)
        self.waited = 0
        self.fault = lambda topic, ticker: None
        self._monkeypatch = monkeypatch
        self.set_today(date(2022, 1, 3))
        monkeypatch.setattr(requests.Session, "request", self._request)
        monkeypatch.setattr(client, "sleep", self._sleep)
        # curl bypasses Python's sockets, so it is disarmed as well; so is yfinance's second choice.
        monkeypatch.setattr(curl_cffi.Curl, "perform", _no_network)
        monkeypatch.setattr("requests.Session.send", _no_network)

    def set_today(self, day):
        for module in (client, fetch):
            self._monkeypatch.setattr(module, "today", lambda: day)

    def _sleep(self, seconds):
        self.waited += seconds

    def _request(self, method, url, params=None, **options):
        response = requests.Response()
        status, body = self._answer(urlsplit(url), dict(params or {}))
        response.url, response.status_code, response.ok = url, status, status < 400
        response.content = (body if isinstance(body, str) else json.dumps(body)).encode()
        return response

    def _answer(self, url, params):
        if url.path.endswith("getcrumb"):
            return 200, "crumb"
        if "/finance/" not in url.path:
            return 404, ""
        topic, _, ticker = url.path.rpartition("/finance/")[2].partition("/")
        ticker = ticker or params["symbols"]
        self.asked.append((topic, ticker))
        if fault := self.fault(topic, ticker):
            return (fault, "Something went wrong") if isinstance(fault, int) else fault

        listing = self.listings.get(ticker)
        if topic == "quote":
            quotes = [listing.quote] if listing and listing.quote else []
            return 200, {"quoteResponse": {"result": quotes, "error": None}}
        if listing is None:
            return 404, {topic: {"result": None, "error": {"description": "No data found"}}}
        if topic == "chart":
            result = [_chart(listing, params)]
        elif topic == "quoteSummary":
            result = [{"summaryDetail": listing.info}]
        else:
            result = [_series(listing, row) for row in parse_qs(url.query)["type"][0].split(",")]
        return 200, {topic: {"result": result, "error": None}}


def _chart(listing, params):
    opens = (listing.closes.index + pd.Timedelta(hours=9)).tz_localize(listing.zone)
    stamps = opens.as_unit("s").asi8
    chosen = (stamps >= params.get("period1", 0)) & (stamps < params.get("period2", np.inf))
    adjusted, raw = (
        [None if np.isnan(close) else close for close in closes[chosen]]
        for closes in (listing.closes, listing.unadjusted)
    )
    splits = (
        {
            str(stamp): {"date": stamp, "numerator": listing.splits[day], "denominator": 1}
            for day, stamp in zip(
                opens[chosen].strftime("%F"), stamps[chosen].tolist(), strict=True
            )
            if day in listing.splits
        }
        if listing.splits
        else {}
    )
    quote = dict.fromkeys(("open", "high", "low", "close"), raw) | {"volume": [100] * len(raw)}
    return {
        "meta": {
            "currency": listing.currency,
            "instrumentType": "EQUITY",
            "exchangeTimezoneName": listing.zone,
            "validRanges": ["1d", "5d", "1mo"],
        },
        "timestamp": stamps[chosen].tolist(),
        **({"events": {"splits": splits}} if splits else {}),
        "indicators": {
            "quote": [quote if raw else {}],
            "adjclose": [{"adjclose": adjusted}],
        },
    }


def _series(listing, row):
    series = {"meta": {"type": [row]}}
    if values := listing.sheets.get(row):
        series["timestamp"] = [int(pd.Timestamp(day).timestamp()) for day in values]
        series[row] = [{"asOfDate": d, "reportedValue": {"raw": v}} for d, v in values.items()]
    return series


def _no_network(*arguments, **options):
    raise SystemExit("A test tried to reach the network.")  # not an Exception, so never swallowed
