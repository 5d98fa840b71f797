"""A past period on today's holdings, against sums made with pandas alone."""

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.risk.replay import period_named

DEMO = fq.load_dataset("demo")
RETURNS = DEMO.returns.iloc[:, ::4]
START, END = "2017-03-01", "2017-09-29"


def test_a_portfolio_is_bought_and_held_with_its_shorts_and_cash():
    weights = pd.Series([0.9, 0.4, -0.5], RETURNS.columns[[0, 5, 20]])
    prices = np.exp(RETURNS[weights.index].cumsum() / 100)
    shares = weights / prices.loc["2017-02-28"]
    value = (prices.loc["2017-02-28":END] * shares).sum(axis="columns") + 1 - weights.sum()

    result = fq.replay(RETURNS, START, END, weights)
    np.testing.assert_allclose(result.path.iloc[:, 0], 100 * np.log(value[1:]), atol=1e-9)
    figures = result.summary().iloc[0]
    assert figures["worst_day"] == pytest.approx(100 * np.log(value).diff().min())
    assert figures["worst_date"] == value.pct_change().idxmin()
    assert figures["deepest_fall"] == pytest.approx(100 * np.log(value / value.cummax()).min())
    assert not result.estimated.any()


def test_a_short_can_lose_more_than_all():
    returns = pd.DataFrame({"A": [-1.0, 100.0, 50.0]}, pd.bdate_range("2020-01-06", periods=3))
    result = fq.replay(returns, "2020-01-07", "2020-01-08", pd.Series({"A": -1.0}))
    assert result.percent.iloc[-1, 0] == pytest.approx(-100 * np.expm1(1.5))
    assert np.isfinite(result.path).all(axis=None)


def test_unlisted_firms_are_marked_and_estimated_better_than_by_the_mean():
    young, masked = RETURNS.columns[::3], RETURNS.copy()
    masked.loc[:"2018-06-30", young] = np.nan
    result, true = fq.replay(masked, START, END), RETURNS.loc[START:END, young]

    assert list(result.estimated.index[result.estimated]) == list(young)
    mean = masked.loc[START:END].mean(axis="columns")
    error = (result.path[young].diff() - true).abs().mean(axis=None)
    assert error < true.sub(mean, axis="index").abs().mean(axis=None)
    weights = pd.Series([1.5, -0.5], RETURNS.columns[[1, 0]])
    assert fq.replay(masked, START, END, weights).summary()["estimated"].iloc[0] == 0.25


def test_real_returns_count_wherever_there_are_some():
    (late, failed, resting), returns = RETURNS.columns[:3], RETURNS.copy()
    returns.loc[:"2017-05-31", late] = returns.loc["2017-06-01":, failed] = np.nan
    returns.loc[START, resting] = np.nan
    result = fq.replay(returns, START, END)

    assert list(result.estimated.index[result.estimated]) == [late]
    np.testing.assert_allclose(
        result.path[late].diff()["2017-06-01":], returns.loc["2017-06-01":END, late]
    )
    assert result.path[failed].iloc[-1] == pytest.approx(returns.loc[START:, failed].sum())


def test_the_table_of_crises_agrees_with_each_replay_and_marks_a_part():
    panel = DEMO.as_of("2021-06-30")
    table = fq.replay_crises(panel)
    growth = np.exp(panel.returns["2021-05-03":].sum() / 100)
    assert list(table["whole"]) == [True, False]
    assert table["total"].iloc[1] == pytest.approx(100 * np.log(growth.mean()))
    assert table["costliest"].iloc[1] == growth.idxmin()
    assert (
        period_named(panel, "southland").end
        == period_named(panel, "2021").end
        == table["end"].iloc[1]
    )


@pytest.mark.parametrize(
    ("start", "end", "cause"),
    [
        ("2019-09-02", "2019-09-16", "after the last date in use, 2019-09-13"),
        ("2008-01-01", "2015-01-01", "before the first date in use"),
        ("2019-09-07", "2019-09-08", "no returns from"),
        ("2019-09-09", "2019-09-02", "after its end"),
        ("soon", "2019-09-02", "no date"),
    ],
)
def test_a_period_outside_the_data_is_refused(start, end, cause):
    with pytest.raises(fq.InputError, match=cause):
        fq.replay(DEMO.as_of("2019-09-13"), start, end)
