"""Each kind of fault, planted in a clean panel, is found and named; and no real firm is lost."""

from itertools import zip_longest

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fmqr_core import InputError, read_panel
from fmqr_core.panel import quality
from fmqr_core.sources.files.series.headed import SURE, hint
from fmqr_core.sources.files.upload import Upload
from fmqr_core.sources.files.vocabulary import is_equity_index
from tests.sources.files.checks import assert_returns_of, noted

FIRMS = ["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir"]
SEEDS = st.integers(0, 2**32)


def market_of(seed, rows=260):
    """Prices of firms that move together, and a generator for more."""
    random = np.random.default_rng(seed)
    moves = 0.012 * random.standard_t(6, (rows, 1)) + 0.009 * random.standard_t(6, (rows, 6))
    prices = random.uniform(60, 300, 6) * np.exp(moves.cumsum(axis=0))
    return pd.DataFrame(
        prices, pd.bdate_range("2021-01-04", periods=rows, name="Date"), FIRMS
    ), random


def read(table, **options):
    return read_panel(Upload("export.csv", table.to_csv().encode()), **options)


def walk(random, start, step, rows=260):
    return start * np.exp(step * random.standard_normal(rows).cumsum())


@settings(max_examples=60)
@given(
    SEEDS,
    st.sampled_from([0.001, 0.01, 0.1, 0.5, 0.65, 1.5, 2, 2.5, 3.7, 10, 100]),
    st.integers(2, 245),
    st.integers(1, 10),
    st.sampled_from(FIRMS),
)
def test_a_wrong_price_is_found_and_can_be_left_out(seed, factor, row, days, firm):
    prices, _ = market_of(seed)
    clean = 100 * np.log(prices).diff()[1:]
    prices.loc[prices.index[row : row + days], firm] *= factor
    panel = quality.Panel(100 * np.log(prices).diff()[1:])

    (found,) = quality.findings_of(panel)

    assert (found.problem, found.firm) == ("Possible wrong price", firm)
    assert [found.date, found.last] == list(prices.index[[row, row + days]])
    left = quality.leave_out(panel).returns
    assert left.isna().sum(axis=None) == days + 1 and panel.returns.notna().all(axis=None)
    np.testing.assert_allclose(left.fillna(clean), clean, atol=1e-9)


@settings(max_examples=40)
@given(SEEDS, st.sampled_from([0.001, 0.01, 0.1, 0.25, 0.5, 5, 100, 1936.27]), st.integers(20, 240))
def test_a_lasting_change_of_scale_is_found(seed, factor, row):
    prices, _ = market_of(seed)
    prices.iloc[row:, 2] *= factor
    (found,) = quality.findings(100 * np.log(prices).diff()[1:])
    assert (found.firm, found.date) == ("Cedar", prices.index[row])
    assert ("unit" in found.problem) == (not 0.02 < factor < 50)


@settings(max_examples=40)
@given(SEEDS, st.integers(5, 250), st.floats(0.7, 0.92))
def test_a_crash_and_rebound_of_the_whole_market_is_no_finding(seed, row, level):
    prices, _ = market_of(seed)
    prices.iloc[row] *= level
    assert not quality.findings(100 * np.log(prices).diff()[1:])


@settings(max_examples=8)
@given(SEEDS)
def test_a_price_that_wanders_about_zero_is_called_unusable(seed):
    prices, _ = market_of(seed)
    prices["Elm"] -= prices["Elm"][200:].median()
    panel = read(prices)
    assert noted(panel, "nusable", "Elm") or noted(panel, "Left out", "Elm")


STRAYS = {
    "mirror": lambda p, r: (300 / p["Birch"]).round(4),
    "mean of prices": lambda p, r: p.mean(axis="columns"),
    "sum of prices": lambda p, r: p.sum(axis="columns"),
    "mean of returns": lambda p, r: (
        100 * (1 + p.pct_change().mean(axis="columns")).cumprod().fillna(1)
    ),
    "weighted mean": lambda p, r: p @ [0.4, 0.3, 0.1, 0.1, 0.05, 0.05],
    "mean of some": lambda p, r: p[FIRMS[:3]].mean(axis="columns"),
    "moving average": lambda p, r: p["Elm"].rolling(20).mean(),
    "volume": lambda p, r: r.lognormal(14, 0.5, len(p)).round(),
    "fear": lambda p, r: 20 * (p / p.iloc[0]).prod(axis="columns") ** -0.5 * walk(r, 1, 0.03),
    "policy rate": lambda p, r: 1 + 0.25 * (np.arange(len(p)) // 60),
}


@pytest.mark.parametrize("kind", STRAYS)
@settings(max_examples=4)
@given(SEEDS, st.integers(0, 6))
def test_values_alone_remove_no_column_but_raise_a_doubt(kind, seed, place):
    prices, random = market_of(seed)
    table = prices.copy()
    table.insert(place, "Series Q", STRAYS[kind](prices, random))
    panel = read(table)
    assert list(panel.returns) == list(table) and panel.market is None
    assert noted(panel, "Check that", "Series Q") or noted(panel, "Stale", "Series Q")
    assert_returns_of(read(table, exclude="Series Q"), prices)


@settings(max_examples=10)
@given(SEEDS, st.sampled_from([(2.5, 0.02), (1.1, 0.004), (115, 0.004)]))
def test_a_nameless_yield_or_currency_is_doubted(seed, kind):
    prices, random = market_of(seed)
    assert noted(read(prices.assign(Q7=walk(random, *kind))), "Check that", "Q7")


def test_a_series_that_moves_alone_is_kept_and_doubted():
    prices, random = market_of(9)
    prices["Cacao"] = walk(random, 80, 0.015)
    assert_returns_of(panel := read(prices), prices)
    assert noted(panel, "Check that", "Cacao")


@settings(max_examples=15)
@given(
    SEEDS,
    st.sampled_from(
        ["Junk spread", "Emerging yield", "TED", "RATE", "Bono 10y", "GDBR10 Index", "^XYZ"]
    ),
)
def test_a_doubtful_name_and_doubtful_values_settle_it(seed, name):
    prices, random = market_of(seed)
    panel = read(prices.assign(**{name: walk(random, 2.5, 0.02)}))
    assert_returns_of(panel, prices)
    assert panel.market is None and noted(panel, "Left out", name)


@pytest.mark.parametrize("form", ["{} TRI", "{}_RI", "{} (RI)", "{} - Total Return Index"])
def test_of_two_fields_the_total_return_counts(form):
    prices, _ = market_of(1)
    total = prices.mul(np.exp(np.arange(260) // 63 * 0.008), axis="index")
    panel = read(prices.join(total.rename(columns=form.format)))
    np.testing.assert_allclose(panel.returns, 100 * np.log(total).diff()[1:], atol=1e-6)


@pytest.mark.parametrize(
    "name",
    ["US 10Y yield", "DGS10", "Euribor 3M", "TED spread", "EURUSD=X", "EUR/USD", "^TNX", "CL=F",
     "USGG10YR Index", "US0003M Index", "DE10YT=RR", "Fed funds rate", "10-Year Treasury", "Gold",
     "Brent crude", "Average", "Peer group average", "Bank average", "Alder P/E", "BTC-USD", "SOFR",
     "Rendimiento bono 10 años", "T10Y2Y", "V2X Index", "S&P 500 Dividend Yield", "GBPUSD Curncy",
     "10年国債利回り", "국고채 3년", "Leitzins", "Risk free", "Dólar", "USDCLP", "汇率",
     "Natural Gas"],
)  # fmt: skip
def test_a_name_that_leaves_no_doubt(name):
    assert hint(name).strong == SURE and not is_equity_index(name)


@pytest.mark.parametrize(
    "names",
    [
        ["Treasury Wine Estates", "3M", "GOLD", "Total", "NRG Yield", "Barrick Gold"],
        ["RF", "TED", "S&P Global", "MSCI Inc", "Nasdaq", "US0028241000"],
        ["Guaranteed Rate", "China Gold", "3M Company", "Leonia Bank", "WTI", "Ratio Energies"],
        ["Bank of Ireland", "Bank of Cyprus", "Bank of China", "Bank of India", "Bank of Kyoto",
         "Bank of Hope"],
        ["Netflix", "Cumulus Media", "Dollar General", "STI", "Dow", "Media General"],
        ["Alder Bank", "Alder Life", "Birch Bank", "Birch Life", "Cedar Bank", "Cedar Life"],
        ["BBVA", "BBVA Chile", "Santander", "Santander Chile", "Itau", "Itau Chile"],
        ["SAP", "SAP.DE", "BMW", "BMW.DE", "VOLVO A", "VOLVO B"],
        [f"Firm {number}" for number in range(6)],
    ],
)  # fmt: skip
def test_firms_with_suspect_names_stay(names):
    prices = market_of(2)[0].set_axis(names, axis="columns")
    panel = read(prices)
    assert_returns_of(panel, prices)
    assert not panel.notes


@settings(max_examples=10)
@given(SEEDS)
def test_share_classes_penny_stocks_and_loners_stay(seed):
    prices, random = market_of(seed)
    prices["Alder B"] = prices["Alder"] * np.exp(0.001 * random.standard_normal(260))
    prices["Elm"] /= 100
    prices["Loner plc"] = walk(random, 80, 0.015)
    panel = read(prices)
    assert_returns_of(panel, prices)
    assert not panel.notes


def test_a_file_of_currencies_alone_is_read():
    prices = market_of(3)[0].iloc[:, :2].set_axis(["EURUSD=X", "JPY=X"], axis="columns")
    assert_returns_of(read(prices), prices)


def test_an_unknown_index_is_the_market_only_if_it_moves_with_the_firms():
    prices, random = market_of(4)
    shares = 9 * prices.mean(axis="columns") * np.exp(0.002 * random.standard_normal(260))
    panel = read(prices.assign(**{"LBXX Index": walk(random, 2000, 0.003), "QQXX Index": shares}))
    assert panel.market.name == "QQXX Index" and noted(panel, "Left out", "LBXX")


@settings(max_examples=12)
@given(SEEDS, st.sampled_from([1, 100]), st.integers(0, 1))
def test_cumulative_returns_are_never_taken_for_prices(seed, scale, first):
    prices, _ = market_of(seed)
    prices = prices.mul(np.exp(0.006 * np.arange(260)), axis="index")
    table = scale * (prices / prices.iloc[0] - 1)[first:]
    with pytest.raises(InputError, match="cumulative"):
        read(table)
    assert_returns_of(read(table, kind="cumulative"), prices[first:])


@pytest.mark.parametrize(("frequency", "days"), [("MS", 9), ("MS", 27), ("W-MON", 2), ("W-SUN", 5)])
def test_a_live_last_row_is_no_further_period(frequency, days):
    prices = market_of(5, 41)[0]
    dates = pd.date_range("2019-01-01", periods=40, freq=frequency)
    prices.index = dates.append(dates[-1:] + pd.Timedelta(days=days))
    panel = read(prices)
    assert_returns_of(panel, prices[:-1])
    assert noted(panel, "live quote", f"{prices.index[-1]:%Y-%m-%d}")


@pytest.mark.parametrize(
    "form",
    [
        "Adjusted close in local currency: {}",
        "Cotação diária {}",
        "{} - closing quote (EUR)",
        "Close price of {}",
        "{}, daily, not seasonally corrected",
        "Schlusskurs {} (Xetra)",
        "NYSE:{}",
        "{}收盘价",
        "TR.PriceClose({})",
    ],
)
def test_text_that_all_headings_share_is_cut(form):
    prices = market_of(6)[0].rename(columns=str.upper)
    assert_returns_of(read(prices.rename(columns=form.format)), prices)


@pytest.mark.parametrize("factors", [[3, 1.6], [0.4, 2, 0.5], [1.7] * 30])
def test_wrong_prices_that_differ_or_last_for_weeks(factors):
    prices = market_of(7)[0]
    prices.iloc[100 : 100 + len(factors), 1] *= factors
    panel = quality.Panel(100 * np.log(prices).diff()[1:])
    assert quality.findings_of(panel)[0][1:3] == ("Birch", prices.index[100])
    assert quality.leave_out(panel).returns.abs().max(axis=None) < 15


@pytest.mark.parametrize("name", ["Alder/Birch", "Alder vs Birch", "Alder (USD)"])
def test_a_series_named_after_others_is_no_firm(name):
    prices, random = market_of(8)
    panel = read(prices.assign(**{name: walk(random, 50, 0.01)}))
    assert_returns_of(panel, prices)
    assert noted(panel, "Left out", name)


@pytest.mark.parametrize(
    ("price", "total"),
    [("{} Price", "{} Total Return"), ("P_{}", "TRI_{}"), ("{}", "{}_adj")],
)  # fmt: skip
def test_two_fields_in_any_words_give_the_firms_bare_names(price, total):
    prices, _ = market_of(1)
    paid = prices.mul(np.exp(np.arange(260) // 63 * 0.008), axis="index")
    table = prices.rename(columns=price.format).join(paid.rename(columns=total.format))
    assert_returns_of(read(table), paid)


@pytest.mark.parametrize("form", ["{} incl payouts", "gross {}"])
def test_a_second_field_under_an_unknown_word_is_kept_and_doubted(form):
    prices, _ = market_of(2)
    total = prices.mul(np.exp(np.arange(260) // 63 * 0.008), axis="index").rename(
        columns=form.format
    )
    panel = read(table := prices.join(total))
    assert list(panel.returns) == list(table) and noted(panel, "Check", "moves as one with Alder")


def test_a_tickers_level_raises_a_doubt_but_makes_no_market():
    prices = market_of(3)[0].rename(columns=str.upper).rename(columns={"FIR": "SMI"})
    panel = read(prices := prices.assign(SMI=50 * prices["SMI"]))
    assert_returns_of(panel, prices)
    assert panel.market is None and noted(panel, "SMI", "index")


@pytest.mark.parametrize("name", ["DAX 30 PERFORMANCE", "沪深300指数", "코스피", "000001.SS"])
def test_an_index_is_known_beside_headings_with_shared_text(name):
    prices = market_of(3)[0].rename(columns=str.upper)
    index = 40 * prices.mean(axis="columns")
    panel = read(prices.add_prefix("Cotação diária ").assign(**{name: index}))
    assert_returns_of(panel, prices)
    assert panel.market.name == name


def test_a_fund_is_kept_and_named():
    prices = market_of(3)[0].rename(columns={"Fir": "SPY"})
    assert_returns_of(panel := read(prices), prices)
    assert noted(panel, "fund", "SPY")


def test_a_heading_can_say_that_returns_are_cumulative():
    prices = market_of(4)[0].add_suffix(" cumulative return")
    with pytest.raises(InputError, match="cumulative"):
        read(prices / 50 - 0.1)
    np.testing.assert_allclose(
        read(prices / prices.iloc[0]).returns, read(prices, kind="prices").returns
    )


@pytest.mark.parametrize("filler", [0, 1, -1, 100])
def test_a_value_column_of_filler_gives_way(filler):
    prices = market_of(5)[0]
    long = prices.rename_axis(columns="Ticker").stack().to_frame("close")
    assert_returns_of(panel := read(long.assign(adj_close=filler)), prices)
    assert noted(panel, "adj_close", "not used")


@pytest.mark.parametrize("error", ["", "#N/A Invalid Security", "Unable to collect data"])
def test_a_failed_download_is_named_in_any_layout(error):
    prices = market_of(6)[0].rename(columns=str.upper)
    fields = dict.fromkeys(["Close", "High"], prices.assign(GUM=error))
    stacked = pd.concat(fields, axis="columns", names=["Price", "Ticker"])
    days = list(prices.index.astype(str))
    pairs = [[[firm, "Date", *days], ["", "PX_LAST", *prices[firm]], []] for firm in prices]
    pairs.insert(2, [["GUM", "Date", error], ["", "PX_LAST"], []])
    beside = pd.DataFrame(zip_longest(*(column for pair in pairs for column in pair)))
    for text in (stacked.to_csv(), beside.to_csv(index=False, header=False)):
        assert_returns_of(panel := read_panel(Upload("export.csv", text.encode())), prices)
        assert noted(panel, "Left out", "GUM")


def test_a_cheap_miner_among_tickers_is_never_dropped():
    prices, random = market_of(7)
    prices = prices.rename(columns=str.upper).assign(GOLD=walk(random, 12, 0.015))
    assert_returns_of(read(prices), prices)


@pytest.mark.parametrize(("factor", "error"), [(0.013, False), (0.01, True)])
def test_a_firms_last_fall_is_a_change_of_unit_only_if_it_is_round(factor, error):
    prices = market_of(7)[0]
    prices.iloc[200:, 1] = [factor * prices.iloc[199, 1], *[np.nan] * 59]
    assert any(one.is_error for one in quality.findings(100 * np.log(prices).diff()[1:])) == error
