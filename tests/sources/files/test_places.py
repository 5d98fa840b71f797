"""Firms that their folder or workbook names; archives; encodings; names; projects."""

import bz2
import gzip
import lzma
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core import read_panel
from tests.sources.files.checks import assert_returns_of, noted


@pytest.fixture
def put(tmp_path):
    def write(path, content):
        (path := tmp_path / "in" / path).parent.mkdir(parents=True, exist_ok=True)
        content = content.to_csv() if isinstance(content, pd.DataFrame) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "in"

    return write


@pytest.mark.parametrize(
    "place",
    ["{}/prices.csv", "Banks/{}/daily/2020/history.csv", "{}/notowania/kursy.csv", "eod/{}.csv",
     "{}/{}.csv", "Export of my list {}.csv", "ticker={}/part-0000.csv", "NYSE_{}, 1D.csv",
     "{}/HistoricalData_1699999999.csv"],
)  # fmt: skip
def test_the_nearest_telling_name_counts(prices, put, place):
    for firm in prices:
        folder = put(place.format(firm, firm), prices[firm].to_frame("Close"))
    assert_returns_of(read_panel(folder), prices)


@pytest.mark.parametrize("place", ["{firm}/{year}.csv", "{year}/{firm}.csv"])
def test_a_file_for_each_firm_and_year(prices, put, place):
    for firm in prices:
        for year in ("2020", "2021"):
            folder = put(
                place.format(firm=firm, year=year), prices.loc[year, firm].to_frame("Close")
            )
    assert_returns_of(read_panel(folder), prices)


@pytest.mark.parametrize("form", ["zip", "gztar"])
def test_facts_lie_beside_the_prices_and_the_rest_is_named(prices, put, tmp_path, form):
    for firm, sector in zip(prices, ["Bank", "Insurer", "Broker"], strict=True):
        put(f"{firm}/prices.csv", prices[firm].to_frame("Close"))
        put(f"{firm}/market_cap.csv", 7 * prices[firm].to_frame("Value"))
        put(f"{firm}/dividends.csv", prices[firm][::60].to_frame("Dividends"))
        across = f"Sector,Country\n{sector},FR"
        put(f"{firm}/info.csv", across if firm == "AAA" else f"Sector,{sector}\nCountry,FR")
    put("AAA/logo.png", b"\x89PNG")
    folder = put("DDD/prices.csv", "Date,Close\n")
    panel = read_panel(shutil.make_archive(tmp_path / "all", form, folder))
    assert_returns_of(panel, prices)
    np.testing.assert_allclose(panel.latest["market_value"], 7 * prices.iloc[-1])
    assert panel.firms["sector"].tolist() == ["Bank", "Insurer", "Broker"]
    assert noted(panel, "logo.png") and noted(panel, "DDD", "no rows")


def test_facts_beside_the_prices_may_call_the_firm_by_its_full_name(prices, put):
    for firm, name in zip(prices, full := ["Alder Bank", "Birch Life", "Cedar Re"], strict=True):
        put(f"{firm}/history.csv", prices[firm].to_frame("Close"))
        folder = put(f"{firm}/info.csv", f"longName,marketCap\n{name},{len(name)}")
    assert_returns_of(panel := read_panel(folder), prices)
    assert list(map(panel.label, prices)) == full
    assert panel.firms["market_value"].tolist() == [10, 10, 8]


def test_a_row_of_names_above_the_tickers_is_shown(prices, saved):
    panel = read_panel(saved("Name,Alder,Birch,Cedar\n" + prices.rename_axis("Ticker").to_csv()))
    assert_returns_of(panel, prices)
    assert list(map(panel.label, prices)) == ["Alder", "Birch", "Cedar"]


def test_a_file_of_yields_gives_way_to_one_of_prices(prices, put):
    put("all_yields.csv", 100 / prices)
    assert_returns_of(read_panel(put("banks.csv", prices)), prices)


def test_an_empty_sheet_is_named(prices, saved):
    assert noted(read_panel(saved({"Prices": prices, "DDD": pd.DataFrame()}, "a.xlsx")), "DDD")


def test_a_folder_may_name_the_field(prices, put):
    for firm in prices:
        put(f"prices/{firm}.csv", prices[firm].to_frame("Value"))
        folder = put(f"market caps/{firm}.csv", 7 * prices[firm].to_frame("Value"))
    panel = read_panel(folder)
    assert_returns_of(panel, prices)
    np.testing.assert_allclose(panel.latest["market_value"], 7 * prices.iloc[-1])


def test_every_compressed_file_in_a_folder_or_archive_is_read(prices, put, tmp_path):
    prices["DDD"] = prices["AAA"] * prices["BBB"]
    text = {firm: prices[firm].to_frame("Close").to_csv().encode() for firm in prices}
    put("AAA.csv.bz2", bz2.compress(text["AAA"]))
    put("BBB.csv.xz", lzma.compress(text["BBB"]))
    folder = put("CCC.csv.gz", gzip.compress(text["CCC"]))
    with zipfile.ZipFile(folder / "DDD.zip", "w") as archive:
        archive.writestr("prices.csv", text["DDD"])
    assert_returns_of(read_panel(folder), prices)
    assert_returns_of(read_panel(shutil.make_archive(tmp_path / "all", "zip", folder)), prices)


@pytest.mark.parametrize("sheets", [("Sector", "Quotes"), ("Kursy", "XLF"), ("Sheet1", "Peers")])
def test_a_workbook_for_each_firm(prices, saved, sheets):
    fund = prices.prod(axis="columns").to_frame("Close")
    books = [
        saved(
            {
                s: fund if s in ("Sector", "XLF", "Peers") else prices[f].to_frame("Close")
                for s in sheets
            },
            f"{f}.xlsx",
        )
        for f in prices
    ]
    assert_returns_of(read_panel(books), prices)


@pytest.mark.parametrize(
    ("encoding", "date", "names"),
    [
        ("gbk", "日期", ["工商银行", "招商银行", "中国平安"]),
        ("gbk", "Date", ["贵州茅台", "万科地产", "格力电器"]),
        ("cp949", "Date", ["삼성전자", "현대차", "카카오"]),
        ("cp950", "日期", ["國泰金控", "富邦金控", "兆豐銀行"]),
        ("cp932", "日付", ["みずほ", "三井住友", "りそな"]),
        ("cp1251", "Дата", ["Сбербанк", "Газпром", "Лукойл"]),
    ],
)
def test_a_code_page_is_recognised(prices, saved, encoding, date, names):
    prices = prices.set_axis(names, axis="columns").rename_axis(date)
    assert_returns_of(read_panel(saved(prices.to_csv().encode(encoding))), prices)


@pytest.mark.parametrize("more", [("", ""), (",Sector", ",Bank")])
def test_a_firm_tables_names_are_shown_and_tickers_stay_the_keys(prices, saved, more):
    text = "Name,Ticker{0}\nAlder Inc. Common Stock,AAA{1}\nBirch &amp; Co,BBB{1}".format(*more)
    panel = read_panel(saved(prices), saved(text, "firms.csv"))
    assert list(panel.returns) == ["AAA", "BBB", "CCC"]
    assert list(map(panel.label, panel.returns)) == ["Alder Inc.", "Birch & Co", "CCC"]


def test_accounts_count_from_their_publication(prices, saved):
    text = (
        "tic,conm,datadate,rdq,atq,ceqq,Separate accounts\n"
        "AAA,ALDER,20200331,20200415,100,10,30\nAAA,ALDER,20200630,20200930,200,10,40\n"
        "BBB,BIRCH,20200331,,50,10,0\nBBB,BIRCH,20200630,20200720,60,10,0"
    )
    panel = read_panel(saved(prices), saved(text, "accounts.csv"))
    assert panel.facts.published.loc["2020-06-30", "AAA"] == pd.Timestamp("2020-09-30")
    known = {day: panel.as_of(day).latest for day in ("2020-04-15", "2020-09-29", "2020-09-30")}
    assert [table.loc["AAA", "assets"] for table in known.values()] == [100, 100, 200]
    assert np.isnan(known["2020-04-15"].loc["BBB", "assets"])
    assert known["2020-09-30"].loc["AAA", "separate_accounts"] == 40


def test_a_project_opens_under_any_name_and_only_alone(prices, saved, tmp_path):
    panel = read_panel(path := saved(prices), saved("Firm,Size\nAAA,5", "facts.csv"))
    fq.save_project(panel, project := tmp_path / "mine.fmqr")
    assert read_panel(shutil.copy(project, tmp_path / "renamed")).full_digest == panel.full_digest
    assert list(read_panel(project, exclude="aaa", market="BBB").returns) == ["CCC"]
    with pytest.raises(fq.InputError, match="alone"):
        read_panel([path, project])
    with pytest.raises(fq.InputError, match="one way"):
        read_panel(project, unit="percent")


def test_a_file_that_is_told_in_full_keeps_every_series(prices, saved):
    returns = 100 * np.log(prices.rename(columns={"CCC": "EURUSD=X"})).diff()
    told = {"kind": "returns", "unit": "percent", "compounding": "log", "market": "none"}
    assert list(read_panel(saved(returns), **told).returns) == list(returns)


def test_one_failed_download_costs_only_its_own_firm(prices, saved):
    panel = read_panel([saved(prices), saved("Price,Close\nTicker,DDD\nDate,\n", "DDD.csv")])
    assert_returns_of(panel, prices)
    assert noted(panel, "DDD", "no rows")
