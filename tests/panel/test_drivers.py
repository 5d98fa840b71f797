"""Drivers: their units, their moves, and how they follow a panel's cuts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.panel.drivers import Driver

DAYS = pd.bdate_range("2020-01-01", periods=60)
WAVE = 1 + 0.1 * np.sin(np.arange(60))


def panel_on(dates=DAYS):
    return fq.Panel(pd.DataFrame({"A": np.cos(np.arange(len(dates)))}, dates))


@pytest.mark.parametrize(
    ("name", "levels", "quote"),
    [
        ("DGS10", 4 * WAVE, "percent"),
        ("^TNX", 4 * WAVE, "percent"),
        ("BAA10Y", 2 * WAVE, "percent"),
        ("DFF", (0.1 * WAVE).round(2), "percent"),
        ("10y yield", 0.04 * WAVE, "fraction"),
        ("iTraxx Main", 80 * WAVE, "bp"),
        ("Slope", WAVE - 1.02 + np.sin(np.arange(60)), "percent"),
        ("VIXCLS", 20 * WAVE, "price"),
        ("Euro exchange rate", WAVE, "price"),
        ("DCOILWTICO", np.r_[20 * WAVE[1:], -37], "price"),
    ],
)
def test_the_unit_is_guessed_from_name_and_values(name, levels, quote):
    driver = Driver.of(pd.Series(levels, DAYS, name=name))
    assert (driver.quote, driver.guessed) == (quote, True)


def test_moves_are_basis_points_or_log_percent_and_a_unit_can_be_corrected():
    levels = pd.DataFrame({"UST10Y": 4 * WAVE, "Mine": 2 * WAVE}, DAYS)
    panel = panel_on().with_drivers(levels)
    assert panel.driver_units == {"UST10Y": "bp", "Mine": "%"}
    np.testing.assert_allclose(panel.drivers["UST10Y"], 100 * levels["UST10Y"].diff())
    np.testing.assert_allclose(panel.drivers["Mine"], 100 * np.log(levels["Mine"]).diff())

    corrected = panel.with_drivers([], {"Mine": "percent"})
    np.testing.assert_allclose(corrected.drivers["Mine"], 100 * levels["Mine"].diff())
    assert not corrected.driver_levels["Mine"].guessed
    assert corrected.full_digest != panel.full_digest != panel_on().full_digest
    with pytest.raises(fq.InputError, match="no unit of a driver"):
        panel.with_drivers([], {"Mine": "feet"})


def test_a_row_takes_the_whole_move_since_the_row_before():
    levels = pd.Series(4 * WAVE, DAYS, name="UST10Y")
    for dates in (DAYS[4::5], DAYS.delete([10, 30])):
        moves = panel_on(dates).with_drivers([levels]).drivers["UST10Y"]
        np.testing.assert_allclose(moves[1:], 100 * levels[dates].diff()[1:])
    assert panel_on().with_drivers([levels[::5]]).drivers.isna().all(axis=None)


def test_cuts_take_the_drivers_with_them():
    panel = panel_on().with_drivers([pd.Series(4 * WAVE, DAYS, name="UST10Y")])
    for cut in (panel.as_of(DAYS[30]), panel.select(DAYS[8], DAYS[30])):
        pd.testing.assert_frame_equal(cut.drivers, panel.drivers.loc[cut.returns.index])
        assert cut.driver_levels["UST10Y"].levels.index[-1] == DAYS[30]


@pytest.mark.parametrize(
    "moves", [[1.0], pd.DataFrame({"A": ["up"]}, DAYS[:1]), pd.DataFrame({"A": 1.0}, DAYS[[0, 0]])]
)
def test_what_is_no_table_of_moves_is_refused(moves):
    with pytest.raises(fq.InputError, match="river"):
        replace(panel_on(), drivers=moves)
