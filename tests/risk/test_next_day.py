"""The ranking for the next day, the level of risk, and both on real dates."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fmqr_core as fq
from fmqr_core.measures.closing_times import closing_lags
from fmqr_core.questions.ranking.question import standing
from fmqr_core.questions.request import Request
from fmqr_core.risk import pooled
from fmqr_core.risk.level import risk_level
from fmqr_core.risk.state import RiskState
from fmqr_core.views.section import keyed
from tests.linked import one_factor, ragged


def typical(panel, horizon="day"):
    return fq.rank_exposure(panel, intervals=False, horizon=horizon)["loss"].median()


def level(panel):
    return keyed(standing(Request(panel)).headlines, "level")[0]


def prices_of(folder, name="adj_close.csv.gz"):
    prices = pd.read_csv(folder / name, index_col=0, parse_dates=True)
    return fq.Panel(100 * np.log(prices).diff().iloc[1:])


def test_a_crash_shows_the_same_evening_and_in_the_year_only_slowly():
    calm = one_factor(700).returns
    crashed = calm.copy()
    crashed.iloc[-2:] -= 6
    assert typical(crashed) / typical(calm) > 1.8
    assert typical(crashed, "year") / typical(calm, "year") < 1.3
    assert (level(fq.Panel(crashed)).detail) == "the highest in these data"


def test_the_highest_since_names_a_date_on_which_it_was_higher():
    returns = one_factor(890, 5).returns
    returns.iloc[150:180] *= 5
    returns.iloc[-1] = -8.0
    panel = fq.Panel(returns)
    found = risk_level(panel, fq.exposure_history(panel, horizon="day").loss)
    assert panel.returns.index[175] < found.highest_since < panel.returns.index[230]
    assert typical(panel.as_of(found.highest_since)) > typical(panel)
    assert (
        level(panel).detail
        == f"the highest since {found.highest_since.day} {found.highest_since:%b %Y}"
    )


def test_the_changes_are_the_ranking_as_of_those_dates_and_the_intervals_hold_it():
    panel = ragged(one_factor())
    table = fq.rank_exposure(panel, horizon="day").dropna(subset="loss")
    then = panel.as_of(panel.returns.index[-1] - pd.DateOffset(months=1))
    loss = fq.rank_exposure(then, intervals=False, horizon="day")["loss"][table.index]
    assert_allclose(table["change_month"], table["loss"] - loss, atol=1e-4)
    assert (table["loss_high"] / table["loss_low"]).between(1.05, 2).all()


def test_the_back_test_finds_the_true_order_and_size_under_changing_volatility(simulate):
    test = fq.backtest_ranking(simulate(2000, 12), horizon="day")
    assert list(test.scores) == ["Ranking", "Beta", "EWMA beta", "MES", "Own volatility"]
    assert test.scores["Ranking"].mean() > 0.4
    assert test.realised.mean(axis=None) / test.expected.mean(axis=None) == pytest.approx(1, 0.15)


def test_the_back_test_finds_no_order_without_links():
    apart = pd.DataFrame(np.random.default_rng(0).normal(size=(2000, 30)))
    assert abs(fq.backtest_ranking(apart, horizon="day").scores["Ranking"].mean()) < 0.07


@pytest.mark.parametrize("function", [fq.rank_exposure, fq.exposure_history, fq.backtest_ranking])
def test_an_unknown_horizon_is_refused(function):
    with pytest.raises(fq.InputError, match='"day" or "year"'):
        function(one_factor(), horizon="month")


def test_the_first_week_of_a_crash_reads_as_high_risk(real_data):
    panel = prices_of(real_data("us221"))
    thirty = fq.Panel(panel.returns.iloc[:, :30])
    for day in ("2020-02-28", "2023-03-13"):
        assert level(thirty.as_of(day)).value in ("High", "Very high")
    assert level(thirty.as_of("2017-10-31")).value == "Low"


def test_the_banks_that_failed_in_march_2023_are_among_the_years_first_five(real_data):
    panel = prices_of(real_data("banks2023"), "prices.csv.gz").as_of("2023-03-08")
    first = fq.rank_exposure(panel, intervals=False)["loss"].nlargest(5)
    assert {"SI", "SIVB", "SBNY"} <= set(first.index)


def test_american_firms_keep_the_hours_of_the_american_index(real_data):
    real_data("us20")
    us20 = fq.load_dataset("us20")
    z = RiskState(us20.returns.assign(Index=us20.market)).z
    assert closing_lags(z[:, :-1], z[:, -1]).any(axis=1).mean() < 0.001
    assert (
        not fq.standard_measures(us20.as_of("2008-12-31"))["note"].str.contains("market by").any()
    )


def test_the_measures_and_the_state_find_the_same_late_firms(real_data):
    real_data("paper")
    paper = fq.load_dataset("paper")
    follows = fq.standard_measures(paper)["note"].str.contains("Follows")
    late = pd.Series(RiskState.of(paper).lags[-1] > 0, follows.index)
    assert follows[paper.trading].equals(late[paper.trading])
    assert late[paper.firms["country"] == "Japan"].mean() > 0.9


def test_a_fit_that_did_not_settle_is_said_to(returns, monkeypatch):
    monkeypatch.setattr(pooled, "_MOST_STEPS", 1)
    with pytest.warns(fq.ConvergenceWarning):
        assert "did not converge" in standing(Request(fq.Panel(returns))).cautions[0]
