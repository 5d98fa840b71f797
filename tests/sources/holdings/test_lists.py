"""Holdings as people save and type them."""

from io import BytesIO

import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.panel.facts import Facts
from fmqr_core.sources.files.upload import Upload
from fmqr_core.sources.holdings import read_holdings
from tests.samples import made_up

NAMES = {"AAA": "Alder Bank", "BBB": "Birch & Sons plc", "CCC": "Crédit Cèdre"}
PANEL = fq.Panel(made_up(rows=30, names=list(NAMES)).returns, Facts(names=NAMES))
AMOUNTS, SHARES = {"AAA": 1250.5, "BBB": -300.0}, {"AAA": 1.25, "BBB": -0.25}


def read(content, name="mine.csv"):
    return read_holdings(
        Upload(name, content.encode() if isinstance(content, str) else content), PANEL
    )


@pytest.mark.parametrize(
    "content",
    [
        "AAA,1250.5\nBBB,-300",
        "AAA,BBB\n1250.5,-300",
        "Ticker\tAmount\r\naaa \t1250.5\r\n\r\nbbb\t-300\r\n".encode("utf-16"),
        "Wertpapier;Betrag\nAAA;1.250,50 €\nBBB;-300,00 €\nSumme;950,50 €".encode("cp1252"),
        'My book\nAs of today\n\nName,Value\nAlder Bank Inc.,"$1,250.50"\nBirch & Sons,($300)',
        "No,Name,Cost,Market value,Weight\n1,AAA US Equity,9,1250.5,1.3\n2,NYSE:BBB,9,-300,-0.3",
        "Ticker,Side,Amount\nAAA,Long,1250.5\nBBB,Short,300",
        "Ticker,Amount\nAAA,1250.5\nBBB,-300\n,950.5",
        "Symbol,Quantity,Price,Currency\nAAA,100,12.505,USD\nBBB,-30,10.0,usd",
        "Symbol,Quantity,Price\n,-,$\nAAA,50,25.01\nBBB,-30,10",
        "Symbol,Position,Last\nAAA,50,25.01\nBBB,-30,10",
        "Firm,Trade date,Amount\nAAA,2020-01-02,1000\nBBB,2020-01-02,-300\nAAA,2021-03-04,250.5",
    ],
)
def test_amounts_are_read_as_people_save_them(content):
    holdings = read(content)
    assert (holdings.kind, holdings.positions) == ("amounts", pytest.approx(AMOUNTS))
    assert "as amounts of money" in holdings.notes[0]


@pytest.mark.parametrize(
    "content",
    [
        "AAA,1.25\nBBB,-0.25",
        "AAA,125\nBBB,-25",
        "Firm,Share\nAAA,125%\nBBB,-25%\nTotal,100%",
        "Firm;Gewicht (%)\nAAA;125,0\nBBB;-25,0",
    ],
)
def test_shares_are_read_as_fractions_or_percent(content):
    holdings = read(content)
    assert (holdings.kind, holdings.positions) == ("shares", pytest.approx(SHARES))


def test_a_workbook_is_read_from_the_sheet_that_lists_the_firms():
    content = BytesIO()
    with pd.ExcelWriter(content) as book:
        pd.DataFrame({"Note": ["For the committee"]}).to_excel(book, sheet_name="Cover")
        pd.Series(AMOUNTS, name="Amount").to_excel(book, sheet_name="Book", startrow=3, startcol=1)
    assert read(content.getvalue(), "mine.xlsx").positions == AMOUNTS


def test_every_guess_is_noted():
    holdings = read("Firm;Betrag\nCredit Cedre;1.250\nBanks\nCCC;50\nBargeld;7")
    assert holdings.positions == {"CCC": 1300, "Cash": 7}
    assert list(holdings.notes[1:]) == [
        "“1.250” was read as 1250.",
        "Listed more than once, and added up: CCC.",
        "Spelled otherwise in these data: “Credit Cedre” as Crédit Cèdre.",
        "Skipped, as they have no size: “Banks”.",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Firm,Amount\nZZZ,5", "No line is a share of a firm of these data, such as AAA"),
        ("Firm\nAAA\nBBB", "No column gives the holdings' sizes"),
        ("Firm,Amount\nAAA,5\nBBB,", "Cell B3, for “BBB”, is empty"),
        ("Firm,Amount\nAAA,5\nBBB,#N/A", "Cell B3, for “BBB”"),
        ("Firm,Amount\nAAA,5\nBBB,6\n,70", "and not 1 line: “Row 4”"),
        ("Firm,Amount\nAAA,5%\nBBB,6", "some sizes are percents"),
        ("Firm,Amount\nAAA,$5\nBBB,€6", "several currencies"),
        ("Firm,Amount,Currency\nAAA,5,USD\nBBB,6,EUR", "several currencies: EUR, USD"),
        ("Firm,Shares\nAAA,50\nBBB,60", "their prices are unknown"),
        ("Firm,Mine,Yours\nAAA,50,7\nBBB,60,9", "Several columns could be the sizes"),
        ("Firm,Long,Short\nAAA,50,\nBBB,,9\nCCC,4,", "could be the sizes: “Long”, “Short”"),
        ("Firm,Amount\nAAA,1,250\nBBB,500", "one number, 1,250, cut at its comma"),
        ("Date,Firm,Amount\n2020-01-31,AAA,5\n2020-02-28,AAA,6", "several dates"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_name_and_the_cause(content, message):
    with pytest.raises(fq.InputError, match=f"mine.csv.*{message}"):
        read(content)
