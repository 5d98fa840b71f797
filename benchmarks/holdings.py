"""Reading a file of holdings, against pandas.read_csv. CPU time."""

import tempfile
from itertools import islice, product
from pathlib import Path
from string import ascii_uppercase

import numpy as np
import pandas as pd

import fmqr_core as fq
from benchmarks.figures import Figure
from benchmarks.loading import _least_times
from fmqr_core.panel.facts import Facts

LINES, FIRMS = 5_000, 250


def measure() -> list[Figure]:
    random = np.random.default_rng(0)
    tickers = ["".join(letters) for letters in islice(product(ascii_uppercase, repeat=4), LINES)]
    # No two names share a word.
    words = ["".join(random.choice([*ascii_uppercase], 7)) for _ in range(2 * LINES)]
    names = [f"{words[at]} {words[-at]} FINL CORP" for at in range(LINES)]
    returns = pd.DataFrame(random.normal(size=(50, FIRMS)), columns=tickers[:: LINES // FIRMS])
    panel = fq.Panel(returns, Facts(names=dict(zip(tickers, names, strict=True))))
    counts, prices = random.integers(100, 90_000, LINES), random.uniform(5, 300, LINES).round(2)
    values = counts * prices
    fund = pd.DataFrame(
        {"Ticker": tickers, "Name": names, "Sector": "Financials", "Asset Class": "Equity"}
        | {"Market Value": [f"{value:,.2f}" for value in values]}
        | {"Weight (%)": (100 * values / values.sum()).round(2), "Quantity": counts}
        | {"Price": prices, "Location": "United States", "Exchange": "NASDAQ", "Currency": "USD"}
    )
    plain = pd.DataFrame({"Ticker": tickers, "Amount": values.round(2)})
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        for kind, table in (("A fund's file", fund), ("A plain list", plain)):
            table.to_csv(path := Path(folder, "held.csv"), index=False)
            jobs = [(lambda one: fq.read_holdings(one, panel, True), path), (pd.read_csv, path)]
            ours, theirs = _least_times(jobs)
            name = f"{kind} of {LINES:,} holdings, over pandas.read_csv"
            figures.append(Figure(name, ours / theirs, "×", 50))
    return figures
