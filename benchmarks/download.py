"""`python -m benchmarks.download` fetches `us221` and `us1000` into FMQR_DATA_DIR.

They are assembled from one file a ticker, at a fixed commit of the GitHub repository
dieperdev/yfinance-stock-data (Unlicense). stocks.toml names the files.
"""

import hashlib
import os
import sys
import tomllib
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from pathlib import Path
from typing import Any
from urllib.request import urlopen

import numpy as np
import pandas as pd

from fmqr_core.resources import replacing

SOURCE = "https://raw.githubusercontent.com/dieperdev/yfinance-stock-data/a342efb/data"
PINS = tomllib.loads(Path(__file__).with_name("stocks.toml").read_text(encoding="utf-8"))


def fingerprint(prices: pd.DataFrame) -> str:
    """The SHA-256 of the prices in single precision, whatever the order of the tickers."""
    values = np.nan_to_num(prices.sort_index(axis="columns").to_numpy("<f4"))
    return hashlib.sha256(values.tobytes()).hexdigest()


def download(folder: Path, pin: Mapping[str, Any], source: str) -> bool:
    """Write `folder`/adj_close.csv.gz, whole or not at all. True if it is the pinned table."""

    def closes(ticker: str) -> pd.Series:
        with urlopen(f"{source}/{ticker}.csv", timeout=60) as reply:
            table = pd.read_csv(BytesIO(reply.read()), index_col="Date")
        return table["Adj Close"].rename(ticker)

    with ThreadPoolExecutor(4) as pool:
        prices = pd.concat(pool.map(closes, pin["tickers"].split()), axis="columns", sort=True)
    prices = prices.loc[pin["first"] : pin["last"]]
    folder.mkdir(parents=True, exist_ok=True)
    with replacing(folder / "adj_close.csv.gz") as file:
        prices.to_csv(file, compression="gzip")
    return fingerprint(prices) == pin["sha256"]


if __name__ == "__main__":
    if not (root := os.environ.get("FMQR_DATA_DIR")):
        sys.exit("Set FMQR_DATA_DIR to the folder that is to hold the data.")
    for name, pin in PINS.items():
        if (Path(root) / name / "adj_close.csv.gz").exists():
            print(f"{name} is already there.")
            continue
        try:
            same = download(Path(root) / name, pin, SOURCE)
        except (OSError, KeyError, ValueError) as failure:
            sys.exit(f"{name} could not be downloaded: {failure}")
        print(f"{name} is saved.", "It differs from the table behind the docs." * (not same))
