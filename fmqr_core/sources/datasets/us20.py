"""Twenty large US financial firms, from one workbook."""

from pathlib import Path

import numpy as np
import pandas as pd

from fmqr_core.panel.facts import REPORTING_LAG, Facts
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.returns import returns_from_prices

_ACCOUNTS = {"assets": "Assets", "equity": "Equity", "separate_accounts": "Separate Accounts"}
_SHEETS = ["Shares", "Capitalizations", *_ACCOUNTS.values(), "State Variables", "Groups"]
_NAMES = {
    "AIG": "AIG", "ALL": "Allstate", "AXP": "American Express", "BAC": "Bank of America",
    "BK": "BNY Mellon", "BRK": "Berkshire Hathaway", "C": "Citigroup", "COF": "Capital One",
    "FMCC": "Freddie Mac", "FNMA": "Fannie Mae", "GS": "Goldman Sachs", "JPM": "JPMorgan Chase",
    "LEH": "Lehman Brothers", "MET": "MetLife", "MS": "Morgan Stanley", "PNC": "PNC",
    "PRU": "Prudential Financial", "STT": "State Street", "USB": "U.S. Bancorp",
    "WFC": "Wells Fargo",
}  # fmt: skip
# As filings and brokers write them.
_ALIASES = {
    "American International Group": "AIG", "Bank of New York Mellon": "BK",
    "Capital One Financial": "COF", "Federal Home Loan Mortgage": "FMCC",
    "Federal National Mortgage Association": "FNMA", "PNC Financial Services": "PNC",
}  # fmt: skip
_SECTORS = {
    "Insurance Companies": "Insurance",
    "Investment Banks": "Investment banks",
    "Commercial Banks": "Commercial banks",
    "GSE": "Mortgage agencies",
}

_RATES = {
    "CREDIT_SPREAD": "Credit spread",
    "TBILL_DELTA": "3-month bill rate",
    "YIELD_SPREAD": "Yield spread",
    "TED_SPREAD": "TED spread",
    "LIQUIDITY_SPREAD": "Liquidity spread",
    "FFR": "Fed funds rate",
}
_EXCESS_RETURNS = {"DJ_RESI_EXC": "Real estate excess", "DJ_CA_EXC": "Dow composite excess"}


def read_us20(folder: Path) -> Panel:
    """4,688 days x 20 firms, keyed by ticker. Lehman's returns are missing after its failure."""
    sheets = pd.read_excel(folder / "Example_Large.xlsx", _SHEETS, index_col=0, engine="calamine")
    prices = _positive(sheets["Shares"]).rename_axis("date")
    returns, notes = returns_from_prices(prices)
    market = returns.pop("SP500").rename("S&P 500")
    state = sheets["State Variables"].rename_axis("date")
    facts = _facts(sheets, returns.columns)
    panel = Panel(returns, facts, (*_notes(prices, facts), *notes), market=market, vix=state["VIX"])
    return _with_drivers(panel, state)


def _with_drivers(panel: Panel, state: pd.DataFrame) -> Panel:
    """The sheet has changes of the bill's rate and daily excess returns: they are summed up."""
    state = state.assign(TBILL_DELTA=state["TBILL_DELTA"].cumsum())
    rates = state[list(_RATES)].rename(columns=_RATES)
    prices = np.exp(state[list(_EXCESS_RETURNS)].cumsum()).rename(columns=_EXCESS_RETURNS)
    quotes = dict.fromkeys(["VIX", *prices], "price") | dict.fromkeys(rates, "percent")
    return panel.with_drivers(state[["VIX"]].join([rates, prices]), quotes)


def _facts(sheets: dict[str, pd.DataFrame], firms: pd.Index) -> Facts:
    # The groups are runs of neighbouring columns, given by their lengths.
    groups = sheets["Groups"]["Count"]
    sectors = groups.index.map(_SECTORS).repeat(groups)
    accounts = {name: _by_quarter_end(sheets[sheet]) for name, sheet in _ACCOUNTS.items()}
    reported = accounts["assets"] > 0
    return Facts(
        pd.DataFrame({"sector": sectors, "country": "United States"}, firms),
        {
            "market_value": _positive(sheets["Capitalizations"]),
            **{name: table.astype(float).where(reported) for name, table in accounts.items()},
        },
        unit="USD million",
        aliases=_ALIASES,
        names=_NAMES,
        prices=_positive(sheets["Shares"])[firms].iloc[-1].dropna(),
    )


def _positive(table: pd.DataFrame) -> pd.DataFrame:
    """The source writes 0 for Lehman after its failure."""
    return table.where(table > 0).astype(float)


def _by_quarter_end(table: pd.DataFrame) -> pd.DataFrame:
    """Quarters are spelled "Q4 2001"."""
    quarters = pd.PeriodIndex(table.index.str[-4:] + table.index.str[:2], freq="Q")
    return table.set_axis(quarters.end_time.normalize())


def _notes(prices: pd.DataFrame, facts: Facts) -> tuple[str, ...]:
    survivors = prices.dropna(axis="columns")
    repeated = (survivors.diff() == 0).all(axis="columns")
    off_midpoint = (survivors - (survivors.shift() + survivors.shift(-1)) / 2).abs()
    halfway = (off_midpoint <= 0.01).mean(axis="columns") > 0.8  # prices are in whole cents
    negative = (facts.history["equity"] < 0).sum()
    quarters = ", ".join(f"{_NAMES[firm]} ({n} quarters)" for firm, n in negative.items() if n)
    failure = prices["LEH"].last_valid_index()
    return (
        f"Lehman Brothers has no price after its failure on {failure:%Y-%m-%d}. Its later days "
        "count as missing, and the other firms keep theirs.",
        "The falls of Fannie Mae and Freddie Mac on 2008-09-08 are real, and not stock splits.",
        "The falls of Lehman Brothers and AIG on 2008-09-15 are real, and not stock splits.",
        f"The source fills in days when the exchange was closed. On {repeated.sum()} it repeats "
        f"the last prices. On {(halfway & ~repeated).sum()} it puts them halfway to the next "
        "day's, which splits one move into two and makes the second half easy to forecast. These "
        "days are kept.",
        "The source has no figure for debt, so leverage is assets less equity, over equity. It is "
        "higher than the paper's debt over equity.",
        f"Up to {prices.index[-1]:%Y-%m-%d}, equity is negative for {quarters}. A firm has no "
        "leverage while its equity is negative.",
        "The sectors are the source's, which counts Bank of America, Citigroup and JPMorgan Chase "
        "as investment banks.",
        "The source does not say when a balance sheet became public, so each counts from "
        f"{REPORTING_LAG.days} days after the end of its quarter.",
        "The insurers' separate accounts, which they hold for clients, are part of their assets. "
        "SRISK allows for them.",
    )
