"""Made-up files of exchanges, regulators, funds and statistics packages; and files of drivers."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.panel import quality
from fmqr_core.sources.files.rules import RULES, Question
from fmqr_core.sources.files.upload import Upload
from tests.sources.files.checks import assert_returns_of, noted

KINDS = Path(__file__).parent / "kinds"
FOUR = ["ALDR", "BIRC", "CEDR", "DOGW"]


def read(name, **options):
    return fq.read_panel(KINDS / name, **options)


@pytest.mark.parametrize(
    ("name", "shape", "firm", "day", "value"),
    [
        ("exchange_file_two_series.csv", (29, 4), "ALDR", None, -1.744),
        ("one_file_a_day.zip", (29, 4), "ALDR", None, -1.744),
        ("prices.dta", (399, 4), "ALDR", None, -0.787),
        ("ALDR.json", (399, 1), "ALDR", None, -0.787),
        ("cds.csv", (None, 4), "ALDR", None, -0.372),
        ("long_with_numeric_codes.csv", (None, 4), "000901", "2021-02-01", -0.5125),
        ("sector_sheet_with_total_return.zip", (None, 3), "ALDR US EQUITY", "2021-02-01", -1.4858),
        ("funds_that_resemble_each_other.csv", (None, 6), "Alder Feeder Fund", "2021-02-01",
         0.2636),
    ],
)  # fmt: skip
def test_the_right_value(name, shape, firm, day, value):
    panel = read(name)
    returns = panel.returns
    assert returns.shape == (shape[0] or len(returns), shape[1])
    assert returns.loc[day or returns.index[-1], firm] == pytest.approx(value, abs=6e-4)
    assert panel.market is None and not noted(panel, "Trdsta")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("exchange_file_two_series.csv", ["SERIES", "EQ", "ALDR N5"]),
        ("cds.csv", ["“cds”", "name says otherwise"]),
        ("sector_sheet_with_total_return.zip", ["Sector Data", "Price Data” was used", "ALDR"]),
        ("funds_that_resemble_each_other.csv", ["Alder Feeder Fund", "Alder Growth Fund"]),
    ],
)
def test_what_was_chosen_is_said(name, words):
    assert noted(read(name), *words)


def test_a_symbol_that_changes_its_board_keeps_its_days(saved):
    table = pd.read_csv(KINDS / "exchange_file_two_series.csv")
    table.loc[(table["SYMBOL"] == "BIRC") & (table.index > 60), "SERIES"] = "BE"
    expected = read("exchange_file_two_series.csv", firm_column="SYMBOL").returns
    assert list(expected) == FOUR
    assert fq.read_panel(saved(table, index=False)).returns.equals(expected)


def test_counts_are_never_the_firm(saved):
    table = pd.read_csv(KINDS / "exchange_file_two_series.csv").query("SYMBOL == 'ALDR'")
    assert list(fq.read_panel(saved(table, index=False)).returns) == ["ALDR"]
    with pytest.raises(fq.InputError, match="several different values"):
        fq.read_panel(saved(table.drop(columns="SERIES"), index=False))


@pytest.mark.parametrize("stamp", ["%Y-%m-%d", "EQ%d%m%y", "cm%d%b%Ybhav", "eod_%Y%m%d", "%d%m%Y"])
def test_a_day_may_stand_in_the_files_name_alone(prices, stamp):
    files = [
        Upload(f"{day:{stamp}}.csv", row.rename("Close").rename_axis("Ticker").to_csv().encode())
        for day, row in prices[:40].iterrows()
    ]
    assert_returns_of(fq.read_panel(files), prices[:40])


def test_daily_files_with_titles_footers_padding_and_a_day_twice():
    with zipfile.ZipFile(KINDS / "one_file_a_day.zip") as archive:
        texts = [
            archive.read(name).replace(b",", b", ") + b"\nEnd of day\n"
            for name in archive.namelist()
        ]
    files = [Upload(f"{at}.csv", b"Report\n" * (at % 2) + one) for at, one in enumerate(texts * 2)]
    assert fq.read_panel(files).returns.equals(read("one_file_a_day.zip").returns)


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table", "lines"])
def test_json_as_pandas_writes_it(prices, saved, orient):
    table = prices.reset_index() if orient in ("records", "lines") else prices
    how = {"orient": "records", "lines": True} if orient == "lines" else {"orient": orient}
    assert_returns_of(fq.read_panel(saved(table.to_json(**how, date_format="iso"))), prices)


def test_json_as_services_send_it(prices, saved):
    days = {
        firm: [{"date": f"{d:%F}", "close": p} for d, p in prices[firm].items()] for firm in prices
    }
    assert_returns_of(fq.read_panel(saved(json.dumps(days))), prices)
    one = json.dumps({"symbol": "AAA", "historical": days["AAA"]})
    assert_returns_of(fq.read_panel(saved(one)), prices[["AAA"]])


def test_a_regulators_accounts(prices, saved):
    prices = prices.set_axis(FOUR[:3], axis="columns").set_axis(
        pd.bdate_range("2024-01-01", periods=300)
    )
    latest = fq.read_panel(saved(prices), KINDS / "regulator_accounts.csv").latest
    assert latest["leverage"][:2].tolist() == pytest.approx([9, 9])
    assert latest.loc["ALDR", "assets"] == 902_000


def test_asset_may_also_head_the_firms(prices, saved):
    facts = saved("Asset,Sector\nAAA,Bank\nBBB,Insurer", "facts.csv")
    assert fq.read_panel(saved(prices), facts).firms.loc["BBB", "sector"] == "Insurer"
    long = prices.rename_axis(columns="Asset").stack().to_frame("Close")
    assert_returns_of(fq.read_panel(saved(long)), prices)


def test_a_halving_in_a_bank_run_is_no_split():
    assert not any(
        one.is_error for one in quality.findings_of(read("real_halving_in_a_bank_run.csv"))
    )


def test_sheets_that_disagree_are_asked_about(prices, saved):
    sheets = {"One": prices["AAA"].to_frame("Close"), "Two": prices["BBB"].to_frame("Adj Close")}
    books = [saved({f"Sheet{at}": t for at, t in enumerate(sheets.values(), 1)}, "AAA.xlsx")]
    with pytest.raises(Question, match="different returns") as question:
        fq.read_panel(books)
    assert question.value.choices == ("Sheet1", "Sheet2")
    assert_returns_of(fq.read_panel(books, sheet="Sheet1"), prices[["AAA"]])


@pytest.mark.parametrize(
    "odd", ["Cedar Dividend Yield", "Dogwood Prime Index", "Elm 10 Year Gilt", "Fir Corporate Bond"]
)
def test_a_heading_like_its_neighbours_stays_whatever_its_values(prices, saved, odd):
    prices = prices.set_axis(["Alder Growth", "Birch Large Value", odd], axis="columns")
    prices[odd] **= 0.2
    assert_returns_of(panel := fq.read_panel(saved(prices)), prices)
    assert panel.market is None and noted(panel, "Kept", odd)


@pytest.fixture
def levels(prices):
    steps = np.random.default_rng(2).standard_normal((300, 3)).cumsum(axis=0)
    table = pd.DataFrame([0.1, 20, 70] + steps * [0.03, 0.3, 1], prices.index).round(2)
    return table.set_axis(["DGS10", "VIX", "Brent crude"], axis="columns")


def assert_moves(panel, levels):
    expected = 100 * np.log(levels.iloc[:, 1:]).diff().assign(DGS10=levels["DGS10"].diff())[1:]
    pd.testing.assert_frame_equal(
        panel.drivers, expected, check_like=True, check_freq=False, check_names=False
    )


def test_drivers_among_the_firms(prices, levels, saved):
    panel = fq.read_panel(path := saved(prices.join(levels)))
    assert_returns_of(panel, prices)
    assert_moves(panel, levels)
    assert noted(panel, "drivers", "DGS10 (rate in percent") and panel.vix.iloc[-1] > 0
    told = fq.read_panel(path, driver_units={"dgs10": "bp", "CCC": "price"})
    np.testing.assert_allclose(100 * told.drivers["DGS10"], panel.drivers["DGS10"])
    np.testing.assert_allclose(told.drivers["CCC"], panel.returns["CCC"])


def test_drivers_beside_returns(prices, levels, saved):
    table = prices.join(levels["Brent crude"]).pct_change().join(levels[["DGS10", "VIX"]])
    panel = fq.read_panel(saved(table))
    assert_returns_of(panel, prices)
    assert_moves(panel := panel.select(start=prices.index[2]), levels[1:])


def test_a_file_of_drivers_for_each_series_as_fred_saves_them(prices, levels, saved, fmqr):
    files = [
        saved(levels[[name]].rename_axis("observation_date"), f"{name}.csv", na_rep=".")
        for name in levels
    ]
    assert_moves(fq.read_panel(path := saved(prices), drivers=files), levels)
    told = fmqr.json("inspect", path, "--drivers", files[0], "--driver-units", "DGS10=bp")
    assert told["drivers"] == {"DGS10": "bp"}
    for options, cause in [
        ({"drivers": saved(levels.diff(), "changes.csv")}, "no levels"),
        ({"driver_units": {"DGS2": "bp"}}, "DGS2"),
        ({"drivers": files, "driver_units": {"DGS10": "pips"}}, "pips"),
    ]:
        with pytest.raises(fq.InputError, match=cause):
            fq.read_panel(path, **options)


def test_the_last_price_is_the_close_and_never_an_index(prices, saved):
    both = pd.concat(
        {"Close": prices, "TRI": 7 * prices}, axis="columns", names=["Price", "Ticker"]
    )
    panel = fq.read_panel(saved(both))
    np.testing.assert_allclose(panel.facts.prices, prices.iloc[-1])
    np.testing.assert_allclose(panel.as_of(prices.index[99]).facts.prices, prices.iloc[99])
    assert fq.read_panel(saved(both[["TRI"]])).facts.prices.empty


def test_the_manual_lists_every_rule():
    manual = (Path(fq.__file__).parents[1] / "docs/files.md").read_text(encoding="utf-8")
    for name, rule in RULES.items():
        may = "acts" if rule.acts else "asks"
        assert f"| {name} | {rule.evidence} | {may} | `{rule.option}` |" in manual
