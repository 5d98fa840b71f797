"""One small file for each habit of brokers and fund houses. All firms and figures are made up."""

import pytest

import fmqr_core as fq
from tests.sources.holdings.test_brokers import PANEL, RETURNS, read

BOTH, WITH_CASH = {"ALDR": 600, "B": 300}, {"ALDR": 600, "B": 300, "Cash": 100}
PLAIN = "Symbol,Value\nALDR,600\nB,300"
SECTION = "Open Positions,Header,Asset Category,Currency,Symbol,Value"

# By habit: the file, its positions, and the sum of what is not covered.
RIGHT = {
    "cash above the table": (f'ISA\nTotal cash:,"100.00"\n\n{PLAIN}', WITH_CASH, 0),
    "cash above and within": (f"Cash,100\n\n{PLAIN}\nCash,100", WITH_CASH, 0),
    "cash above, as a weight": (f"Class,Weight\nCash,10\n\n{PLAIN}", BOTH, 0),
    "cash above, in other money": ("Cash,€100\n\nSymbol,Value ($)\nALDR,600\nB,300", BOTH, 0),
    "cash of two accounts": (
        f"{SECTION}\nOpen Positions,Data,Stocks,USD,ALDR,600\n"
        "Open Positions,Data,Stocks,USD,B,300\n"
        "Cash Report,Header,Currency Summary,Currency,Account,Total\n"
        "Cash Report,Data,Ending Cash,USD,U1,70\nCash Report,Data,Ending Cash,USD,U2,30",
        WITH_CASH,
        0,
    ),
    "deposits": (f"{PLAIN}\nOak direct deposit plan,60\nInsured deposit at Oak,40", WITH_CASH, 0),
    "buying power": (f"{PLAIN}\nAvailable dollars,5000\nStock buying power,7000", BOTH, 0),
    "a money fund among bonds": (
        "Class,Symbol,Value\nEquity,ALDR,600\nEquity,B,300\nFixed Income & Cash,OAKXX,100",
        WITH_CASH,
        0,
    ),
    "rates from totals": (
        f"{SECTION}\nOpen Positions,Data,Stocks,EUR,OAK,80\nOpen Positions,Total,Stocks,EUR,,80\n"
        "Open Positions,Total,Stocks,USD,,100\nOpen Positions,Data,Stocks,USD,ALDR,600\n"
        "Open Positions,Data,Stocks,USD,B,300\nOpen Positions,Total,Stocks,USD,,900",
        BOTH,
        100,
    ),
    "a coupon": ("Symbol,Coupon (%),Value\nALDR,,600\nB,0,300\nALDR,4.5,50", BOTH, 50),
    "a strike": ("Symbol,Strike,Value\nALDR,,600\nB,0,300\nALDR,45,50", BOTH, 50),
    "a fund's codes": ("ticker,assetCat,valUSD\nALDR,EC,600\nB,EC,300\nB,DBT,50", BOTH, 50),
    "a dated title": (
        ",Sedol,Ticker,Value\n,,ALDR,600\n,,B,300\n\nFixed income,as of 03/04/2024\n"
        ",Sedol,Holdings,Value\n,,Alder Financial,50",
        BOTH,
        50,
    ),
    "a title of two classes": (f"Equities and Equity Options\n{PLAIN}", BOTH, 0),
    "totals without names": (
        "Symbol,Name,Price,Value\nALDR,,4,600\nB,,3,300\nOAK,,1,50\n,,Totals,\n,,GBP,700\n,,USD,250",
        BOTH,
        50,
    ),
    "sectors above their firms": (
        "Name,Pos,Mkt Val\nMy fund,,950\nBanks,,900\nALDR,15,600\nB,10,300\nOil,,50\nOAK,5,50",
        BOTH,
        50,
    ),
    "a sum by chance": ("Name,Shares,Value\nGold,,600\nALDR,15,600\nArt,,300\nB,10,300", BOTH, 900),
    "a firm that is only watched": (
        "Symbol,Price,Change,Quantity\nALDR,40,0.5,15\nB,30,0.1,10\nDOGW,9,0.2,",
        BOTH,
        0,
    ),
    "an expiry is no day of trade": (
        "Symbol,Quantity,Exp Date,Trade Price,Mark\nALDR,15,,35,40\nB,10,,31,30",
        BOTH,
        0,
    ),
    "amounts of nought": ("Symbol,Value,Subscription Amount\nALDR,600,0\nB,300,0", BOTH, 0),
    "a change in the amount": ("name;amount;amountVariation\nALDR;600;7\nB;300;-9", BOTH, 0),
    "Swedish": ("Kortnamn;Marknadsvärde;GAV (SEK)\nALDR;600,00;35,10\nB;300,00;31,20", BOTH, 0),
    "Chinese": ("代码,现价,市值\nALDR,40,600\nB,30,300", BOTH, 0),
    "lakhs": ("Name of the Instrument,Value (Rs. in Lakhs)\nALDR,6", {"ALDR": 600_000}, 0),
    "ticker and name in one": ("Stock,Value\nALDR - Alder Financial,600\nB,300", BOTH, 0),
    "an exchange in the name": (
        "Name,Ticker,Value\n,ALDR,600\n,B,300\nDogwood (LSE:DOGW),DOGW,50",
        BOTH,
        50,
    ),
}


@pytest.mark.parametrize(
    ("habit", "named"),
    [(one, named) for one in RIGHT for named in (True, False)],
)
def test_the_right_amounts_with_the_firms_names_and_without(habit, named):
    text, positions, left = RIGHT[habit]
    holdings = read(text, PANEL if named else fq.Panel(RETURNS))
    assert holdings.positions == pytest.approx(positions)
    assert sum(line.size for line in holdings.lines if line.uncovered) == pytest.approx(left)


@pytest.mark.parametrize(
    ("name", "firm"),
    [
        ("Alder Financial Inc Ordinary 25p *1", "ALDR"),
        ("ADR ON ALDER FINANCIAL", "ALDR"),
        ("Alder Financial Corp 5 1/4 2030", None),
        ("Alder Financial Corp 4.5 15JAN30", None),
        ("Alder Financial Inc 2030s", None),
        ("Aldrich Mining (ALDR)", None),
        ("ALDR - Aldrich Mining", None),
    ],
)
def test_a_name_counts_however_it_is_dressed(name, firm):
    assert read(f"Stock,Value\nB,1\n{name},2").lines[1].firm == firm


def test_shares_under_their_ticker_and_again_under_their_name_count_once():
    text = "Instrument,Qty,Mark\nALDR,+15,40\nALDER FINANCIAL CORP COM,+15,40\nB,+10,30"
    assert read(text).positions == BOTH


def test_an_absurd_rate_converts_nothing():
    with pytest.raises(fq.InputError, match="several currencies"):
        read(RIGHT["rates from totals"][0].replace("EUR,,80", "EUR,,1e-300"))


@pytest.mark.parametrize("heading", ["Market Value Currency", "Currency held in", "Moeda"])
def test_currencies_are_not_added_whatever_their_heading(heading):
    with pytest.raises(fq.InputError, match="several currencies: CAD, USD"):
        read(f"Symbol,{heading},Market Value\nALDR,USD,600\nOAK,CAD,300")
