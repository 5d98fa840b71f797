"""The layouts of brokers, fund houses and filings, with made-up firms and figures."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.panel.facts import Facts
from fmqr_core.risk.portfolio import weights_for
from fmqr_core.sources.files.upload import Upload
from fmqr_core.sources.holdings import read_holdings
from tests.samples import made_up

SAMPLES = Path(__file__).with_name("samples")
NAMES = {
    "ALDR": "Alder Financial",
    "B": "Bank of Birch",
    "CEDR-B": "Cedar Group",
    "DOGW": "Dogwood Bancorp",
}
RETURNS = made_up(rows=30, names=list(NAMES)).returns
PANEL = fq.Panel(
    RETURNS, Facts(pd.DataFrame({"country": "United States"}, list(NAMES)), names=NAMES)
)

# By file: its positions, the sums of what is not covered, and its currency.
RIGHT = {
    "fidelity": (
        {"ALDR": 6000, "B": -1005, "Cash": 900},
        {"derivative": -200, "bond": 980, "unknown": 1000},
        "USD",
    ),
    "schwab": (
        {"ALDR": 6000, "CEDR-B": 1000, "Cash": 500},
        {"derivative": 500, "unknown": 500},
        "USD",
    ),
    "statement": (
        {"ALDR": 6000, "B": -1000, "Cash": 1000},
        {"unknown": 1000, "derivative": -200},
        "USD",
    ),
    "ishares": (
        {"ALDR": 6000, "CEDR-B": 1000, "Cash": 1000},
        {"unknown": 2000, "derivative": 0},
        "",
    ),
    "spdr": ({"ALDR": 0.60125, "CEDR-B": 0.29875, "Cash": 0.08}, {"unknown": 0.02}, ""),
    "ark": ({"ALDR": 60_000, "DOGW": 25_000, "Cash": 5000}, {"unknown": 10_000}, "USD"),
    "invesco": ({"ALDR": 60_000, "B": 30_000, "Cash": 10_000}, {}, ""),
    "filing": ({"ALDR": 8e6, "B": 5e5}, {"derivative": 1.1e6, "bond": 3e5, "unknown": 1e5}, "USD"),
    "degiro": ({"ALDR": 5500, "B": 3000, "Cash": 500}, {"unknown": 1000}, "EUR"),
    "sections": ({"ALDR": 6e6, "B": -1e6}, {"unknown": 1e6, "bond": 2e6}, "GBP"),
}


def read(text, panel=PANEL):
    return read_holdings(Upload("mine.csv", text.encode()), panel, skip_unknown=True)


@pytest.mark.parametrize("name", RIGHT)
def test_each_line_is_taken_for_what_it_is(name):
    holdings, left = read_holdings(SAMPLES / f"{name}.csv", PANEL, skip_unknown=True), Counter()
    for line in holdings.lines:
        left.update({line.taken_for: line.size} if line.uncovered else {})
    positions, uncovered, currency = RIGHT[name]
    assert holdings.positions == pytest.approx(positions)
    assert (dict(left), holdings.currency) == (pytest.approx(uncovered), currency)


@pytest.mark.parametrize(
    ("ticker", "name", "firm"),
    [
        ("DOGW US Equity", "", "DOGW"),
        ("dogw.oq", "", "DOGW"),
        ("NASDAQ:DOGW", "", "DOGW"),
        ("NYSE:B", "", "B"),
        ("DOGW:xnas", "", "DOGW"),
        ("DOGW-US", "", "DOGW"),
        ("DOGW:LN", "", None),
        ("Dogwood", "", "DOGW"),
        ("Dogwood Bancorp (DOGW)", "", "DOGW"),
        ("CEDR B", "", "CEDR-B"),
        ("DOGW", "DOGWOOD BANCORP INC COM NPV", "DOGW"),
        ("1DG", "Dogwood Bancorp Inc.", "DOGW"),
        ("DOGW LN", "", None),
        ("DOGW.L", "", None),
        ("LON:DOGW", "", None),
        ("DOGW", "Dogwood plc", None),
        ("DOGW", "Dogwood Mining", None),
        ("DOGW-PA", "Dogwood Bancorp", None),
        ("DOGW240119P00030000", "Dogwood Bancorp", None),
        ("DOGWW", "Dogwood Bancorp Warrant", None),
        ("DOGWOOD PLC", "", None),
        ("Dogwood Inc", "", None),
        ("DOG", "", None),
        ("ALDER FINE ART", "", None),
    ],
)
def test_a_namesake_is_another_company(ticker, name, firm):
    assert read(f"Ticker,Name,Amount\nB,,1\n{ticker},{name},2").lines[1].firm == firm


def test_a_panel_that_names_no_market_has_that_of_most_lines():
    bare = fq.Panel(RETURNS)
    assert read("Ticker,Amount\nALDR LN,1\nDOGW.L,2\nB US,4", bare).positions == {
        "ALDR": 1,
        "DOGW": 2,
    }
    assert read("Ticker,Amount\nALDR,1\nDOGW LN,2", bare).positions == {"ALDR": 1}


@pytest.mark.parametrize(
    ("text", "positions"),
    [
        ("Ticker,Exchange,Value\nALDR,Nyse Mkt Llc,1\nB,Nasdaq Omx Nordic,2", {"ALDR": 1}),
        ("Ticker,Market,Country,Value\nALDR,Developed,USA,1\nB,Developed,Japan,2", {"ALDR": 1}),
        ("Ticker,Action,Value of shares\nALDR,Hold,1\nCOP,Hold,2\nEUR,,4", {"ALDR": 1, "Cash": 4}),
        ("Symbol,Holdings,Price\nALDR,10,4\nB,20,3", {"ALDR": 40, "B": 60}),
        ("Name,Value,X\nALDR,10,\nB,20,Put\nSterling Bank,40,", {"ALDR": 10}),
        (
            "Ticker,Value\nALDR,1\nB,2\nDOGW,4\n\nLargest\nTicker,Value\nDOGW,4\nB,2",
            {"ALDR": 1, "B": 2, "DOGW": 4},
        ),
        ("Ticker,Value\nALDR,1\nB,2\n\nTICKER,VALUE\nB,4", {"ALDR": 1, "B": 6}),
        ("Ticker,Value,Manager\nALDR,5,\nALDR,5,Jo", {"ALDR": 10}),
        ("Ticker,Value,Acquired\nALDR,5,\nALDR,2,2020-01-02\nALDR,3,2021-01-04", {"ALDR": 5}),
    ],
)
def test_what_only_looks_like_a_share_or_cash_is_neither(text, positions):
    assert read(text).positions == positions


def test_a_filing_is_read_as_it_was_filed_in_xml_and_in_thousands():
    entry = (
        "<n:infoTable><n:nameOfIssuer>{}</n:nameOfIssuer><n:value>{}</n:value><n:shrsOrPrnAmt>"
        "<n:sshPrnamt>9000</n:sshPrnamt></n:shrsOrPrnAmt>{}</n:infoTable>"
    )
    rows = ("ALDER FINL &amp; CO", 600, ""), ("BK OF BIRCH", 400, "<n:putCall>Put</n:putCall>")
    holdings = read('<?xml version="1.0"?>' + "".join(entry.format(*row) for row in rows))
    assert [line[1:3] for line in holdings.lines] == [(600e3, "share"), (400e3, "derivative")]


def test_a_seat_abroad_is_no_other_market():
    panel = fq.Panel(made_up(5, 30).returns.set_axis([*"ABCDE"], axis="columns"))
    countries = pd.DataFrame({"country": ["Bermuda", *["United States"] * 4]}, [*"ABCDE"])
    text = "Ticker,Name,Country,Amount\nA,,Bermuda,1\nB,,Bermuda,2\nC,Cedar plc,,4\nD,Dogwood,,8"
    assert read(text, replace(panel, facts=Facts(countries))).positions == {"A": 1, "D": 8}


def test_of_two_listings_in_the_panel_each_line_gets_its_own():
    panel = fq.Panel(RETURNS.set_axis(["ALDR", "ALDR.L", "C", "D"], axis="columns"))
    assert read("Ticker,Amount\nALDR LN,1\nALDR US,2", panel).positions == {"ALDR.L": 1, "ALDR": 2}


def test_a_count_without_any_price_leaves_the_covered_share_unknown():
    panel = replace(PANEL, facts=replace(PANEL.facts, prices=pd.Series({"ALDR": 40.0})))
    holdings = read("Symbol,Shares\nALDR,10\nZZZ,5\nCash,100", panel)
    assert holdings.positions == {"ALDR": 400, "Cash": 100}
    assert np.isnan(weights_for(panel, holdings=holdings).covered)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date,Action,Symbol,Quantity,Amount\n2024-01-02,Buy,ALDR,5,200", "lists trades"),
        ("Symbol,Value,Currency,FX Rate\nALDR,5,USD,1\nB,6,EUR,0.9", "several currencies"),
        ("Symbol,Name,Value\nALDR,Aldrich Mining,5", "is Alder Financial, another company"),
    ],
)
def test_what_cannot_be_told_is_refused(text, message):
    with pytest.raises(fq.InputError, match=message):
        read(text)


def test_full_width_letters_and_digits_are_read_as_plain_ones():
    text = "Ticker,Market value,Shares\nＡＬＤＲ,６００００,1000\nDOGW,４００００,800\n"
    holdings = read_holdings(Upload("wide.csv", text.encode()), PANEL)
    assert holdings.positions == {"ALDR": 60_000, "DOGW": 40_000}
