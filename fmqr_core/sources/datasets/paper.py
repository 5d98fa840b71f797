"""The paper's 230 firms, from the authors' own files."""

from pathlib import Path

import numpy as np
import pandas as pd

from fmqr_core.panel.facts import Facts
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.quality import quality_notes

_SECTORS = {
    "Banks1.csv": "Banks",
    "FinancialServices1.csv": "Financial services",
    "Insurance1.csv": "Insurance",
}

_COUNTRIES = {
    "AT": "Austria", "AU": "Australia", "BE": "Belgium", "CA": "Canada", "CH": "Switzerland",
    "DE": "Germany", "DK": "Denmark", "ES": "Spain", "FI": "Finland", "FR": "France",
    "GB": "United Kingdom", "GR": "Greece", "HK": "Hong Kong", "IE": "Ireland", "IT": "Italy",
    "JP": "Japan", "NL": "Netherlands", "NO": "Norway", "PT": "Portugal", "SE": "Sweden",
    "SG": "Singapore", "US": "United States",
}  # fmt: skip

# firminfo.csv has other firms in the rows of these two.
_CORRECTED_COUNTRIES = {"CAPITAL ONE FINL.": "US", "SHIZUOKA BANK": "JP"}


def read_paper(folder: Path) -> Panel:
    """2,765 days x 230 firms, with no missing return."""
    prices = pd.concat(
        {sector: _read_prices(folder / name) for name, sector in _SECTORS.items()},
        axis="columns",
        sort=False,
    )
    sectors, prices = prices.columns.get_level_values(0), prices.droplevel(0, axis="columns")
    # Plain differences, with repeated prices left in, or the paper's figures would not replicate.
    returns = 100 * np.log(prices.copy()).diff().iloc[1:]  # a copy is one block, and quicker

    # Matched by position, since 23 firms appear there under later names.
    codes = pd.read_csv(folder / "firminfo.csv")["ISO COUNTRY CODE"].set_axis(prices.columns)
    codes.update(pd.Series(_CORRECTED_COUNTRIES))
    firms = pd.DataFrame({"sector": sectors, "country": codes.map(_COUNTRIES)})

    vix = pd.read_csv(folder / "vix070831_100806.csv", index_col="Date", parse_dates=True)["Close"]
    vix = vix.sort_index().rename("VIX").rename_axis("date")
    return Panel(returns, Facts(firms), _notes(returns), vix=vix).with_drivers(
        [vix], {"VIX": "price"}
    )


def _read_prices(path: Path) -> pd.DataFrame:
    prices = pd.read_csv(path, index_col="Name", parse_dates=True, date_format="%m/%d/%y")
    return prices.rename(columns=str.strip).rename_axis("date")


def _notes(returns: pd.DataFrame) -> tuple[str, ...]:
    zeros = (returns == 0).mean()
    return (
        f"{zeros.mean():.1%} of the returns are exactly zero, and {zeros.max():.0%} for "
        f"{zeros.idxmax()}: prices are rounded, and repeat on local holidays. They are kept, as "
        "in the paper.",
        "Every firm traded from 2000 to 2010, so those that failed or were taken over, such as "
        "Lehman Brothers, are absent.",
        "Asian and European markets close before the American ones, so the same news can reach "
        "their firms a day later.",
        "The source's list of firms has CaixaBank in the place of Capital One, and Shinkin "
        "Central Bank in that of Shizuoka Bank. Their countries are set to the United States "
        "and Japan.",
        "The source has no market values, leverage or market index, and its VIX starts on "
        "2007-08-31.",
        *quality_notes(returns),
        "Large moves are left as in the source. Royal Bank of Scotland did lose two thirds of its "
        "value on 2009-01-19.",
    )
