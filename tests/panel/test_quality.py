import numpy as np
import pandas as pd
import pytest

from fmqr_core.panel.quality import findings, quality_notes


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
