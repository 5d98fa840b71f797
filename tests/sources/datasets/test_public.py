"""The catalogue, and the two public data sets read from their real files."""

import csv
import math
import re

import numpy as np
import pandas as pd
import pytest

from fmqr_core.errors import InputError
from fmqr_core.sources.datasets.catalogue import DATASETS, is_available, load_dataset


@pytest.fixture(scope="module")
def paper(real_data):
    real_data("paper")
    assert is_available("paper")
    return load_dataset("paper")


@pytest.fixture(scope="module")
def us20(real_data):
    real_data("us20")
    assert is_available("us20")
    return load_dataset("us20")


def test_every_address_names_a_commit():
    urls = [file.url for dataset in DATASETS.values() for file in dataset.files]
    assert len(urls) == 6
    assert all(re.match(r"https://.*/[0-9a-f]{40}/", url) for url in urls)


@pytest.mark.parametrize("name", ["paper", "us20"])
def test_the_stated_size_is_that_of_the_files(real_data, name):
    files = [real_data(name) / file.name for file in DATASETS[name].files]
    assert DATASETS[name].size == sum(path.stat().st_size for path in files)


def test_an_unknown_name_lists_the_choices():
    with pytest.raises(InputError, match="demo, paper, us20"):
        load_dataset("../paper")


def test_paper_is_the_plain_log_returns_of_its_three_files(paper, real_data):
    columns = []
    for name in ("Banks1.csv", "FinancialServices1.csv", "Insurance1.csv"):
        with (real_data("paper") / name).open(newline="") as file:
            columns += list(zip(*csv.reader(file), strict=True))[1:]
    prices = np.array([column[1:] for column in columns], dtype=float).T

    assert paper.returns.shape == (2765, 230)
    assert list(paper.returns.columns) == [column[0].strip() for column in columns]
    assert list(paper.returns.index[[0, -1]].strftime("%Y-%m-%d")) == ["2000-01-03", "2010-08-06"]
    expected = 100 * np.log(prices[1:] / prices[:-1])
    np.testing.assert_allclose(paper.returns, expected, atol=1e-11, equal_nan=False)
    assert any(note.startswith("8.5% of the returns are exactly zero") for note in paper.notes)


def test_paper_has_a_sector_and_country_for_every_firm(paper):
    labels = paper.firms[["sector", "country"]]
    assert labels.notna().all(axis=None)
    assert labels["country"].nunique() == 22
    assert list(labels.loc["CAPITAL ONE FINL."]) == ["Financial services", "United States"]
    assert list(labels.loc["SHIZUOKA BANK"]) == ["Banks", "Japan"]
    assert list(labels.loc["ZURICH FINANCIAL SVS."]) == ["Insurance", "Switzerland"]
    assert paper.firms["market_value"].isna().all()
    assert "White, Kim and Manganelli" in paper.credit


def test_both_have_the_record_close_of_the_vix(paper, us20):
    for panel in (paper, us20):
        assert panel.vix.index.is_monotonic_increasing
        assert (panel.vix.idxmax(), panel.vix.max()) == (pd.Timestamp("2008-11-20"), 80.86)


def test_us20_keeps_the_market_apart(us20):
    assert us20.returns.shape == (4688, 20)
    assert us20.market.index.equals(us20.returns.index)
    assert math.expm1(us20.market["2008-10-15"] / 100) == pytest.approx(-0.0903, abs=1e-4)


def test_lehman_alone_is_missing_and_only_after_its_failure(us20):
    missing = us20.returns.isna()
    assert list(missing["LEH"]) == list(us20.returns.index > "2008-09-15")
    assert not missing.drop(columns="LEH").any(axis=None)
    assert all(table["LEH"]["2009":].isna().all() for table in us20.facts.history.values())
    assert 20 < us20.firms.loc["LEH", "leverage"] < 32


def test_us20_facts_follow_the_window(us20):
    before = us20.select(end=pd.Timestamp("2007-12-31")).firms
    assert before["leverage"].notna().all()
    assert set(us20.firms.index[us20.firms["leverage"].isna()]) == {"FMCC", "FNMA"}
    assert us20.facts.history["assets"].index[0] == pd.Timestamp("2001-12-31")
    assert list(us20.firms.loc[["AIG", "LEH", "WFC", "FNMA"], "sector"]) == [
        "Insurance",
        "Investment banks",
        "Commercial banks",
        "Mortgage agencies",
    ]
