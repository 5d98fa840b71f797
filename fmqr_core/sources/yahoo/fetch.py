"""From tickers and dates to a Panel."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.checks import checked_day
from fmqr_core.panel.facts import Facts
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.quality import screened
from fmqr_core.panel.returns import returns_from_prices
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.progress import Progress, silent
from fmqr_core.resources import cache_dir
from fmqr_core.sources.files import limits
from fmqr_core.sources.yahoo.cache import Record
from fmqr_core.sources.yahoo.client import Client, Problem, today
from fmqr_core.sources.yahoo.facts import fetch_facts
from fmqr_core.sources.yahoo.prices import by_date, share_prices, slips, whole_unit
from fmqr_core.sources.yahoo.service import NO_PRICES
from fmqr_core.sources.yahoo.tickers import driver_quote, is_ticker, ready_lists, split_tickers

CREDIT = (
    "Yahoo Finance, through the yfinance library, which is not affiliated with Yahoo. The data "
    "are for personal use only, under Yahoo's terms."
)
SURVIVORS = "Yahoo drops delisted firms, so those that failed or were taken over are absent."

_MISSPELLED = "This is not spelled as a ticker"


def fetch_yahoo(
    tickers: str | Iterable[str],
    start: date | str,
    end: date | str | None = None,
    market: str | None = "^GSPC",
    *,
    with_facts: bool = True,
    progress: Progress = silent,
    problems: list[Problem] | None = None,
) -> Panel:
    """Fetch daily returns and firm facts from Yahoo Finance, whose terms allow personal use only.

    Only what the cache lacks is asked for. A ticker that fails is left out, and named in the
    panel's notes; if all fail, InputError says why. Yahoo has no firm that was delisted.

    Parameters
    ----------
    tickers : list of str, or str
        As Yahoo spells them, such as ["JPM", "HSBA.L"]. Beside firms, the tickers of yields,
        volatility indexes, currencies and futures (^TNX, ^VIX, EURUSD=X, CL=F) give drivers.
    start, end : date or str
        The dates of the first and the last price. The last is yesterday at the latest.
    market : str or None
        The ticker of the market index, which is no firm.
    with_facts : bool
        Whether to fetch names, sectors, countries, balance sheets and market values too.
    progress : callable, optional
        Called with the share done and the activity.
    problems : list, optional
        Receives the (ticker, outcome, reason) of each thing that could not be fetched.

    Returns
    -------
    Panel
        Log returns in percent, each in its firm's currency. Money is in millions of US dollars, as
        series that reach back about four years from today, so that `as_of` holds for those years.

    Examples
    --------
    >>> panel = fq.fetch_yahoo(["JPM", "BAC"], start="2015-01-01")  # doctest: +SKIP
    """
    market = (market or "").strip().upper()
    words = split_tickers(tickers) if isinstance(tickers, str) else map(str, tickers)
    firms = [t for t in dict.fromkeys(t.strip().upper() for t in words) if t not in ("", market)]
    quotes = {ticker: quote for ticker in firms if (quote := driver_quote(ticker))}
    quotes = quotes if len(quotes) < len(firms) else {}  # alone, they are what is to be studied
    yesterday = today() - timedelta(days=1)  # today's price is not yet a close
    first = checked_day(start).date()
    last = yesterday if end is None else min(checked_day(end).date(), yesterday)
    _check_request(len(firms), first, last)

    # Prices come first, since a rate limit may cut the round short. Facts take more requests.
    client, prices_share = Client(progress), 0.3 if with_facts else 1.0
    wanted, records = [*firms, market] if market else firms, {}
    for index, ticker in enumerate(wanted):
        client.announce(prices_share * index / len(wanted), f"Prices of {ticker[:24]}")
        # Past market values are derived from today's, so they need today's price.
        until = yesterday if with_facts and ticker not in (market, *quotes) else last
        if not is_ticker(ticker):
            client.problems.append(Problem(quoted(ticker), "Left out", _MISSPELLED))
        elif record := client.prices(ticker, first, last, until):
            records[ticker] = record

    quotes = {ticker: quote for ticker, quote in quotes.items() if ticker in records}
    levels = [by_date(records.pop(t)["closes"])[str(first) : str(last)].rename(t) for t in quotes]
    returns, notes = _returns(records, first, last)
    for ticker in (ticker for ticker in records if ticker not in returns):
        client.problems.append(Problem(ticker, "Left out", NO_PRICES))
    index_returns = returns.pop(market) if market in returns else None
    returns = returns.dropna(how="all")
    if returns.empty:
        raise InputError(" ".join(["No firm could be loaded.", *_summary(client.problems, 8)]))

    facts, fact_notes = Facts(), list[str]()
    if with_facts:
        priced = {ticker: records[ticker] for ticker in returns.columns}
        facts, fact_notes = fetch_facts(priced, returns.index, client, prices_share)
    listed_names = {t: n for one in ready_lists().values() for t, n in one.items() if t in returns}
    notes = [*_summary(client.problems, 50), *notes, *fact_notes]
    if quotes:
        notes.append(f"Taken as drivers, not as firms: {listed(quotes)}.")
    if not client.all_saved:
        notes.append(
            f"Yahoo's answers could not be saved in {cache_dir()}, so they will not be there "
            "offline. Set FMQR_CACHE_DIR to a folder that can be written to."
        )
    if problems is not None:
        problems += client.problems
    progress(1, "Done")
    closes = {one: share_prices(records[one])[: returns.index[-1]] for one in returns.columns}
    prices = pd.Series({t: one.iloc[-1] for t, one in closes.items() if len(one)}, dtype=float)
    panel = Panel(
        returns,
        replace(facts, names={**listed_names, **facts.names}, prices=prices),
        tuple(notes),
        name="Yahoo Finance",
        credit=CREDIT,
        market=None if index_returns is None else index_returns.reindex(returns.index),
    ).with_drivers(levels, quotes)
    return screened(panel)


def _check_request(firms: int, start: date, end: date) -> None:
    if not firms:
        raise InputError("There are no tickers to fetch.", "Choose a list, or type some.")
    limits.check_firms(firms)
    if start >= end:
        raise InputError("The first date must be before the last, and before yesterday.")
    limits.check_cells(firms * int(np.busday_count(start, end)))


def _returns(
    records: Mapping[str, Record], start: date, end: date
) -> tuple[pd.DataFrame, list[str]]:
    """The returns of the tickers that have any between the dates, and notes."""
    closes = {t: by_date(record["closes"])[str(start) : str(end)] for t, record in records.items()}
    if not (closes := {ticker: series for ticker, series in closes.items() if len(series) > 1}):
        return pd.DataFrame(), []
    returns, notes = returns_from_prices(pd.DataFrame(closes).sort_index().rename_axis("date"))
    notes.append(f"Prices are adjusted for splits and dividends. {SURVIVORS}")
    currencies = {ticker: records[ticker]["currency"] for ticker in closes}
    if len(used := {whole_unit(code) for code in currencies.values() if code}) > 1:
        notes.append(f"Each firm's returns are in its own currency: {listed(sorted(used), 20)}.")

    mended = []
    for ticker, currency in currencies.items():
        if (slipped := slips(returns[ticker], currency)).any():
            returns[ticker] -= slipped
            mended.append(f"{ticker} (first on {slipped.ne(0).idxmax():%Y-%m-%d})")
    if mended:
        notes.append(
            "A price that moves in a day by the ratio of its currency's units, as from pence to "
            f"pounds, is taken for a change of unit, and that part is removed: {listed(mended)}."
        )
    return returns.dropna(axis="columns", how="all"), notes


def _summary(problems: Sequence[Problem], most: int) -> list[str]:
    """One sentence for each kind of problem, naming the first `most` tickers that have it."""
    tickers = defaultdict(list)
    for ticker, outcome, reason in problems:
        tickers[outcome, reason].append(ticker)
    return [
        f"{outcome}: {listed(names, most)}. {why}." for (outcome, why), names in tickers.items()
    ]
