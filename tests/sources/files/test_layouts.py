"""Made-up firms and numbers in the layouts of exchanges, services, regulators and central banks."""

import json

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.panel.drivers import unit_by_name
from fmqr_core.sources.files.upload import Upload
from tests.sources.files.checks import assert_returns_of, noted


@pytest.fixture
def prices(prices):
    return prices[:30].round(2)


def bar(day, firm, close):
    """A row's values. `x` is a price that must not be taken for the close."""
    found = {"d": day, "f": firm, "c": close, "x": round(close + day.day / 100, 2)}
    found |= {"h": round(close + 1, 2), "l": round(close - 1, 2), "ms": day.value // 10**6}
    return found | {"roc": f"{day.year - 1911}/{day:%m/%d}"}


def rows(line, prices):
    cells = prices.stack().items()
    return "".join(line.format(**bar(*place, close)) + "\n" for place, close in cells)


def daily(name, head, line, prices):
    return [
        Upload(name.format(d=day), (head.format(d=day) + rows(line, prices.loc[[day]])).encode())
        for day in prices.index
    ]


PLAIN = "Symbol,Open,Close\n", "{f},{x},{c}"
INDEXES = '"指數","收盤指數"\n' + '"甲","1,200.5"\n' * 30


@pytest.mark.parametrize(
    ("name", "head", "line"),
    [
        ("{d.day}-{d.month}-{d.year}.csv", *PLAIN),
        ("{d:%Y/%m/%d}/prices.csv", *PLAIN),
        ("date={d:%Y-%m-%d}/part-0.csv", *PLAIN),
        ("{d:%B %d, %Y}.csv", *PLAIN),
        ("{d:%j}.csv", "Quotations for {d:%d %B %Y}\n" + PLAIN[0], PLAIN[1]),
        ("{d:%Y%m%d}.txt", "", "{f},{d:%Y%m%d},{x},{h},{l},{c},100"),
        ("{d:%Y%m%d}.txt", "", "{d:%d%b%Y}|{f}|0807|{f} Bank|{x}|{h}|{l}|{c}|100|{x}|||"),
        ("{d:%j}.csv", "DATE,TRADING CODE,LTP*,CLOSEP*,YCP\n", "{d:%Y-%m-%d},{f},{x},{c},{x}"),
        ("{d:%j}.csv", "RptDt;TckrSymb;MinPric;LastPric\n", "{d:%Y-%m-%d};{f};{l};{c}"),
        (
            "MI_INDEX_{d:%Y%m%d}.csv",
            INDEXES + '"證券代號","成交股數","開盤價","最高價","收盤價",\n',
            '="{f}","1,000","{x}","{h}","{c}",',
        ),
    ],
)
def test_daily_files(prices, name, head, line):
    assert_returns_of(fq.read_panel(daily(name, head, line, prices)), prices)


def test_a_day_of_listing_is_not_the_files_day(prices):
    files = daily("{d:%Y%m%d}.csv", "Symbol,Listed,Close\n", "{f},{f},{c}", prices)
    for at, firm in enumerate(prices):
        old, new = f",{firm},".encode(), f",199{at}-03-04,".encode()
        files = [Upload(file.name, file.data.replace(old, new)) for file in files]
    assert_returns_of(fq.read_panel(files), prices)


def test_a_day_with_other_headings_and_a_holiday(prices):
    files = daily("{d:%Y%m%d}.csv", *PLAIN, prices)
    files[9] = daily("{d:%Y%m%d}.csv", "SYMBOL,CLOSE,VOLUME\n", "{f},{c},100", prices)[9]
    assert_returns_of(fq.read_panel([*files, Upload("20200104.csv", PLAIN[0].encode())]), prices)


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("Stkcd,Trddt,Opnprc,Clsprc\n代码,交易日期,开,收\n无,无,元,元", "{f},{d:%Y-%m-%d},{x},{c}"),
        ("RowId,Date,Lender,Close", "{d:%Y%m%d}_{f},{d:%Y-%m-%d},{f},{c}"),
        ("日期,證券代號,開盤價,收盤價", "{roc},{f},{x},{c}"),
        ("date,symbol,last,clsprc", "{d:%Y-%m-%d},{f},{x},{c}"),
        ("S_INFO_WINDCODE,TRADE_DT,S_DQ_CLOSE,S_DQ_ADJCLOSE", "{f},{d:%Y%m%d},{x},{c}"),
    ],
)
def test_long_files(prices, saved, head, line):
    assert_returns_of(fq.read_panel(saved(f"{head}\n{rows(line, prices)}")), prices)


def test_spreads_of_several_terms_are_not_chosen_among(prices, saved):
    lines = rows("{d:%Y-%m-%d},{f},1Y,{l}\n{d:%Y-%m-%d},{f},5Y,{c}", prices)
    with pytest.raises(fq.InputError, match="several different values"):
        fq.read_panel(saved(f"date,ticker,tenor,spread\n{lines}", "cds.csv"))


def test_spreads_under_their_firms_names(prices, saved):
    assert_returns_of(fq.read_panel(saved(prices.add_suffix("_CDS"))), prices)


def test_a_funds_dividend_plan_is_kept_or_named(prices, saved):
    prices.columns = [f"Alder Fund - {plan}" for plan in ("Growth", "Dividend", "Direct")]
    assert_returns_of(fq.read_panel(saved(prices)), prices)
    prices.columns = ["Alder Growth", "Alder Growth Dividend", "Birch Value"]
    assert noted(fq.read_panel(saved(prices)), "Left out", "Dividend")


def short(bars):
    return [{"t": one["ms"], "o": one["x"], **{key: one[key] for key in "hlc"}} for one in bars]


def chart(bars):
    times, other, close = ([one[key] for one in bars] for key in ("ms", "x", "c"))
    prices = {"quote": [{"close": other}], "adjclose": [{"adjclose": close}]}
    result = {"meta": {"validRanges": ["1d"]}, "timestamp": times, "indicators": prices}
    return {"chart": {"result": [result], "error": None}}


def lists(bars):
    return [[f"{one['d']:%Y-%m-%d}", one["x"], one["c"]] for one in bars]


HEADS = ["date", "open", "close"]


@pytest.mark.parametrize(
    "document",
    [
        chart,
        lambda bars: {"adjusted": True, "results": short(bars)},
        lambda bars: {"s": "ok", **pd.DataFrame(short(bars)).to_dict("list")},
        lambda bars: {"dataset": {"column_names": HEADS, "data": lists(bars)}},
        lambda bars: {"columns": [{"name": name} for name in HEADS], "data": lists(bars)},
        lambda bars: {"list": [{"symbol": bars[0]["f"], "historical": short(bars)}]},
    ],
)
def test_json_of_services(prices, document):
    bars = {firm: [bar(day, firm, p) for day, p in prices[firm].items()] for firm in prices}
    files = [Upload(f"{firm}.json", json.dumps(document(bars[firm])).encode()) for firm in bars]
    assert_returns_of(fq.read_panel(files), prices)


def test_a_holding_companys_report(prices, saved):
    lines = "".join(f"{at},20190930,{firm},1000,900,100\n" for at, firm in enumerate(prices))
    facts = saved(f"RSSD9001,RSSD9999,RSSD9017,BHCK2170,BHCK2948,BHCK3210\n{lines}", "y9c.csv")
    assert fq.read_panel(saved(prices), facts).firms["leverage"].tolist() == [9, 9, 9]


def assert_drivers(panel, prices, units):
    """Each driver's level is the first firm's price over 50 if "percent", or else that price."""
    assert [one.quote for one in panel.driver_levels.values()] == units
    first = prices.iloc[:, 0]
    moves = {"percent": 2 * first.diff(), "bp": first.diff(), "price": 100 * np.log(first).diff()}
    for name, unit in zip(panel.drivers, units, strict=True):
        np.testing.assert_allclose(panel.drivers[name], moves[unit][1:], atol=1e-6)


def drivers(prices, name, head, line):
    first = prices.iloc[:, 0].items()
    lines = (line.format(d=f"{day:%Y-%m-%d}", y=round(p / 50, 4), p=p) for day, p in first)
    return Upload(name, "\n".join([head, *lines]).encode())


RATES = ["1 Mo", "1.5 Month", "4 WEEKS BANK DISCOUNT", "DPRIME", "DCPF3M", "OBFR", "IUDSOIA"]
RATES += ["DE10YT=RR", "GT10 Govt", "EONIA", "Fed Funds", "Dollar LIBOR", "SVENY10", "SELIC"]
PRICED = ["Treasury futures", "10Y Treasury price", "USD/INR rate", "Bond ETF", "XUDLUSS"]
SDMX = "KEY,FREQ,TIME_PERIOD,OBS_VALUE,DECIMALS,TITLE_COMPL,UNIT"


@pytest.mark.parametrize(
    ("name", "head", "line", "units"),
    [
        ("a.csv", ",".join(["Date", *RATES]), "{d}" + ",{y}" * 14, ["percent"] * 14),
        ("a.csv", ",".join(["Date", *PRICED]), "{d}" + ",{p}" * 5, ["price"] * 5),
        ("bond yields.csv", "Date,Aland,Borland", "{d},{y},{y}", ["percent"] * 2),
        ("cds_spreads.csv", "Date,Aland,Borland", "{d},{p},{p}", ["bp"] * 2),
        ("rates.csv", "Date,EUR,Wheat", "{d},{y},{p}", ["price"] * 2),
        ("a.csv", "Unit:,Percent,Index\nTime Period,QX1,QY2", "{d},{y},{y}", ["percent", "price"]),
        ("a.csv", "date,country,yield", "{d},Aland,{y}\n{d},Borland,{y}", ["percent"] * 2),
        ("a.csv", SDMX, "FM.B.X,B,{d},{y},4,Ten years,PCPA", ["percent"]),
        ("a.csv", SDMX, "A,D,{d},{y},4,One,PCPA\nB,D,{d},{y},4,Two,USD", ["percent", "price"]),
        ("a.csv", "id,label,description\n\ndate,X.YLD,QY2", "{d},{y},{y}", ["percent", "price"]),
    ],
)
def test_the_units_of_drivers(prices, saved, name, head, line, units):
    panel = fq.read_panel(saved(prices), drivers=drivers(prices, name, head, line))
    assert_drivers(panel, prices, units)


def test_rates_with_percent_signs(prices, saved):
    rate = pd.Series(np.linspace(2, 4.9, 30), prices.index, name="Policy").map("{:.1f}%".format)
    panel = fq.read_panel(saved(prices), drivers=saved(rate.to_frame(), "a.csv"))
    np.testing.assert_allclose(panel.drivers["Policy"], 10)


def test_no_file_of_drivers_gives_way_to_another(prices, saved):
    files = [
        drivers(prices, "DGS10.csv", "DATE,DGS10", "{d},{y}"),
        drivers(prices, "cds.csv", "Date,Aland,Borland", "{d},{p},{p}"),
    ]
    assert_drivers(fq.read_panel(saved(prices), drivers=files), prices, ["percent", "bp", "bp"])


@pytest.mark.parametrize("drift", [1, 0])
def test_a_flat_curve_is_no_days_bar_and_a_noisy_rate_no_change(prices, saved, drift):
    noise = np.random.default_rng(3).integers(0, 5, (30, 2)) / 100
    curve = pd.DataFrame(np.c_[noise[:, 0] / 2, noise + 0.02, noise[:, 1] + 0.06], prices.index)
    curve = curve.add(drift * prices["AAA"] / 10, axis="index")
    curve.columns = ["1 Mo", "2 Mo", "3 Mo", "6 Mo"]
    panel = fq.read_panel(saved(prices), drivers=saved(curve, "curve.csv"))
    np.testing.assert_allclose(panel.drivers, 100 * curve.diff()[1:], atol=1e-6)


def test_moves_in_percent_are_no_rate():
    assert [unit_by_name(name) for name in ("Shares (%)", "Yield (%)")] == ["%", "bp"]
