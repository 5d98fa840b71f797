"""Files that analysts published, against the readings listed in their INDEX.md."""

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.sources.files.panel import OnlyFacts


@pytest.fixture
def numbered(real_data):
    return lambda number: next(real_data("files").glob(f"{number}_*"))


@pytest.mark.parametrize(
    ("number", "firms", "first", "last", "period"),
    [
        ("01", 1, "2019-01-03", "2025-12-30", "day"),
        ("02", 8, "2019-01-03", "2024-11-11", "day"),
        ("03", 3, "2019-01-03", "2024-12-30", "day"),
        ("04", 10, "2021-06-25", "2026-06-24", "day"),
        ("05", 1, "2002-04-10", "2018-04-25", "day"),
        ("07", 11, "1958-01-31", "2011-12-30", "month"),
        ("08", 1, "2006-01-03", "2024-12-31", "day"),
        ("14", 1, "2002-01-15", "2022-03-04", "day"),
        ("15", 1, "2014-03-04", "2024-03-01", "day"),
        ("17", 10, "1926-07-01", "1965-10-11", "day"),
        ("19", 20, "1999-12-30", "2014-12-31", "day"),
    ],
)
def test_firms_and_dates(numbered, number, firms, first, last, period):
    panel = fq.read_panel(numbered(number))
    assert (panel.returns.shape[1], panel.period) == (firms, period)
    assert list(panel.returns.index[[0, -1]].strftime("%Y-%m-%d")) == [first, last]


@pytest.mark.parametrize(
    ("number", "firm", "column", "skipped"),
    [
        ("01", "JPM", "Close", [1, 2]),
        ("02", "JPM", "JPM", [1, 2, 3]),
        ("04", "JPM", "JPM", []),
        ("05", "600036", "Adj Close", []),
        ("14", "BCI", "Price", []),
        ("15", "JPM", "Close", []),
    ],
)
def test_prices_agree_with_pandas_told_the_layout(numbered, number, firm, column, skipped):
    table = pd.read_csv(numbered(number), skiprows=skipped, index_col=0, dtype=str)
    prices = table[column].str.replace("[$,]", "", regex=True).astype(float).dropna()
    prices.index = pd.to_datetime(prices.index.str.replace(r" 00:00.*", "", regex=True))
    expected = 100 * np.log(prices.sort_index()).diff().dropna()

    returns = fq.read_panel(numbered(number)).returns[firm].dropna()

    np.testing.assert_allclose(returns, expected[returns.index], atol=1e-9)
    assert len(expected) - len(returns) == (5 if number == "14" else 0)  # its long gaps


@pytest.mark.parametrize(
    ("number", "firm", "day", "expected"),
    [
        ("03", "JPM", "2020-03-16", np.log1p(-0.14964907189311571)),
        ("07", "59328", "1972-12-29", np.nan),
        ("07", "59328", "1973-01-31", np.log1p(0.010050)),
        ("08", "90319", "2022-07-18", np.log1p(-0.024580)),
        ("17", "NoDur", "1929-10-28", np.log1p(-0.0925)),
        ("19", "LEH", "2008-09-15", -2.855375),
        ("19", "LEH", "2008-09-16", np.nan),
    ],
)
def test_returns(numbered, number, firm, day, expected):
    found = fq.read_panel(numbered(number)).returns.loc[day, firm]
    assert found == pytest.approx(100 * expected, nan_ok=True)


def test_a_sparse_sample_is_refused(numbered):
    with pytest.raises(fq.InputError, match="too sparse"):
        fq.read_panel(numbered("06"))


def test_files_of_facts(numbered):
    def facts(number):
        with pytest.raises(OnlyFacts) as refusal:
            fq.read_panel(numbered(number))
        return refusal.value.facts

    compustat, nasdaq = facts("10"), facts("23").snapshot
    assert (len(compustat.snapshot), compustat.unit) == (10, "USD million")
    assert compustat.history["equity"].loc["2025-12-31", "WELL"] == 42939.716
    assert compustat.history["assets"].loc["2019-12-31", "PLD"] == 40031.85
    assert (len(nasdaq), nasdaq.loc["WFC", "market_value"]) == (867, 2.65e11)
    assert np.isnan(nasdaq.loc["WSFSL", "market_value"])


def test_german_returns_with_their_market_values(numbered):
    panel = fq.read_panel(numbered("19"), numbered("20"))
    values = panel.facts.history["market_value"]
    assert panel.market.name == "SP500"
    assert values.loc["1999-12-30", "AIG"] == 167113.52
    assert values["LEH"].last_valid_index() == pd.Timestamp("2008-09-15")


def test_a_workbook_of_many_sheets_agrees_with_the_data_set(real_data):
    panel, known = fq.read_panel(real_data("us20") / "Example_Large.xlsx"), fq.load_dataset("us20")
    np.testing.assert_allclose(panel.returns, known.returns.loc[panel.returns.index])
    np.testing.assert_allclose(panel.firms["leverage"], known.firms["leverage"], rtol=0.01)


def test_us221_fits_whole_and_certified(real_data):
    folder = real_data("us221")
    panel = fq.read_panel(folder / "adj_close.csv.gz", folder / "firms.csv")
    assert panel.returns.shape == (6083, 221)
    assert panel.firms[["market_value", "sector"]].notna().all(axis=None)

    X, Y = fq.lagged_design(panel.returns)
    fit = fq.fit(X, Y, tau=0.01, lam=fq.pivotal_lambda(X, Y, tau=0.01, seed=0))

    assert fit.converged and fit.gap <= 1e-4
    assert fit.loadings.shape[0] == 221 and fit.rank >= 1
