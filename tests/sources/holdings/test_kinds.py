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
    "a firm twice, each time with lots": (
        "Symbol,Value\nALDR,400\n01/02/2020,300\n01/03/2020,100\nALDR,200\n--,200\nB,300",
        BOTH,
        0,
    ),
    "tickers as identifiers": (
        "Security Name,Identifier,Value\nAlder Financial,ALDR,600\nBank of Birch,B,300",
        BOTH,
        0,
    ),
    "a class before the name": (
        "Product,Symbol,Name,Value\nCommon Shares,ALDR,Alder Financial,600\n"
        "Common Shares,B,Bank of Birch,300\nOptions,B,Bank of Birch,50",
        BOTH,
        50,
    ),
    "a summary of open positions": (
        "Open Position Summary,Header,Date,Currency,Symbol,Value,FXRateToBase\n"
        + "\n".join(
            f"Open Position Summary,Data,{line}"
            for line in (",EUR,OAK,40,1.25", "Total,EUR,,40,", ",USD,ALDR,600,1", ",USD,B,300,1")
        ),
        BOTH,
        50,
    ),
    "cash and rates by currency": (
        "Currency,Cash,Total,Exchange Rate to USD\nUSD,75,975,1\nEUR,20,60,1.25\n\n"
        "Symbol,Currency,Value\nALDR,USD,600\nB,USD,300\nOAK,EUR,40",
        WITH_CASH,
        50,
    ),
    "cash in a table below": (
        "Symbol,CurrencyPrimary,PositionValue\nALDR,USD,600\nB,USD,300\n"
        "CurrencyPrimary,EndingCash\nBASE_SUMMARY,100\nUSD,100\nEUR,0",
        WITH_CASH,
        0,
    ),
    "a country as the region": (
        "Ticker,Region,Value\nALDR,US,600\nB,NA,300\nDOGW,AU,50",
        BOTH,
        50,
    ),
    "a fund named after options": (f"Oak Covered Call ETF\n{PLAIN}", BOTH, 0),
    "money funds under a title": (
        f"Shares Outstanding:5000\n{PLAIN}\nOAK GOVT CASH MAN,50\nELM TREASURY TRUST INSTL,30\n"
        "MEXICAN PESO,20",
        WITH_CASH,
        0,
    ),
    "a day's move in percent": ("Symbol,Qty,Last,Today %\nALDR,15,40,1%\nB,10,30,2%", BOTH, 0),
    "a value named after its price": ("Symbol,Value At Market Price\nALDR,600\nB,300", BOTH, 0),
    "a level of fair value": (
        "TICKER,CURRENCY_VALUE,FAIR_VALUE_LEVEL\nALDR,600,1\nB,300,1",
        BOTH,
        0,
    ),
    "a lot held for a short term": ("Symbol,Term,Value\nALDR,Long,600\nB,Short,300", BOTH, 0),
    "money accounts": (f"{PLAIN}\nCash & Money Accounts,100", WITH_CASH, 0),
    "a scale after an underscore": ("ticker,value_k\nALDR,6", {"ALDR": 6000}, 0),
    "a deposit at one of the firms": (
        "Asset Class,Name,Value\nEquity,ALDR,600\nEquity,B,300\nCash,Bank of Birch,100",
        WITH_CASH,
        0,
    ),
    "cash with its fund or a footnote": (f"{PLAIN}\nCash (OAKXX),60\nCash 1,40", WITH_CASH, 0),
    "a name with another ending": ("Ticker,Name,Value\nALDR,ALDER FINANCE,600\nB,,300", BOTH, 0),
    "a table of deposits": (
        "Cash\nName of institution,Value\nBank of Birch,100\n"
        "Listed equity\nName/kind of investment item,Units,Value\nALDR,15,600\nB,10,300",
        WITH_CASH,
        0,
    ),
    "Italian": (
        "Ticker dell'emittente;Asset Class;Valore di mercato;Valore nozionale;Area Geografica\n"
        "ALDR;Azionario;600;600;Stati Uniti\nB;Azionario;300;300;Stati Uniti\n"
        "DOGW;Azionario;50;50;Regno unito\nXYZ;Contanti;100;100;-\nESZ6;Futures;0;900;-",
        WITH_CASH,
        50,
    ),
    "an investment in figures": ("Scrip,Investment,Current Value\nALDR,45,600\nB,20,300", BOTH, 0),
    "Danish": (
        "Navn;Belåningsværdi DKK;Værdi;Værdi DKK;Afkast DKK\nALDR;420;90;600;7\nB;150;45;300;9",
        BOTH,
        0,
    ),
    "German, with a currency after each figure": (
        "Wertpapiername;Kurs;Währung;Kurswert;Währung\nALDR;44;USD;600;EUR\nB;33;USD;300;EUR\n"
        "OAK;5;EUR;50;EUR",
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


def test_cash_without_a_rate_is_listed_and_not_added():
    holdings = read("Currency,Cash\nUSD,100\nEUR,20\n\nSymbol,Value (USD)\nALDR,600\nB,300")
    assert holdings.positions == WITH_CASH
    assert [line.text for line in holdings.lines if line.uncovered] == ["Cash · EUR"]


def test_a_funds_filing_is_read_as_it_was_filed():
    entry = (
        "<invstOrSec><name>{}</name><balance>7</balance><valUSD>{}</valUSD>"
        "<payoffProfile>{}</payoffProfile><assetCat>{}</assetCat></invstOrSec>"
    )
    rows = [
        ("Alder Financial Corp", 600, "Long", "EC"),
        ("Bank of Birch", -300, "Short", "EC"),
        ("Bank of Birch", 50, "Long", "DBT"),
        ("Oak Central Portfolio", 100, "Long", "STIV"),
    ]
    entries = "".join(entry.format(*row) for row in rows)
    holdings = read(f'<?xml version="1.0"?><invstOrSecs>{entries}</invstOrSecs>')
    assert holdings.positions == {"ALDR": 600, "B": -300, "Cash": 100}
    assert holdings.lines[2][1:3] == (50, "bond")


@pytest.mark.parametrize("heading", ["period", "filing_date", "Quarter End"])
def test_the_filings_of_several_quarters_are_not_added(heading):
    with pytest.raises(fq.InputError, match="several dates"):
        read(f"{heading},ticker,value\n2025-03-31,ALDR,600\n2025-06-30,ALDR,620")


@pytest.mark.parametrize("at", ["AU", "EQ"])
def test_a_code_after_a_hyphen_is_the_market(at):
    assert read(f"Ticker,Value\nALDR-{at},600\nB-{at},300", fq.Panel(RETURNS)).positions == BOTH
    assert read(f"Ticker,Value\nALDR-{at},600\nB-US,300").positions == {"B": 300}
