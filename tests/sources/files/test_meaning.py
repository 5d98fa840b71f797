"""Prices or returns, their unit, their calendar, and the choice between several series."""

import shutil

import numpy as np
import pandas as pd
import pytest

from fmqr_core import read_panel
from fmqr_core.sources.files.rules import Question
from tests.sources.files.checks import assert_returns_of, noted


def test_prices_all_below_one_are_prices(prices, saved):
    assert_returns_of(read_panel(saved(prices / 1000)), prices)


def test_a_return_above_100_percent_changes_nothing_else(prices, saved):
    prices.iloc[100:, 0] *= 3.5
    panel = read_panel(saved(prices.pct_change()))
    assert_returns_of(panel, prices)
    assert noted(panel, "guessed", "fractions") and noted(panel, "assumed to be simple")


def test_a_return_below_minus_100_percent_shows_log_returns(prices, saved):
    prices.iloc[100:, 0] /= 9
    panel = read_panel(saved(np.log(prices).diff()))
    assert_returns_of(panel, prices)
    assert noted(panel, "log returns", "AAA on 2020-05-20")


def test_prices_beside_returns_show_that_they_are_log_returns(prices, saved):
    table = pd.DataFrame({"Close": prices["AAA"], "Return": np.log(prices["AAA"]).diff()})
    assert_returns_of(read_panel(saved(table, "AAA.csv")), prices[["AAA"]])


@pytest.mark.parametrize("heading", ["Return", "Adj Close"])
def test_a_preferred_column_that_is_unfit_gives_way(prices, saved, heading):
    unfit = prices["AAA"] / 50 - 1 if heading == "Return" else prices["BBB"][:20]
    table = pd.DataFrame({"Close": prices["AAA"], heading: unfit})
    assert_returns_of(read_panel(saved(table, "AAA.csv")), prices[["AAA"]])


def test_gross_returns_are_not_taken_for_prices(prices, saved):
    assert_returns_of(read_panel(saved(prices / prices.shift())), prices)


def test_a_total_loss_is_noted_and_never_infinite(prices, saved):
    returns = prices.pct_change()
    returns.iloc[-1, 0] = -1
    panel = read_panel(saved(returns))
    assert np.isnan(panel.returns.iloc[-1, 0]) and noted(panel, "100% or more", "AAA")


def test_a_firm_in_another_unit_or_kind_is_named(prices, saved):
    returns = prices.pct_change()
    panel = read_panel(saved(returns.assign(DDD=100 * returns["AAA"] / 3, LEVEL=prices["AAA"])))
    assert noted(panel, "far larger", "DDD") and noted(panel, "look like prices", "LEVEL")
    np.testing.assert_allclose(panel.returns["LEVEL"], 100 * np.log(prices["AAA"]).diff()[1:])


def test_returns_of_unclear_size_are_asked_about(prices, saved):
    path = saved(10 * prices.pct_change())
    with pytest.raises(Question) as question:
        read_panel(path)
    assert question.value.choices == ("fraction", "percent")
    first = np.log1p(prices.pct_change().iloc[1] / 10)
    np.testing.assert_allclose(read_panel(path, unit="percent").returns.iloc[0], 100 * first)


def test_overrides_beat_the_guesses(prices, saved):
    path = saved(100 * np.log(prices).diff())
    assert_returns_of(read_panel(path, kind="returns", unit="percent", compounding="log"), prices)
    assert noted(read_panel(path, unit="fraction"), "suggests percent")


def test_columns_can_be_chosen(prices, saved):
    long = prices.stack().rename("x").rename_axis(["Booked", "Desk"]).reset_index()
    long = long.assign(y=long["x"] ** 2, Date=long["Booked"] + pd.Timedelta(days=7))
    long["Ticker"] = long["Desk"].str.lower()
    path = saved(long, index=False)
    with pytest.raises(Question, match="“x”, “y”"):
        read_panel(path)
    panel = read_panel(path, date_column="booked", firm_column="Desk", value_column="y")
    assert_returns_of(panel, prices**2)


def test_separator_decimal_and_encoding_can_be_set(saved):
    text = "Datum;Łódź\n2024-01-02;1.250\n2024-01-03;1.300\n2024-01-04;1.275,5\n"
    panel = read_panel(saved(text.encode("cp1250")), separator=";", decimal=",", encoding="cp1250")
    np.testing.assert_allclose(panel.returns["Łódź"], 100 * np.diff(np.log([1250, 1300, 1275.5])))


def test_the_order_of_day_and_month_is_asked_for_when_nothing_settles_it(saved):
    path = saved("Date,A\n01/02/2024,10\n02/01/2024,11\n")
    with pytest.raises(Question, match="day first or month first"):
        read_panel(path)
    assert read_panel(path, date_order="mdy").returns["A"].item() > 0
    assert read_panel(path, date_order="dmy").returns["A"].item() < 0


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y", "%b %y", "%Y%m", "%YM%m", "%Y.%m"])
def test_months(prices, saved, spelling):
    monthly = prices[:40].set_axis(pd.date_range("1998-01-01", periods=40, freq="MS"))
    panel = read_panel(saved(monthly, date_format=spelling))
    assert panel.period == "month"
    assert panel.returns.index.to_period("M").equals(monthly.index[1:].to_period("M"))


def test_months_dated_on_different_days_share_their_rows(prices, saved):
    monthly = prices[:40].set_axis(pd.date_range("1998-01-01", periods=40, freq="ME"))
    trading = monthly[["BBB", "CCC"]].set_axis(pd.date_range("1998-01-01", periods=40, freq="BME"))
    assert_returns_of(read_panel([saved(monthly[["AAA"]]), saved(trading, "b.csv")]), monthly)


def test_a_weekly_firm_does_not_pass_for_daily(prices, saved):
    panel = read_panel(saved(prices.assign(CCC=prices["CCC"][::5])))
    assert list(panel.returns) == ["AAA", "BBB"] and noted(panel, "Left out", "CCC")


def test_files_of_successive_years_join_without_losing_a_return(prices, saved):
    paths = [saved(prices[:150], "prices_2020.csv"), saved(prices[149:], "later.csv")]
    assert_returns_of(read_panel(paths), prices)


def test_a_folder_and_an_archive_of_one_file_a_firm(prices, saved, tmp_path_factory):
    for firm in prices:
        path = saved(
            prices[[firm]].set_axis(["Close"], axis="columns"), f"{firm} Historical Data.csv"
        )
    archive = shutil.make_archive(tmp_path_factory.mktemp("packed") / "all", "zip", path.parent)
    assert_returns_of(read_panel(path.parent), prices)
    assert_returns_of(read_panel(archive), prices)


def test_sheets(prices, saved):
    path = saved({"P": prices**2, "RI": prices, "Volume": prices**3}, "book.xlsx")
    panel = read_panel(path)
    assert_returns_of(panel, prices)
    assert noted(panel, "Not used", "“P”", "“Volume”")
    assert_returns_of(read_panel(path, sheet="p"), prices**2)
    each = {firm: prices[[firm]].set_axis(["Close"], axis="columns") for firm in prices}
    assert_returns_of(read_panel(saved(each, "firms.xlsx")), prices)


@pytest.mark.parametrize(
    "names",
    [
        ["OPEN", "LOW", "JPM"],
        ["RET", "BID", "NAME"],
        ["Low", "2", "High"],
        ["T Rowe Price", "Bank of America", "First Equity"],
        ["7203", "2002", "0005"],
        ["=SUM(A1)", "<b>x</b>", "**y**"],
    ],
)
def test_awkward_names_stay_as_they_are(prices, saved, names):
    prices.columns = names
    assert_returns_of(read_panel(saved("A title\n" + prices.to_csv())), prices)


def test_the_market_index_and_the_vix_are_no_firms(prices, saved):
    path = saved(prices.rename(columns={"CCC": "^GSPC"}).assign(VIX=prices["AAA"] / 2))
    panel = read_panel(path)
    assert list(panel.returns) == ["AAA", "BBB"] and noted(panel, "^GSPC", "market index")
    np.testing.assert_allclose(panel.market, 100 * np.log(prices["CCC"]).diff()[1:])
    np.testing.assert_allclose(panel.vix, prices["AAA"] / 2)
    assert list(read_panel(path, market="none", exclude=["aaa"]).returns) == ["BBB", "^GSPC"]
    assert read_panel(saved(prices), market="bbb").market.name == "BBB"


def test_every_dropped_row_cell_and_column_is_noted(prices, saved):
    lines = prices.assign(Remark="fine", Gone=np.nan).to_csv().splitlines()
    lines[3] = lines[3].replace("2020-01-03", "2020-13-03")
    lines[5] = "2020-01-07,oops,50,50,fine,"
    lines += ["2020-02-03,1,1,1,fine,", lines[50], "2021-02-24,5"]
    panel = read_panel(saved("\n".join(lines)))
    assert noted(panel, "row 4", "2020-13-03") and noted(panel, "“oops” in B6")
    assert noted(panel, "Remark") and noted(panel, "Gone") and noted(panel, "cut short")
    assert noted(panel, "differ", "AAA on 2020-02-03") and noted(panel, "once", "2020-03-10")
    assert pd.Timestamp("2020-02-03") not in panel.returns.index


def test_a_repeated_name_is_numbered(prices, saved):
    panel = read_panel(saved(prices.set_axis(["A", "B", "A"], axis="columns")))
    assert list(panel.returns) == ["A", "B", "A (2)"] and noted(panel, "Duplicate names")


def test_a_file_whose_unit_is_in_doubt_is_asked_about(prices, saved):
    prices["CCC"] = prices["CCC"] ** 0.11
    percent = 100 * prices.pct_change()
    files = [saved(percent[firm].to_frame("Return"), f"{firm}.csv") for firm in prices]
    with pytest.raises(Question, match=r"CCC.*unit"):
        read_panel(files)
    assert_returns_of(read_panel(files, unit="percent"), prices)


@pytest.mark.parametrize("heading", ["Symbol", "Who"])
def test_tickers_that_are_field_words_stay_firms_in_a_long_file(prices, saved, heading):
    prices.columns = pd.Index(["JPM", "LOW", "DE"], name=heading)
    assert_returns_of(read_panel(saved(prices.stack().to_frame("Close"))), prices)


def test_rows_of_an_unknown_field_are_named(prices, saved):
    fields = dict.fromkeys(
        ["Close", "Volume", "Mood"], prices.rename_axis(columns="Ticker").stack()
    )
    panel = read_panel(saved(pd.concat(fields, names=["Field"]).to_frame("Value")))
    assert_returns_of(panel, prices)
    assert noted(panel, "no known field", "Mood")
