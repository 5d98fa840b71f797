"""Prices and facts, through the real yfinance code."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from fmqr_core.errors import InputError
from fmqr_core.sources.yahoo import fetch
from fmqr_core.sources.yahoo.fetch import fetch_panel
from tests.sources.yahoo.stand_in import DAYS, Listing, bank, exchange_rate, walk

START, END = date(2020, 1, 2), date(2021, 6, 30)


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
    panel = fetch_panel(["AAA"], START, END).panel
    firm = panel.firms.loc["AAA"]

    assert list(firm[["sector", "country"]]) == ["Banks", "United States"]
    assert list(firm[["market_value", "leverage", "liabilities"]]) == [30_000, 3, 280_000]
    assert panel.facts.unit == "USD million"
    assert "debt over common equity" in panel.facts.leverage_definition
    for caveat in ("are current", "delisted", "personal use"):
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
    panel = fetch_panel(["P.L"], START, END).panel
    assert list(panel.firms.loc["P.L", ["market_value", "leverage"]]) == pytest.approx([37_500, 3])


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
    panel = fetch_panel(["AAA", "E.PA", "ADR"], START, END).panel

    assert list(panel.firms["market_value"]) == pytest.approx([30_000, 33_000, 30_000])
    assert list(panel.firms["debt"]) == pytest.approx([60_000, 66_000, 8_400])
    assert list(panel.firms["leverage"]) == pytest.approx([3, 3, 3])
    assert list(panel.firms["sector"]) == ["Banks", "Insurance", "Financial services"]
    assert any("own currency: EUR, USD" in note for note in panel.notes)


def test_without_an_exchange_rate_money_is_unknown_but_leverage_is_not(yahoo):
    yahoo.listings["E.PA"] = bank("E.PA", "EUR", "Europe/Paris")
    fetched = fetch_panel(["AAA", "E.PA"], START, END)

    assert fetched.panel.firms.loc["E.PA", ["market_value", "debt"]].isna().all()
    assert list(fetched.panel.firms["leverage"]) == [3, 3]
    assert [problem[:2] for problem in fetched.problems] == [("EUR", "No exchange rate")]


def test_patchy_facts_cost_no_firm_its_returns(yahoo):
    yahoo.listings["AAA"] = Listing(walk("AAA"), info={"marketCap": {}, "country": 7})
    yahoo.listings["BBB"].sheets = {
        "annualTotalDebt": {"2019-12-31": 8e9, "2020-12-31": 9e9},
        "annualStockholdersEquity": {"2019-12-31": 2e9},
    }
    yahoo.listings["CCC"].sheets["quarterlyCommonStockEquity"]["2021-09-30"] = -1e9
    fetched = fetch_panel(["AAA", "BBB", "CCC"], START, END)

    assert fetched.panel.firms.loc["AAA"].isna().all()
    np.testing.assert_allclose(fetched.panel.firms["leverage"], [np.nan, 4, np.nan])
    assert [problem[:2] for problem in fetched.problems] == [("AAA", "No balance sheet")]
    for ending in ("preferred shares for BBB.", "no leverage for CCC.", "dollars for AAA."):
        assert any(note.endswith(ending) for note in fetched.panel.notes)


def test_todays_unfinished_price_is_not_taken(monkeypatch):
    monkeypatch.setattr(fetch, "today", lambda: date(2021, 6, 30))
    panel = fetch_panel(["AAA"], START, date(2030, 1, 1), with_facts=False).panel
    assert panel.returns.index[-1] == pd.Timestamp("2021-06-29")


@pytest.mark.parametrize(
    ("count", "start", "cause"),
    [
        (0, START, "no tickers"),
        (2501, START, "limit of 2,500"),
        (2500, date(1980, 1, 1), "limit of 20 million"),
        (1, END, "first date"),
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
    fetched = fetch_panel(["NVDA"], date(2021, 2, 1), date(2022, 1, 31))

    def indicators(ticker):
        return replies["chart", ticker]["chart"]["result"][0]["indicators"]

    adjusted = indicators("NVDA")["adjclose"][0]["adjclose"]
    pounds = replies["quote", "NVDA"]["quoteResponse"]["result"][0]["marketCap"]
    rate = indicators("GBPUSD=X")["quote"][0]["close"][-1]
    firm = fetched.panel.firms.loc["NVDA"]
    assert fetched.problems == ()
    np.testing.assert_allclose(fetched.panel.returns["NVDA"], 100 * np.diff(np.log(adjusted)))
    assert firm["market_value"] == pytest.approx(pounds * rate / 1e6)
    assert firm["leverage"] == pytest.approx(1.45, abs=0.005)  # Apple's, in December 2024
    assert list(firm[["sector", "country"]]) == ["Consumer Defensive", "United Kingdom"]
