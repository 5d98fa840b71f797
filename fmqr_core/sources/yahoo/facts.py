"""Yahoo's figures on firms, brought into one currency."""

from collections.abc import Mapping, Sequence

import pandas as pd

from fmqr_core.panel.facts import Facts
from fmqr_core.panel.wording import listed
from fmqr_core.sources.yahoo import service
from fmqr_core.sources.yahoo.client import Client

WHOLE_UNITS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ILA": "ILS"}
"""Currencies whose prices are in hundredths. Market values are in the whole unit all the same."""

_PROFILE = ["marketCap", "currency", "financialCurrency", "sector", "industry", "country"]
_SHEET = ["debt", "equity", "assets"]


def fetch_facts(tickers: Sequence[str], client: Client, start: float) -> tuple[Facts, list[str]]:
    """Current facts in millions of US dollars, and notes. Progress runs from `start` to 1."""
    records = {}
    for index, ticker in enumerate(tickers):
        client.announce(start + (1 - start) * index / len(tickers), f"Facts of {ticker}")
        records[ticker] = client.fact("profile", ticker, service.profile) | client.fact(
            "balance sheet", ticker, service.balance_sheet
        )
    raw = pd.DataFrame(list(records.values()), list(records), [*_PROFILE, *_SHEET, "common"])
    currencies = raw[["currency", "financialCurrency"]].replace(WHOLE_UNITS)
    rates = _dollar_rates(currencies.stack().dropna().unique(), client)
    to_millions = currencies.map(rates.get).astype(float) / 1e6

    firms = raw[_SHEET].astype(float).mul(to_millions["financialCurrency"], axis="index")
    firms["market_value"] = raw["marketCap"].astype(float) * to_millions["currency"]
    firms["sector"] = raw.apply(_sector, axis="columns")
    firms["country"] = raw["country"]
    if (raw["debt"].notna() & firms["debt"].isna()).any():
        # A ratio needs no exchange rate, so a missing one need not cost a firm its leverage.
        firms["leverage"] = raw["debt"] / raw["equity"].where(raw["equity"] > 0)
    return Facts(firms, unit="USD million"), _notes(raw, firms)


def _dollar_rates(currencies: Sequence[str], client: Client) -> Mapping[str, float | None]:
    rates: dict[str, float | None] = {"USD": 1.0}
    for currency in sorted(set(currencies) - {"USD"}):
        client.announce(1, f"Exchange rate of {currency}")
        rates[currency] = client.fact("exchange rate", currency, service.dollar_rate).get("rate")
    return rates


def _sector(firm: pd.Series) -> str | None:
    """Yahoo has one sector for all of finance; its industries give the paper's three."""
    if firm["sector"] != "Financial Services":
        return firm["sector"]
    industry = str(firm["industry"])
    return next((s for s in ("Banks", "Insurance") if industry.startswith(s)), "Financial services")


def _notes(raw: pd.DataFrame, firms: pd.DataFrame) -> list[str]:
    notes = [
        "Market value, leverage, sector and country are current, not those of the chosen dates. "
        "Money is converted to US dollars at current rates.",
        "Leverage is total debt over common equity in the latest balance sheet. A bank's debt "
        "does not include its deposits.",
    ]
    for marked, sentence in (
        (raw["common"].eq(False), "Equity includes any preferred shares for"),
        (raw["equity"] <= 0, "Equity is negative, so there is no leverage for"),
        (firms["market_value"].isna(), "There is no market value in dollars for"),
    ):
        if marked.any():
            notes.append(f"{sentence} {listed(raw.index[marked])}.")
    return notes
