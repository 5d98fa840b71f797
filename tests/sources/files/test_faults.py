"""Made-up files, each standing for a kind of fault, and the right reading of each."""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.panel import quality
from fmqr_core.sources.files.rules import Question
from fmqr_core.views.data import tables
from tests.sources.files.checks import noted

THREE, FOUR = ["ALDER", "BIRCH", "CEDAR"], ["ALDER", "BIRCH", "CEDAR", "DOGWD"]
BLOOMBERG = [f"{firm} US Equity" for firm in THREE]
CORPS = ["Alder Corp. (ALDE-US)", "Birch Corp. (BIRC-US)", "Cedar Corp. (CEDA-US)"]
SIX = ["Alder Bank", "Birch Insurance", "Cedar Trust", "Dogwood Capital", "Elm Group"]
SIX += ["Fir Holdings"]
YEAR, HALF = ("2021-01-05", "2022-01-14"), ("2021-01-05", "2021-06-18")
USUAL = 0, "2021-02-04", 0.270411


def fault(number):
    return next((Path(__file__).parent / "faults").glob(f"{number:02}_*"))


@pytest.mark.parametrize(
    ("number", "firms", "span", "cell", "market", "note"),
    [
        (1, FOUR, YEAR, USUAL, None, ["BIRCH", "2021-08-02", "2021-08-05"]),
        (2, THREE, YEAR, (1, "2021-02-04", 1.002689), None, []),
        (3, [name.upper() for name in BLOOMBERG], (YEAR[0], "2021-04-09"),
         (2, "2021-02-04", 1.071439), None, ["Sector Data", "Left out"]),
        (4, BLOOMBERG, YEAR, USUAL, None, ["Left out", "Dividend Yield"]),
        (5, THREE, ("2016-02-29", "2020-12-31"), (0, "2017-12-29", -0.013501), "SPX Index",
         ["market index"]),
        (6, CORPS, YEAR, USUAL, "S&P 500", ["kept as drivers", "Treasury"]),
        (7, THREE, YEAR, USUAL, None, ["DOGWD"]),
        (9, FOUR, YEAR, USUAL, None, ["Unusable", "CEDAR"]),
        (10, BLOOMBERG, YEAR, USUAL, None, ["Left out", "USGGT10Y"]),
        (11, ["ALDR3", "BRCH4", "CEDR3", "DOGW11"], YEAR, USUAL, None, []),
        (12, THREE, HALF, USUAL, None, ["adjusted_close", "0 throughout"]),
        (13, THREE, HALF, USUAL, None, ["Short history"]),
        (14, FOUR, ("2016-02-01", "2020-12-01"), (0, "2017-12-01", -0.213482), None,
         ["2020-12-10", "left out"]),
        (15, FOUR, YEAR, USUAL, None, []),
    ],
)  # fmt: skip
def test_the_right_reading(number, firms, span, cell, market, note):
    panel = fq.read_panel(fault(number))
    assert list(panel.returns) == firms
    assert tuple(panel.returns.index[[0, -1]].strftime("%Y-%m-%d")) == span
    assert panel.returns.loc[cell[1], firms[cell[0]]] == pytest.approx(cell[2], abs=1e-6)
    assert getattr(panel.market, "name", None) == market
    assert noted(panel, *note) if note else not panel.notes


def test_a_vendors_mark_is_not_shown():
    panel = fq.read_panel(fault(10))
    assert [panel.label(firm) for firm in panel.returns] == THREE


def test_days_in_pounds_are_kept_until_asked():
    kept, without = (fq.read_panel(fault(1), leave_out_flagged=flag) for flag in (False, True))
    assert kept.returns.loc["2021-08-02", "BIRCH"] == pytest.approx(-0.489655 - 100 * np.log(100))
    gone = without.returns.isna().stack()
    assert list(gone.index[gone]) == [
        (day, "BIRCH") for day in pd.date_range("2021-08-02", periods=4)
    ]
    assert noted(without, "Left out as asked", "BIRCH") and len(without.notes) == 1


def test_folders_read_the_same_unpacked(tmp_path):
    zipfile.ZipFile(fault(2)).extractall(tmp_path)
    for source in (tmp_path, tmp_path / "Data", sorted(tmp_path.rglob("*.csv"))):
        assert fq.read_panel(source).returns.equals(fq.read_panel(fault(2)).returns)


def test_a_sheet_of_each_workbook_can_be_chosen():
    own, sector = (fq.read_panel(fault(3), sheet=name) for name in ("Price Data", "Sector Data"))
    assert own.returns.equals(fq.read_panel(fault(3)).returns)
    assert list(sector.returns) == list(own.returns)
    assert sector.returns.iloc[0, 0] == pytest.approx(100 * np.log(50.3 / 50.37))


def test_cumulative_returns_are_asked_about():
    with pytest.raises(Question, match="cumulative") as question:
        fq.read_panel(fault(8))
    assert "cumulative" in question.value.choices
    returns = fq.read_panel(fault(8), kind="cumulative").returns
    assert (list(returns), tuple(returns.index[[0, -1]].astype(str))) == (FOUR, YEAR)
    assert returns.loc["2021-02-04", "ALDER"] == pytest.approx(0.670385, abs=1e-6)


def test_an_unusable_series_can_be_left_out_whole():
    assert list(fq.read_panel(fault(9), leave_out_flagged=True).returns) == [*FOUR[:2], "DOGWD"]


def test_prices_and_reversed_dates_are_refused_in_python():
    prices = pd.read_csv(fault(15), index_col=0, parse_dates=True)
    with pytest.raises(fq.InputError, match="prices"):
        fq.walk_forward(prices.sort_index(), 0.05, "paper", 100, 100, 50)
    with pytest.raises(fq.InputError):
        fq.lagged_design(100 * np.log(prices).diff(-1).dropna())


def test_a_crash_on_the_last_day_is_named_but_is_no_error():
    panel = fq.read_panel(fault(16), leave_out_flagged=True)
    assert noted(panel, "Alder Bank", "−94% on 2020-12-01")
    assert "−94% on 2020-12-01" in quality.caution(panel, ["Alder Bank"])
    assert tables.firms(panel).rows.loc["Alder Bank", "Worst (%)"] == pytest.approx(-94, abs=0.01)


def test_a_doubled_price():
    panel = fq.read_panel(fault(17))
    (found,) = quality.findings(panel.returns)
    assert found[:3] == ("Possible wrong price", "Alder Bank", pd.Timestamp("2020-11-25"))
    assert "Alder Bank" in quality.caution(panel, SIX) and not quality.caution(panel, SIX[1:])
    assert not quality.caution(quality.leave_out(panel), SIX)


@pytest.mark.parametrize(
    ("number", "name", "market"), [(18, "US 10Y yield", None), (19, "^TNX", "^GSPC")]
)
def test_a_yield_is_neither_firm_nor_market(number, name, market):
    panel = fq.read_panel(fault(number))
    assert list(panel.returns) == SIX and noted(panel, "Left out", name)
    assert getattr(panel.market, "name", None) == market
    assert list(fq.read_panel(fault(number), keep=name).returns) == [*SIX, name]


@pytest.mark.parametrize(("number", "cause"), [(20, "no rows"), (21, "names are missing")])
def test_a_refusal_names_the_cause(number, cause):
    with pytest.raises(fq.InputError, match=cause):
        fq.read_panel(fault(number))
    with pytest.raises(fq.InputError, match=cause):
        fq.read_panel(fault(15), fault(number))
