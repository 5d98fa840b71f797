"""A file read as of a date gives what the same file gives when it ends on that date."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fmqr_core as fq
from fmqr_core.panel import quality
from tests.sources.files.test_planted import market_of, read

KINDS = Path(__file__).parent / "kinds"


def assert_same(late, early):
    pd.testing.assert_frame_equal(late.returns, early.returns, check_like=True, check_freq=False)
    assert late.notes == early.notes
    assert quality.findings_of(late) == quality.findings_of(early)


@pytest.mark.parametrize("flag", [False, True])
def test_a_fall_is_not_flagged_by_its_later_recovery(flag, tmp_path):
    full, cut = (
        fq.read_panel(KINDS / f"ahead_{name}.csv", leave_out_flagged=flag)
        for name in ("full", "cut")
    )
    assert "2023-04-28" in " ".join(full.notes)
    reopened = fq.read_panel(fq.save_project(full, tmp_path / "kept.fmqr"))
    for panel in (full, reopened):
        assert_same(panel.as_of("2023-04-24"), cut)


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(-3, 16), st.booleans())
def test_no_later_row_changes_a_return_a_flag_or_a_note(seed, after, flag):
    prices, random = market_of(seed, 300)
    at = 260 + random.integers(-6, 7, 6)
    prices.iloc[at[0] : at[0] + 4, 0] *= 0.6  # wrong prices
    prices.iloc[at[1] :, 1] /= 2  # a split
    prices.iloc[at[2] :, 2] = prices.iloc[at[2], 2]  # padding after a failure
    prices.iloc[at[3] - 12 : at[3], 3] = np.nan  # a suspension
    prices.iloc[at[4], 4] = 0
    prices.iloc[at[5]] = prices.iloc[at[5] - 1]  # a holiday that was filled in
    day = prices.index[260 + after]
    assert_same(
        read(prices, leave_out_flagged=flag).as_of(day), read(prices[:day], leave_out_flagged=flag)
    )


@pytest.mark.parametrize("start", ["2022-06-01", "2023-04-03"])
def test_the_first_date_changes_no_market_value(start):
    panel = fq.read_panel(KINDS / "from_prices.csv", KINDS / "from_facts.csv")
    later = panel.select(start=start)
    assert later.latest.loc["A", "market_value"] == pytest.approx(23_739, abs=1)
    dates = later.returns.index
    np.testing.assert_allclose(
        later.known(dates)["market_value"], panel.known(dates)["market_value"]
    )
