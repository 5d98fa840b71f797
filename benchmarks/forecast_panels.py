"""The panels that the risk model was designed on, and the one set of stocks that is kept from it.

`python -m benchmarks.download` puts us221 and us1000 in FMQR_DATA_DIR; see docs/forecasts.md.
"""

import os
import zlib
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import fmqr_core as fq


@cache
def stocks(folder: str) -> pd.DataFrame:
    """The log returns in percent of that folder's adjusted prices, shuffled."""
    path = Path(os.environ["FMQR_DATA_DIR"]) / folder / "adj_close.csv.gz"
    prices = pd.read_csv(path, index_col=0, parse_dates=True)
    return 100 * np.log(prices[sorted(prices, key=_crc)]).diff().iloc[1:]


def _crc(ticker: str) -> int:
    return zlib.crc32(ticker.encode())


def half_of_us1000(held_out: bool) -> pd.DataFrame:
    """Its stocks outside us221. Those whose ticker has an odd CRC-32 are held out."""
    returns = stocks("us1000").drop(columns=stocks("us221").columns, errors="ignore")
    return returns[[ticker for ticker in returns if _crc(ticker) % 2 == held_out]]


def reference_panels() -> dict[str, pd.DataFrame]:
    """The three panels of financial firms."""
    return {
        "paper": fq.load_dataset("paper").returns,
        "us221": stocks("us221").dropna(axis="columns"),
        "us20": fq.load_dataset("us20").returns.drop(columns="LEH"),
    }


def design_panels() -> dict[str, pd.DataFrame]:
    """All that the prior was fitted on."""
    panels, others = reference_panels(), half_of_us1000(held_out=False)
    return panels | {
        "100 stocks": others.iloc[:, :100],
        "20 stocks": others.iloc[:, 100:120],
        "weekly": panels["us221"].iloc[:, ::3].resample("W").sum(),
    }


def held_out_panels() -> dict[str, pd.DataFrame]:
    """Panels of the held-out stocks. No stock is in two of them."""
    returns = half_of_us1000(held_out=True)
    return {
        "100 stocks": returns.iloc[:, :100],
        "20 stocks": returns.iloc[:, 100:120],
        "3 stocks": returns.iloc[:, 120:123],
        "40 stocks, weekly": returns.iloc[:, 123:163].resample("W").sum(),
        "20 stocks, ragged": ragged(returns.iloc[:, 163:183]),
    }


def ragged(returns: pd.DataFrame) -> pd.DataFrame:
    """A tenth of the returns removed. Firms in turn list late, fail, go stale, or do none of it."""
    rng = np.random.default_rng(0)
    values = np.where(rng.random(returns.shape) < 0.1, np.nan, returns)
    for firm, row in enumerate(rng.integers(500, len(values) - 500, len(returns.columns))):
        rows = (slice(row), slice(row, None), slice(row, row + 60), slice(0))[firm % 4]
        values[rows, firm] = 0 if firm % 4 == 2 else np.nan
    return pd.DataFrame(values, returns.index, returns.columns)
