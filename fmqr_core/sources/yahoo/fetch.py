"""From tickers and dates to a Panel."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.facts import Facts
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.quality import quality_notes
from fmqr_core.panel.returns import returns_from_prices
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.progress import Progress, silent
from fmqr_core.resources import cache_dir
from fmqr_core.sources.files import limits
from fmqr_core.sources.yahoo.client import Client, Problem, today
from fmqr_core.sources.yahoo.facts import WHOLE_UNITS, fetch_facts
from fmqr_core.sources.yahoo.service import NO_PRICES
from fmqr_core.sources.yahoo.tickers import is_ticker

CREDIT = (
    "Yahoo Finance, through the yfinance library, which is not affiliated with Yahoo. The data "
    "are for personal use only, under Yahoo's terms."
)
SURVIVORS = "Yahoo drops delisted firms, so those that failed or were taken over are absent."

_HUNDREDFOLD = 100 * np.log(100)  # as a log return in percent


@dataclass(frozen=True)
class Fetched:
    """The panel of the tickers that worked, and every problem met on the way."""

    panel: Panel
    problems: tuple[Problem, ...]


def fetch_panel(
    tickers: Iterable[str],
    start: date,
    end: date,
    market: str = "",
    with_facts: bool = True,
    progress: Progress = silent,
) -> Fetched:
    """Daily returns from the prices of `start` to `end`, ends included, and at most to yesterday.

    `market` is the ticker of a market index, if any. Only what the cache lacks is asked for.
    """
    market = market.strip().upper()
    firms = [t for t in dict.fromkeys(t.strip().upper() for t in tickers) if t not in ("", market)]
    end = min(end, today() - timedelta(days=1))  # today's price is not yet a close
    _check_request(len(firms), start, end)

    # Prices come first, since a rate limit may cut the round short. Facts take more requests.
    client, prices_share = Client(progress), 0.3 if with_facts else 1.0
    wanted = [*firms, market] if market else firms
    closes, currencies = {}, {}
    for index, ticker in enumerate(wanted):
        client.announce(prices_share * index / len(wanted), f"Prices of {ticker[:24]}")
        if found := _closes(ticker, start, end, client):
            closes[ticker], currencies[ticker] = found

    returns, notes = _returns(closes, currencies) if closes else (pd.DataFrame(), [])
    for ticker in returns.columns[returns.isna().all()]:
        client.problems.append(Problem(ticker, "Left out", NO_PRICES))
        del returns[ticker]
    index_returns = returns.pop(market) if market in returns else None
    returns = returns.dropna(how="all")
    if returns.empty:
        raise InputError(" ".join(["No firm could be loaded.", *_summary(client.problems, 8)]))

    facts, fact_notes = Facts(), list[str]()
    if with_facts:
        facts, fact_notes = fetch_facts(list(returns.columns), client, prices_share)
    notes = [*_summary(client.problems, 50), *notes, *quality_notes(returns), *fact_notes]
    if not client.all_saved:
        notes.append(
            f"Yahoo's answers could not be saved in {cache_dir()}, so they will not be there "
            "offline. Set FMQR_CACHE_DIR to a folder that can be written to."
        )
    progress(1, "Done")
    panel = Panel(
        returns,
        facts,
        tuple(notes),
        name="Yahoo Finance",
        credit=CREDIT,
        market=None if index_returns is None else index_returns.reindex(returns.index),
    )
    return Fetched(panel, tuple(client.problems))


def _check_request(firms: int, start: date, end: date) -> None:
    if not firms:
        raise InputError("There are no tickers to fetch. Choose a list, or type some.")
    limits.check_firms(firms)
    if start >= end:
        raise InputError("The first date must be before the last, and before yesterday.")
    limits.check_cells(firms * int(np.busday_count(start, end)))


def _closes(ticker: str, start: date, end: date, client: Client) -> tuple[pd.Series, str] | None:
    """A ticker's closes between the dates, and their currency; or None, with a problem listed."""
    if not is_ticker(ticker):
        client.problems.append(
            Problem(quoted(ticker), "Left out", "This is not spelled as a ticker")
        )
        return None
    record = client.prices(ticker, start, end)
    if record is None:
        return None
    closes = pd.Series(record["closes"], dtype=float).sort_index()[str(start) : str(end)]
    return closes.set_axis(pd.to_datetime(closes.index, format="%Y-%m-%d")), record["currency"]


def _returns(
    closes: Mapping[str, pd.Series], currencies: Mapping[str, str]
) -> tuple[pd.DataFrame, list[str]]:
    returns, notes = returns_from_prices(pd.DataFrame(closes).sort_index().rename_axis("date"))
    notes.append(f"Prices are adjusted for splits and dividends. {SURVIVORS}")
    if len(used := {WHOLE_UNITS.get(code, code) for code in currencies.values() if code}) > 1:
        notes.append(f"Each firm's returns are in its own currency: {listed(sorted(used), 20)}.")

    # Yahoo's series at times slip between pence and pounds, which looks like a loss of 99%.
    mended = []
    for ticker in (t for t, code in currencies.items() if code in WHOLE_UNITS):
        slips = (returns[ticker].abs() - _HUNDREDFOLD).abs() < 25
        if slips.any():
            returns[ticker] -= np.sign(returns[ticker]) * _HUNDREDFOLD * slips
            mended.append(f"{ticker} (first on {slips.idxmax():%Y-%m-%d})")
    if mended:
        notes.append(
            "A price that moves a hundredfold in a day is taken for a change of unit, as from "
            f"pence to pounds, and that part of the move is removed: {listed(mended)}."
        )
    return returns, notes


def _summary(problems: Sequence[Problem], most: int) -> list[str]:
    """One sentence for each kind of problem, naming the first `most` tickers that have it."""
    tickers = defaultdict(list)
    for ticker, outcome, reason in problems:
        tickers[outcome, reason].append(ticker)
    return [
        f"{outcome}: {listed(names, most)}. {why}." for (outcome, why), names in tickers.items()
    ]
