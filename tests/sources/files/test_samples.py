"""Every file in samples/ is made up, and holds the prices of clean.csv or returns from them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fmqr_core import read_panel

SAMPLES = Path(__file__).parent / "samples"
FIRMS = ["ALDER", "BIRCH", "CEDAR"]
NAMES = {
    "alder_d": ["alder"],
    "stooq": ["ALDER.US"],
    "bloomberg_one": ["ALDER US Equity"],
    "bloomberg": [f"{firm} US Equity" for firm in FIRMS],
    "crsp": ["10001", "10002", "10003"],
    "ALDER": ["ALDER"],
}


@pytest.mark.parametrize("path", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
def test_a_sample_reads_as_the_clean_file_does(path):
    prices = pd.read_csv(SAMPLES / "clean.csv", index_col=0, parse_dates=True)
    expected = 100 * np.log(prices).diff().iloc[1:]
    names = next((names for word, names in NAMES.items() if word in path.name), FIRMS)

    returns = read_panel(path).returns

    assert list(returns.columns) == names
    assert list(returns.index) == list(expected.index)
    np.testing.assert_allclose(returns, expected.iloc[:, : len(names)], atol=1e-5)


def test_crsp_gives_the_market_and_market_values():
    panel = read_panel(SAMPLES / "crsp_daily.csv")
    assert panel.market.name == "vwretd"
    prices = pd.read_csv(SAMPLES / "crsp_daily.csv").query("PERMNO == 10002")["PRC"].abs()
    assert panel.firms.loc["10002", "market_value"] == pytest.approx(2000 * prices[1:].mean())
    assert panel.facts.unit == "USD thousand"


def test_a_later_table_can_be_chosen_by_its_title():
    path = SAMPLES / "french_sections.csv"
    first = read_panel(path)
    second = read_panel(path, sheet="Average Equal Weighted Returns -- Daily")
    assert any("Equal Weighted" in note for note in first.notes)
    np.testing.assert_allclose(
        np.expm1(second.returns / 100), np.expm1(first.returns / 100) / 2, atol=1e-7
    )
