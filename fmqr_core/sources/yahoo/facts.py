"""Yahoo's figures on firms as series in one currency, so that a past date sees no later one."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
import pandas as pd

from fmqr_core.panel.facts import LABELS, REPORTING_LAG, Facts
from fmqr_core.panel.wording import listed
from fmqr_core.sources.yahoo import service
from fmqr_core.sources.yahoo.cache import Record
from fmqr_core.sources.yahoo.client import FACTS_STAY_FRESH, Client
from fmqr_core.sources.yahoo.prices import by_date, share_prices, to_the_unit, whole_unit

_MONEY = ["assets", "liabilities", "equity", "debt"]

# Where no balance sheet reaches further, today's number of shares is trusted this far back.
_SHARES_HOLD = pd.Timedelta(days=365)

_SEPARATE_ACCOUNTS = (
    "Yahoo does not show the separate accounts that insurers keep for clients, so SRISK counts "
    "them in full as liabilities, and may be far too high for"
)


def fetch_facts(
    prices: Mapping[str, Record], dates: pd.DatetimeIndex, client: Client, start: float
) -> tuple[Facts, list[str]]:
    """Facts in millions of US dollars, as far as they were known on `dates`, and notes.

    `prices` holds each firm's record of closes, up to today. Progress runs from `start` to 1.
    """
    profiles, sheets = {}, {}
    for index, ticker in enumerate(prices):
        client.announce(start + (1 - start) * index / len(prices), f"Facts of {ticker}")
        profiles[ticker] = client.fact("profile", ticker, service.profile)
        sheets[ticker] = _sheets(client.fact("balance sheet", ticker, service.balance_sheets))

    @cache
    def rates(currency: str) -> pd.Series:
        client.announce(1, f"Exchange rate of {currency}")
        return by_date(
            client.fact("exchange rate", currency, service.dollar_rates).get("rates", {})
        )

    def in_dollars(money: pd.Series, currency: str | None) -> pd.Series:
        if currency is None or money.empty:
            return money * np.nan
        if currency == "USD":
            return money / 1e6
        return money * rates(whole_unit(currency)).reindex(money.index, method="ffill") / 1e6

    series: dict[str, dict[str, pd.Series]] = {n: {} for n in ("market_value", *_MONEY)}
    published = {}
    for ticker, record in prices.items():
        profile, sheet, closes = profiles[ticker], sheets[ticker], share_prices(record)
        values = _market_values(profile, record, closes, sheet["shares"])
        series["market_value"][ticker] = in_dollars(values, profile.get("currency"))[dates[0] :]
        for name in _MONEY:
            series[name][ticker] = in_dollars(sheet[name], profile.get("financialCurrency"))
        # A sheet that Yahoo has already is public, though its usual delay may not have passed.
        periods = sheet.index.to_series()
        published[ticker] = (periods + REPORTING_LAG).clip(upper=periods.clip(closes.index.max()))
    if any(series["debt"][t].count() < sheet["debt"].count() for t, sheet in sheets.items()):
        # A ratio needs no exchange rate, so a missing one need not cost a firm its leverage.
        series["leverage"] = {
            ticker: sheet["debt"] / sheet["equity"].where(sheet["equity"] > 0)
            for ticker, sheet in sheets.items()
        }

    labels = [(_sector(one), one.get("country")) for one in profiles.values()]
    facts = Facts(
        pd.DataFrame(labels, list(profiles), list(LABELS), dtype="str"),
        {name: pd.DataFrame(by_firm).sort_index() for name, by_firm in series.items()},
        "USD million",
        names={ticker: one["name"] for ticker, one in profiles.items() if "name" in one},
        published=pd.DataFrame(published).sort_index(),
    ).as_of(dates[-1])
    return facts, _notes(facts, sheets, dates)


def _sheets(record: Record) -> pd.DataFrame:
    """Quarterly and annual sheets together, by date. A missing figure costs no other."""
    quarterly, yearly = (
        pd.DataFrame({row: by_date(record.get(kind, {}).get(row, {})) for row in service.ROWS})
        for kind in ("quarterly", "yearly")
    )
    sheets = quarterly.combine_first(yearly).sort_index()
    sheets["equity"] = sheets["common"].fillna(sheets["whole"])
    # Elsewhere liabilities are assets less equity, as in every other source.
    sheets["liabilities"] = sheets["liabilities"].mask(
        (sheets["assets"] - sheets["equity"]).notna()
    )
    return sheets


def _market_values(
    profile: Record, record: Record, closes: pd.Series, shares: pd.Series
) -> pd.Series:
    """Today's market value, carried back by the changes of the price and of the number of shares.

    Ratios hold for depositary receipts and several classes of share, where a product would not.
    """
    noted = pd.Timestamp(profile.get("fetched", record["last"]))
    earlier = closes[closes.index < noted]
    prices_are_older = noted - pd.Timestamp(record["last"]) > FACTS_STAY_FRESH
    if "marketCap" not in profile or earlier.empty or prices_are_older:
        return closes[:0]
    closes = closes[min([earlier.index[-1] - _SHARES_HOLD, *shares.index[:1]]) :]
    values = profile["marketCap"] * closes / earlier.iloc[-1]
    if (shares := shares[shares > 0]).empty:
        return values
    splits, today = by_date(record["splits"]), earlier.index[-1]
    shares = _after_splits(shares, splits) * splits[splits.index > shares.index[-1]].prod()
    counted = shares.reindex(closes.index, method="ffill").fillna(shares.iloc[0])
    counted[today:] *= _issued_since(profile, counted[today], earlier.iloc[-1])
    return values * counted / counted[today]


def _issued_since(profile: Record, shares: float, price: float) -> float:
    """Today's number of shares over the last balance sheet's; 1 where they may count other things.

    Yahoo's count leaves out unlisted classes, and its market value may add partners' units, so
    only a change that both show is believed. A receipt may stand for any number of shares.
    """
    implied = profile["marketCap"] * to_the_unit(profile.get("currency", "")) / price
    ratio = np.median([shares, implied, profile.get("sharesOutstanding", implied)]) / shares
    abroad = profile.get("currency") == "USD" and profile.get("country") != "United States"
    return ratio if 0.8 < ratio < (1.6 if abroad else 50) else 1.0


def _after_splits(shares: pd.Series, splits: pd.Series) -> pd.Series:
    """Numbers of shares on the newest sheet's footing. Yahoo restates some sheets, and not all."""
    counts = shares.to_numpy(copy=True)
    for at in reversed(range(len(counts) - 1)):
        since = splits[(splits.index > shares.index[at]) & (splits.index <= shares.index[-1])]
        choices = counts[at] * np.r_[1, since[::-1].cumprod()]
        counts[at] = choices[np.abs(np.log(choices / counts[at + 1])).argmin()]
    return pd.Series(counts, shares.index)


def _sector(profile: Record) -> str | None:
    """Yahoo has one sector for all of finance; its industries give the paper's three."""
    if profile.get("sector") != "Financial Services":
        return profile.get("sector")
    industry = profile.get("industry", "")
    return next((s for s in ("Banks", "Insurance") if industry.startswith(s)), "Financial services")


def _notes(facts: Facts, sheets: Mapping[str, pd.DataFrame], dates: pd.Index) -> list[str]:
    firms, last = list(sheets), f"{dates[-1]:%Y-%m-%d}"
    known = facts.known(pd.DataFrame(0.0, dates, firms), dates)
    notes = ["Names, sectors and countries are today's."]
    starts = {
        what: known[name].first_valid_index()
        for what, name in (("market values", "market_value"), ("balance sheets", "equity"))
    }
    if not any(starts.values()):
        return [
            *notes,
            f"Yahoo gave no market value or balance sheet that was known by {last}. Its figures "
            "reach back about four years, and today's are not used for an earlier date.",
        ]
    reach = " and ".join(f"{what} from {day:%Y-%m-%d}" for what, day in starts.items() if day)
    notes += [
        f"These data hold {reach}, later for some firms. Before that, sizes, leverage and capital "
        "shortfall are unknown.",
        "Past market values are derived from today's, by the change in the price and in the "
        "number of shares. Shares issued since the last balance sheet count from the last day "
        "only. Money is in US dollars at each date's rate.",
        "Leverage is total debt over common equity. A bank's debt does not include its deposits."
        if "debt" in facts.history or "leverage" in facts.history
        else "",
    ]
    now = pd.DataFrame({name: table.iloc[-1] for name, table in known.items()})
    preferred = [(s["common"].isna() & s["whole"].notna()).any() for s in sheets.values()]
    uncounted = np.array([not s["shares"].gt(0).any() for s in sheets.values()])
    insurers = facts.snapshot["sector"].eq("Insurance")
    valued = now["market_value"].notna()
    marks: Sequence[tuple[Sequence[bool], str]] = (
        (valued & uncounted, "The number of shares is taken as unchanged for"),
        (insurers & now["assets"].notna(), _SEPARATE_ACCOUNTS),
        (preferred, "Equity includes any preferred shares for"),
        (now["equity"] <= 0, f"Equity is negative on {last}, so there is no leverage for"),
        (now["equity"].gt(0) & now["leverage"].isna(), "Debt is unknown, and so is leverage, for"),
        (now["equity"].isna(), f"On {last} there is no recent balance sheet in dollars for"),
        (~valued, f"On {last} there is no market value in dollars for"),
    )
    notes += [f"{words} {listed(now.index[marked])}." for marked, words in marks if any(marked)]
    return [note for note in notes if note]
