import numpy as np
import pandas as pd
import pytest

from fmqr_core import Panel, load_dataset
from fmqr_core.panel.quality import caution, findings, leave_out, quality_notes


@pytest.fixture
def returns():
    values = np.random.default_rng(0).standard_normal((400, 3))
    return pd.DataFrame(values, pd.bdate_range("2020-01-01", periods=400), ["A", "B", "C"])


def test_sound_returns_and_a_crash_amid_turmoil_give_no_note(returns):
    returns.iloc[98:103, 0] = [-15, 12, -69, -25, 20]
    assert quality_notes(returns) == []


@pytest.mark.parametrize(
    ("rows", "values", "problem", "row"),
    [
        (100, 100 * np.log(1 / 2) + 1, "Possible unadjusted split", 100),
        (100, 100 * np.log(10), "Possible unadjusted split", 100),
        (slice(100, 102), [460, -461], "Possible wrong price", 100),
        (slice(100, 130), 0, "Stale prices", 100),
        (slice(None), 0.1, "Constant series", 0),
        (slice(0, 300), np.nan, "Short history", 300),
    ],
)
def test_a_problem_is_reported_with_firm_and_date(returns, rows, values, problem, row):
    returns.iloc[rows, 1] = values
    assert [found[:3] for found in findings(returns)] == [(problem, "B", returns.index[row])]
    (note,) = quality_notes(returns)
    assert problem in note and "B (" in note and f"{returns.index[row]:%Y-%m-%d}" in note


def test_a_rounded_copy_is_a_duplicate(returns):
    returns["D"] = returns["B"].round(3)[50:]
    (found,) = findings(returns)
    assert found == (
        "Duplicate series",
        "D",
        returns.index[50],
        "same as B from",
        returns.index[-1],
    )


@pytest.mark.parametrize("name", ["us20", "paper"])
def test_real_falls_are_not_called_errors(real_data, name):
    real_data(name)
    panel = load_dataset(name)
    assert not [one for one in findings(panel.returns) if one.is_jump]
    for day in pd.bdate_range("2008-09-05", "2009-01-23", freq="B" if name == "us20" else "10B"):
        assert caution(panel.as_of(day), panel.returns.columns) == ""


def test_rows_without_dates_are_named_by_number(returns):
    returns.iloc[100:102, 1] = [70, -70]
    panel = Panel(returns.reset_index(drop=True))
    assert "+101% on row 100, undone on row 101" in caution(panel, ["B"])
    assert leave_out(panel).returns["B"].count() == 398


def test_an_extreme_move_is_a_caution_only_while_fresh(returns):
    returns.iloc[300, 1] = -85
    panel = Panel(returns)
    assert [one.problem for one in findings(returns)] == ["Extreme move"]
    assert not caution(panel, ["B"]) and leave_out(panel).returns.equals(returns)
    assert "−57%" in caution(panel.as_of(returns.index[301]), ["B"])
