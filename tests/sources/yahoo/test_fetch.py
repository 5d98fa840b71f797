"""Prices and facts, through the real yfinance code."""

import json
from datetime import date
from io import BytesIO
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.errors import InputError
from fmqr_core.sources.files.upload import Upload
from fmqr_core.sources.yahoo import cache
from fmqr_core.sources.yahoo.fetch import fetch_yahoo
from tests.sources.yahoo.stand_in import DAYS, Listing, bank, exchange_rate, fetch_panel, walk

START, END, NOW = date(2020, 1, 2), date(2021, 6, 30), None


def true_returns(name):
    return 100 * np.log(walk(name)["2020-01-02":"2021-06-30"]).diff().iloc[1:]


def test_returns_come_from_adjusted_prices_with_both_ends_included():
    shares = []
    fetched = fetch_panel(
        ["bbb", "AAA", "BBB "], START, END, progress=lambda s, _: shares.append(s)
    )
    panel = fetched.panel

    assert fetched.problems == ()
    assert list(panel.returns.columns) == ["BBB", "AAA"]
    assert list(panel.returns.index) == list(true_returns("AAA").index)
    np.testing.assert_allclose(panel.returns["AAA"], true_returns("AAA"), atol=1e-9)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_facts_are_the_latest_and_come_with_their_caveats():
    panel = fetch_panel(["AAA"], START, NOW).panel
    firm = panel.latest.loc["AAA"]

    assert list(firm[["sector", "country"]]) == ["Banks", "United States"]
    assert list(firm[["market_value", "leverage", "liabilities"]]) == pytest.approx(
        [30_000, 3, 280_000], rel=1e-12
    )
    assert panel.facts.unit == "USD million"
    assert "debt over common equity" in panel.facts.leverage_definition
    for caveat in ("are today's", "delisted", "personal use"):
        assert caveat in " ".join([*panel.notes, panel.credit])


def test_facts_can_be_left_out(yahoo):
    panel = fetch_panel(["AAA"], START, END, with_facts=False).panel
    assert {topic for topic, _ in yahoo.asked} == {"chart"}
    assert panel.firms["market_value"].isna().all()


def test_the_market_index_is_not_a_firm(yahoo):
    yahoo.listings["^IDX"] = Listing(walk("^IDX"))
    panel = fetch_panel(["AAA", "^IDX"], START, END, market="^idx").panel
    assert list(panel.returns.columns) == ["AAA"]
    np.testing.assert_allclose(panel.market, true_returns("^IDX"), atol=1e-9)


def test_exchanges_keep_their_own_dates_holidays_and_listing_days(yahoo):
    tokyo = bank("T.T", "JPY", "Asia/Tokyo")
    tokyo.closes = tokyo.closes.drop(pd.Timestamp("2020-05-05"))
    yahoo.listings |= {"T.T": tokyo, "LATE": bank("LATE", days=DAYS[DAYS >= "2021-03-01"])}
    returns = fetch_panel(["AAA", "T.T", "LATE"], START, END, with_facts=False).panel.returns

    expected = true_returns("T.T")
    expected["2020-05-06"] += expected["2020-05-05"]
    expected["2020-05-05"] = np.nan
    np.testing.assert_allclose(returns["T.T"], expected, atol=1e-9)
    assert returns["AAA"].notna().all()
    assert returns["LATE"].first_valid_index() == pd.Timestamp("2021-03-02")


def test_pence_prices_come_with_a_market_value_in_pounds(yahoo):
    yahoo.listings |= {"P.L": bank("P.L", "GBp", "Europe/London"), "GBPUSD=X": exchange_rate(1.25)}
    panel = fetch_panel(["P.L"], START, NOW).panel
    assert list(panel.latest.loc["P.L", ["market_value", "leverage"]]) == pytest.approx([37_500, 3])


def test_a_slip_from_pence_to_pounds_is_not_a_crash_but_in_dollars_it_is(yahoo):
    yahoo.listings["P.L"] = bank("P.L", "GBp", "Europe/London")
    for name in ("P.L", "AAA"):
        yahoo.listings[name].closes["2020-06-01":"2020-06-10"] /= 100
    panel = fetch_panel(["P.L", "AAA"], START, END, with_facts=False).panel

    np.testing.assert_allclose(panel.returns["P.L"], true_returns("P.L"), atol=1e-9)
    assert panel.returns.loc["2020-06-01", "AAA"] < -400
    assert any("P.L (first on 2020-06-01)" in note for note in panel.notes)


def test_mixed_currencies_end_in_dollars(yahoo):
    yahoo.listings |= {
        "E.PA": bank("E.PA", "EUR", "Europe/Paris", industry="Insurance - Life"),
        "ADR": bank("ADR", financialCurrency="CNY", industry="Capital Markets"),
        "EURUSD=X": exchange_rate(1.1),
        "CNYUSD=X": exchange_rate(0.14),
    }
    panel = fetch_panel(["AAA", "E.PA", "ADR"], START, NOW).panel

    assert list(panel.latest["market_value"]) == pytest.approx([30_000, 33_000, 30_000])
    assert list(panel.latest["debt"]) == pytest.approx([60_000, 66_000, 8_400])
    assert list(panel.latest["leverage"]) == pytest.approx([3, 3, 3])
    assert list(panel.latest["sector"]) == ["Banks", "Insurance", "Financial services"]
    assert any("own currency: EUR, USD" in note for note in panel.notes)


def test_without_an_exchange_rate_money_is_unknown_but_leverage_is_not(yahoo):
    yahoo.listings["E.PA"] = bank("E.PA", "EUR", "Europe/Paris")
    fetched = fetch_panel(["AAA", "E.PA"], START, NOW)

    assert fetched.panel.latest.loc["E.PA", ["market_value", "debt"]].isna().all()
    assert list(fetched.panel.latest["leverage"]) == [3, 3]
    assert [problem[:2] for problem in fetched.problems] == [("EUR", "No exchange rate")]


def test_patchy_facts_cost_no_firm_its_returns(yahoo):
    yahoo.listings["AAA"] = Listing(walk("AAA"), info={"marketCap": {}, "country": 7})
    yahoo.listings["BBB"].sheets = {
        "annualTotalDebt": {"2020-09-30": 8e9},
        "annualStockholdersEquity": {"2020-09-30": 2e9},
    }
    yahoo.listings["CCC"].sheets["quarterlyCommonStockEquity"]["2021-09-30"] = -1e9
    fetched = fetch_panel(["AAA", "BBB", "CCC"], START, NOW)

    assert fetched.panel.firms.loc["AAA"].isna().all()
    np.testing.assert_allclose(fetched.panel.latest["leverage"], [np.nan, 4, np.nan])
    assert [problem[:2] for problem in fetched.problems] == [
        ("AAA", "No profile"),
        ("AAA", "No balance sheet"),
    ]
    for ending in ("preferred shares for BBB.", "no leverage for CCC.", "dollars for AAA."):
        assert any(note.endswith(ending) for note in fetched.panel.notes)


def test_todays_unfinished_price_is_not_taken(yahoo):
    yahoo.set_today(date(2021, 6, 30))
    panel = fetch_panel(["AAA"], START, date(2030, 1, 1), with_facts=False).panel
    assert panel.returns.index[-1] == pd.Timestamp("2021-06-29")


@pytest.mark.parametrize(
    ("count", "start", "cause"),
    [
        (0, START, "no tickers"),
        (2501, START, "limit of 2,500"),
        (2500, date(1980, 1, 1), "limit of 20 million"),
        (1, END, "first date"),
        (1, "soon", "is no date"),
        (1, 2015, "is no date"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_asked(yahoo, count, start, cause):
    with pytest.raises(InputError, match=cause):
        fetch_panel([f"T{number}" for number in range(count)], start, END)
    assert yahoo.asked == []


def test_recorded_replies_are_read(yahoo, real_data):
    """Real replies keep the stand-in honest. The pieces are of different firms."""
    folder = real_data("yahoo")
    replies = {
        ("chart", "NVDA"): "chart_NVDA",
        ("quoteSummary", "NVDA"): "quoteSummary_OCDO.L",
        ("quote", "NVDA"): "quote_OCDO.L",
        ("timeseries", "NVDA"): "timeseries_AAPL_quarterly",
        ("chart", "GBPUSD=X"): "chart_EURUSD=X",
    }
    replies = {key: json.loads((folder / f"{n}.json").read_bytes()) for key, n in replies.items()}
    yahoo.fault = lambda *key: (200, replies[key])
    yahoo.set_today(date(2022, 2, 1))
    fetched = fetch_panel(["NVDA"], date(2021, 2, 1), date(2022, 1, 31))

    def indicators(ticker):
        return replies["chart", ticker]["chart"]["result"][0]["indicators"]

    adjusted = indicators("NVDA")["adjclose"][0]["adjclose"]
    summary = replies["quoteSummary", "NVDA"]["quoteSummary"]["result"][0]
    pounds = summary["summaryDetail"]["marketCap"]
    rate = indicators("GBPUSD=X")["quote"][0]["close"][-1]
    firm = fetched.panel.latest.loc["NVDA"]
    assert fetched.problems == ()
    np.testing.assert_allclose(fetched.panel.returns["NVDA"], 100 * np.diff(np.log(adjusted)))
    assert firm["market_value"] == pytest.approx(pounds * rate / 1e6)
    assert list(firm[["sector", "country"]]) == ["Consumer Defensive", "United Kingdom"]
    assert fetched.panel.label("NVDA") == "Ocado Group plc"
    assert cache.read("prices", "NVDA")["splits"] == {"2021-07-20": 4}
    assert np.isnan(firm["leverage"])  # the recorded sheets are of 2024

    yahoo.listings["NVDA"] = bank("NVDA", days=pd.bdate_range("2024-06-03", "2025-02-20"))
    yahoo.fault = lambda *key: key != ("chart", "NVDA") and (200, replies[key])
    yahoo.set_today(date(2025, 2, 21))
    leverage = fetch_panel(["NVDA"], date(2024, 6, 3), NOW).panel.latest.loc["NVDA", "leverage"]
    assert leverage == pytest.approx(1.45, abs=0.005)  # Apple's, in December 2024


def test_the_public_function_takes_text_and_gives_a_panel_with_an_index_and_names(yahoo):
    yahoo.listings |= {"^GSPC": Listing(walk("^GSPC")), "JPM": bank("JPM")}
    yahoo.listings["AAA"].info |= {"shortName": "AAA CORP", "longName": "Alder Bank"}
    panel = fetch_yahoo("aaa, BBB JPM", start="2021-01-04")

    assert [panel.label(firm) for firm in panel.returns] == ["Alder Bank", "BBB", "JPMorgan Chase"]
    assert (panel.market.name, panel.returns.index[-1]) == ("^GSPC", DAYS[-1])


def test_prices_in_fils_come_with_a_market_value_in_dinars(yahoo):
    yahoo.listings["K.KW"] = bank("K.KW", "KWF", "Asia/Kuwait", financialCurrency="KWD")
    yahoo.listings["KWDUSD=X"] = exchange_rate(3.25)
    yahoo.listings["K.KW"].closes["2021-12-20":] /= 1000
    fetched = fetch_panel(["K.KW"], START, NOW)

    assert fetched.problems == ()
    np.testing.assert_allclose(
        fetched.panel.returns["K.KW"], 100 * np.diff(np.log(walk("K.KW")["2020-01-02":])), atol=1e-9
    )
    values = fetched.panel.facts.history["market_value"]["K.KW"]
    assert values.iloc[-1] == pytest.approx(97_500)
    assert values.max() < 5 * values.min()


def test_the_file_that_an_earlier_release_saved_still_opens():
    """That release wrote these two CSV files, and named these flags in a report's command."""
    with ZipFile(file := BytesIO(), "w") as archive:
        rows = [f"{day:%F},{one!r},{-one!r}" for day, one in true_returns("AAA").items()]
        archive.writestr("log returns (percent).csv", "\n".join(["date,AAA,8306.T", *rows]))
        archive.writestr(
            "facts.csv",
            "ticker,debt (USD million),equity (USD million),assets (USD million),"
            "market_value (USD million),sector,country\n"
            "AAA,60000.0,20000.0,300000.0,30000.0,Banks,United States\n"
            "8306.T,10.0,5.0,90.0,7.5,Insurance,Japan\n",
        )
    flags = {"kind": "returns", "unit": "percent", "compounding": "log", "market": "none"}
    for options in (flags, {}):
        panel = fq.read_panel(Upload("yahoo.zip", file.getvalue()), **options)
        np.testing.assert_allclose(panel.returns["AAA"], true_returns("AAA"), rtol=1e-12)
        assert list(panel.firms.loc["8306.T", ["market_value", "leverage"]]) == [7.5, 2]
        assert (panel.facts.unit, panel.firms.loc["AAA", "sector"]) == ("USD million", "Banks")


def test_yields_and_currencies_beside_firms_become_drivers(yahoo):
    rate = walk("rate") / 50 - walk("rate").median() / 50  # below zero half of the time
    yahoo.listings |= {"^IRX": Listing(rate), "EURUSD=X": Listing(walk("euro"))}
    panel = fetch_panel(["AAA", "^irx", "EURUSD=X"], START, END).panel

    assert list(panel.returns) == ["AAA"]
    assert panel.driver_units == {"^IRX": "bp", "EURUSD=X": "%"}
    np.testing.assert_allclose(panel.drivers["^IRX"], 100 * rate.diff()[panel.returns.index])
    np.testing.assert_allclose(panel.drivers["EURUSD=X"], true_returns("euro"), atol=1e-9)
    assert list(fetch_panel(["EURUSD=X"], START, END).panel.returns) == ["EURUSD=X"]
