from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fmqr_core import InputError, load_dataset, read_panel
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.options import Options
from fmqr_core.sources.files.read import amended
from fmqr_core.sources.files.rules import Question
from tests.sources.files.checks import noted


@pytest.fixture
def with_facts(prices, saved):
    return lambda content, name="facts.csv", **options: read_panel(
        saved(prices), saved(content, name), **options
    )


@pytest.mark.parametrize(
    "text",
    [
        "ticker,market_value,sector\naaa,1500,Bank\n B BB ,20,Insurer",
        "My firms\n\nSociété;Secteur;Capitalisation boursière\nAAA;Bank;1 500,0\nBBB;Insurer;20",
        "Name,Symbol,Market Cap,Industry,Listed\nAlder,AAA,$1.5K,Bank,2001-03-04\n"
        "Birch,BBB,$20,Insurer,2005-06-07",
        "Date,Ticker,Market value,Sector\n2031-03-01,AAA,1500,Bank\n2031-03-01,BBB,20,Insurer",
        ",AAA,BBB\nSector,Bank,Insurer\nMarket cap,1500,20",
        "Ticker,CUR_MKT_CAP,GICS_SECTOR_NAME\nAAA US Equity,1500,Bank\nBBB LN Equity,20,Insurer",
        "Ticker,Cap,Sector,Industry\nAAA,1500,Finance,Bank\nBBB,20,Finance,Insurer",
    ],
)
def test_a_snapshot(with_facts, text):
    firms = with_facts(text).firms
    assert firms["market_value"].tolist()[:2] == [1500, 20]
    assert firms["sector"].tolist()[:2] == ["Bank", "Insurer"]
    assert firms.loc["CCC"].isna().all()


def test_names_that_do_not_match_are_listed_both_ways(with_facts):
    panel = with_facts("Firm,Country\nAAA,NO\nBBB,n/a\nZZZ,FR")
    assert noted(panel, "do not name", "CCC") and noted(panel, "No firm matches", "ZZZ")
    assert panel.firms["country"].dropna().to_dict() == {"AAA": "NO"}
    with pytest.raises(InputError, match="No name in the facts matches"):
        with_facts("Firm,Country\nYYY,US\nZZZ,FR")


def test_a_series_is_averaged_over_the_chosen_window(prices, with_facts):
    panel = with_facts(prices * 7, "market caps.csv")
    chosen = panel.select("2020-06-01", "2020-06-30")
    np.testing.assert_allclose(chosen.firms["market_value"], 7 * prices.loc["2020-06"].mean())


def test_a_report_counts_until_the_next(prices, with_facts):
    text = "tic,datadate,ceq,dltt,dlc\nAAA,20191231,10,15,5\nAAA,20201231,10,30,10"
    panel = with_facts(text)
    assert panel.select(end="2020-12-30").firms.loc["AAA", "leverage"] == 2
    assert panel.select(start="2020-12-31").firms.loc["AAA", "leverage"] == 4


@pytest.mark.parametrize(
    ("header", "row", "leverage"),
    [
        ("Leverage", "2.5", 2.5),
        ("Debt/Equity (%)", "250", 2.5),
        ("Total debt (USD bn),Common equity (USD m)", "5,2000", 2.5),
        ("Total assets,Equity", "35,10", 2.5),
        ("Total assets,Total liabilities", "35,25", 2.5),
        ("Total debt,Equity", "5,-2", np.nan),
    ],
)
def test_leverage_or_its_parts(with_facts, header, row, leverage):
    panel = with_facts(f"Firm,{header}\nAAA,{row}")
    assert panel.firms.loc["AAA", "leverage"] == pytest.approx(leverage, nan_ok=True)
    assert noted(panel, "Leverage means")


def test_doubtful_units_are_noted(with_facts):
    assert noted(with_facts("Firm,Market cap,Equity\nAAA,5000000,4"), "times book equity")
    assert noted(with_facts("Firm,Size,Currency\nAAA,5,USD\nBBB,4,JPY"), "JPY, USD")


def test_an_unlabelled_fact_is_asked_about(prices, with_facts):
    with pytest.raises(Question) as question:
        with_facts(prices / 10)
    panel = with_facts(prices / 10, facts_as={question.value.subject: "leverage"})
    np.testing.assert_allclose(panel.firms["leverage"], prices[1:].mean() / 10)
    told = with_facts("Firm,Foo\nAAA,1\nBBB,2", facts_as={"foo": "leverage"})
    assert told.firms.loc["BBB", "leverage"] == 2


def test_facts_on_a_second_sheet(prices, saved):
    firms = pd.DataFrame({"Market cap (EUR m)": [3, 2, 1]}, ["ccc", "bbb", "aaa"])
    panel = read_panel(saved({"Firms": firms, "Sheet2": prices}, "book.xlsx"))
    assert panel.firms["market_value"].to_dict() == {"AAA": 1, "BBB": 2, "CCC": 3}
    assert panel.facts.unit == "EUR million"


def test_facts_by_ticker_reach_firms_named_by_number(saved):
    crsp = Path(__file__).parent / "samples" / "crsp_daily.csv"
    panel = read_panel(crsp, saved("tic,mkvalt\nBIRCH,7\nCEDAR,8"))
    assert panel.firms["market_value"].dropna().to_dict() == {"10002": 7, "10003": 8}


def test_facts_can_be_added_to_a_data_set(saved):
    demo = load_dataset("demo")
    first, second = demo.returns.columns[:2]
    panel = amended(
        demo, saved(f"Firm,Leverage,Sector\n{first.upper()},99,Other"), Options(), ReadLog()
    )
    assert panel.firms.loc[first, ["leverage", "sector"]].tolist() == [99, "Other"]
    assert np.isnan(panel.firms.loc[second, "leverage"])  # two definitions would not compare
    assert panel.firms.loc[second, "sector"] == demo.firms.loc[second, "sector"]
    assert panel.firms["market_value"].equals(demo.firms["market_value"])
    assert panel.digest == demo.digest and panel.simulated


def test_of_two_rows_for_one_report_the_first_counts(with_facts):
    panel = with_facts("tic,datadate,mkvalt\nAAA,20191231,5\nAAA,20191231,9\nAAA,20201231,5")
    assert panel.firms.loc["AAA", "market_value"] == 5
    assert noted(panel, "the first counts", "AAA on 2019-12-31")


def test_a_scale_in_both_heading_and_cell_counts_once(with_facts):
    panel = with_facts("Firm,Market cap (EUR m)\nAAA,1500 m\nBBB,2.5bn\nCCC,7")
    assert (panel.firms["market_value"].tolist(), panel.facts.unit) == (
        [1500, 2500, 7],
        "EUR million",
    )
