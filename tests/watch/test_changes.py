"""Alerts, against planted events and the public forecast."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.panel.facts import Facts

FIRMS = [f"F{number:02}" for number in range(50)]


@pytest.fixture(scope="module")
def calm():
    """Heavy tails and a common move. Its last day is a small one."""
    rng = np.random.default_rng(3)
    values = 0.7 * rng.standard_t(5, (700, 1)) + rng.standard_t(5, (700, 50))
    values[-1] *= 0.3
    return pd.DataFrame(values, pd.bdate_range("2021-01-04", periods=700), FIRMS)


def planted(returns, firms, move, row=-1):
    returns = returns.copy()
    returns.loc[returns.index[row], firms] = move
    return returns


def test_a_calm_day_has_no_alert_but_all_the_columns(calm):
    alerts = fq.what_changed(calm)
    assert alerts.empty
    assert {"firm", "kind", "date", "message"} <= {*alerts.columns}


def test_a_fall_is_one_alert_with_the_figures_of_the_forecast(calm):
    returns = planted(calm, ["F07"], -30.0)
    (alert,) = fq.what_changed(returns).itertuples()
    then, now = (-fq.forecast_tails(one)["quantile"]["F07"] for one in (returns[:-1], returns))
    assert (alert.firm, alert.kind, alert.date) == ("F07", "fall", returns.index[-1])
    assert (alert.move, alert.risk_then, alert.risk_now) == pytest.approx((-30, then, now))
    assert alert.gravity == pytest.approx(30 / then)
    assert f"F07 fell 25.9%, {np.expm1(-0.3) / np.expm1(-then / 100):.1f} times" in alert.message


def test_the_second_day_of_a_run_is_an_alert_though_the_forecast_has_grown(calm):
    returns = planted(calm, ["F07"], -45.0, row=-2)
    returns.iloc[-6:-2, 7] = -15.0
    risk = -fq.forecast_tails(returns[:-1])["quantile"]["F07"]
    assert 1.3 * risk > 22.4  # the loss of a fifth
    beyond, within = (fq.what_changed(planted(returns, ["F07"], -x * risk)) for x in (1.3, 0.9))
    assert beyond[["firm", "kind"]].to_numpy().tolist() == [["F07", "fall"]]
    assert "fall" not in within["kind"].tolist()


def test_a_sell_off_is_one_alert_and_only_a_far_worse_firm_stands_apart(calm):
    returns = planted(planted(calm, FIRMS, -10.0), ["F07"], -90.0)
    alerts = fq.what_changed(returns).query("kind != 'factor'")
    assert alerts[["firm", "kind"]].to_numpy().tolist() == [["F07", "fall"], [None, "sell-off"]]
    assert sorted(alerts["firms"].iloc[1]) == FIRMS


def test_one_sector_s_sell_off_is_named_after_it(calm):
    sectors = pd.DataFrame({"sector": ["Insurers"] * 6 + ["Banks"] * 44}, FIRMS)
    alerts = fq.what_changed(fq.Panel(planted(calm, FIRMS[:6], -12.0), Facts(sectors)))
    (message,) = alerts.query("kind != 'factor'")["message"]
    assert "6 firms in Insurers" in message


def test_since_reaches_back_to_an_earlier_fall_and_a_firm_that_has_gone(calm):
    returns = planted(calm, ["F07"], -40.0, row=-8)
    returns.iloc[-12:, 9] = np.nan
    assert "F07" not in fq.what_changed(returns)["firm"].tolist()
    alerts = fq.what_changed(returns, since=returns.index[-15].date())
    assert alerts.iloc[0][["firm", "kind", "date"]].tolist() == ["F07", "fall", returns.index[-8]]
    assert alerts.query("kind == 'gone'")["firm"].tolist() == ["F09"]


def test_a_rise_is_an_alert_for_whoever_is_short(calm):
    returns = planted(calm, ["F07"], 20.0)
    long, short = (
        fq.what_changed(returns, weights=pd.Series({"F07": side, "F08": 0.5})) for side in (1, -1)
    )
    lost = -np.expm1(returns.iloc[-1] / 100)[["F07", "F08"]] @ [-100, 50]
    assert f"portfolio lost {lost:.1f}%" in " ".join(short["message"])
    assert "portfolio lost" not in " ".join(long["message"])


def test_a_driver_s_jump_is_given_in_its_unit(calm):
    moves = pd.DataFrame({"UST10Y": 5 * calm["F00"].to_numpy()[::-1]}, calm.index)
    panel = replace(fq.Panel(calm), drivers=planted(moves, ["UST10Y"], 60.0))
    (alert,) = fq.what_changed(panel).itertuples()
    assert alert.kind == "driver"
    assert "UST10Y rose 60 bp" in alert.message


@pytest.mark.parametrize(
    ("since", "cause"),
    [("2030-01-01", "nothing is known after"), ("1999-01-01", "there are 0"), ("soon", "no date")],
)
def test_a_date_that_cannot_be_compared_with_is_refused(calm, since, cause):
    with pytest.raises(fq.InputError, match=cause):
        fq.what_changed(calm, since)


def test_the_back_test_counts_few_alerts_and_finds_a_planted_one(calm):
    test = fq.backtest_alerts(planted(calm, ["F07"], -40.0, row=500))
    assert test.counts.loc[calm.index[500], "fall"] == 1
    each = test.counts.sum(axis="columns")
    assert each.mean() < 0.5
    assert (each <= 1).mean() > 0.9
    # Ten independent days, each with one chance in a hundred.
    assert test.scores["breached"]["any"] == pytest.approx(1 - 0.99**10, abs=0.03)


def test_the_back_test_s_alerts_do_not_depend_on_later_days(calm):
    whole, cut = (fq.backtest_alerts(one).counts for one in (calm, calm[:600]))
    assert cut.sum(axis=None) > 0
    pd.testing.assert_frame_equal(whole.loc[cut.index[:-1]], cut[:-1])


def test_the_run_on_silicon_valley_bank_leads_that_evening(real_data):
    panel = fq.read_panel(real_data("banks2023") / "prices.csv.gz")
    assert fq.what_changed(panel.as_of("2023-03-09"))["firm"][0] == "SIVB"
    assert "PACW" in fq.what_changed(panel.as_of("2023-03-10"))["firm"].tolist()
    assert fq.what_changed(panel.as_of("2017-06-14")).empty
