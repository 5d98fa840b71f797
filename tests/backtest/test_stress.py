import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import QuantileRegressor

import fmqr_core as fq
from fmqr_core.backtest.stress import METHODS, backtest_stress, filtered_covar, pairwise_covar
from fmqr_core.questions.contagion.backtest import stress_backtest_section
from tests.linked import one_factor, ragged

PANEL = ragged(one_factor(600, 8))


@pytest.fixture(scope="module")
def result():
    return backtest_stress(PANEL)


@pytest.mark.parametrize("covar", [pairwise_covar, filtered_covar])
def test_the_rivals_are_quantile_regressions_on_the_sender(covar):
    returns = PANEL.returns[:150]
    found = covar(returns[["Firm 1", "Firm 7"]].to_numpy(), returns["Firm 8"].to_numpy(), -6, 0.05)
    for firm, quantile in zip(["Firm 1", "Firm 7"], found, strict=True):
        x, y = returns[["Firm 8", firm]].dropna().to_numpy().T
        x = np.append(x, -6)[:, None]
        X = x if covar is pairwise_covar else np.hstack([x.clip(max=0), x.clip(0)])
        line = QuantileRegressor(quantile=0.05, alpha=0).fit(X[:-1], y)
        assert quantile == pytest.approx(line.predict(X[-1:])[0], abs=0.01)


def test_each_case_is_a_shock_and_close_to_the_stress_test_of_the_evening_before(result):
    returns = PANEL.returns
    for (day, sender), cases in list(result.cases.groupby(["date", "sender"]))[::4]:
        past, shock = returns[returns.index < day], returns[sender][day]
        assert shock < -2.5 * np.sqrt((past[sender] ** 2).ewm(alpha=0.06).mean().iloc[-1])
        assert cases["actual"].tolist() == returns.loc[day, cases["firm"]].tolist()
        # The walk refits the forecast only now and then.
        fresh = fq.stress_test(past, {sender: shock})["quantile"][cases["firm"]]
        assert cases["stress"].tolist() == pytest.approx(fresh.tolist(), rel=0.1)


def test_no_method_knows_more_of_a_day_than_its_shock(result):
    day, sender = result.cases.iloc[len(result.cases) // 2][["date", "sender"]]
    changed = PANEL.returns.copy()
    changed.loc[day:, changed.columns != sender] *= -3
    known = ["date", "firm", *METHODS]
    before, after = (
        one.cases.loc[
            (one.cases["date"] == day) & (one.cases["sender"] == sender), known
        ].reset_index(drop=True)
        for one in (result, backtest_stress(changed))
    )
    pd.testing.assert_frame_equal(after, before, rtol=1e-5)


def test_the_scores_are_counted_from_the_cases_and_told(result):
    misses = result.cases["actual"] - result.cases["stress"]
    scores, (low, high) = result.scores, result.interval()
    assert scores["breached"]["stress"] == (misses < 0).mean() < scores["breached"]["calm"] / 3
    assert scores["loss"]["stress"] == pytest.approx(
        np.maximum(0.05 * misses, -0.95 * misses).mean()
    )
    assert low < scores["relative"]["stress"] < high
    assert f"breached {(misses < 0).mean():.1%}" in stress_backtest_section(PANEL, result).lead


def test_a_cluster_gives_the_same_cases(result, dask_scheduler):
    shared = backtest_stress(PANEL, scheduler=dask_scheduler)
    pd.testing.assert_frame_equal(shared.cases, result.cases, rtol=1e-4)


def test_a_short_panel_is_refused():
    with pytest.raises(fq.InputError, match="two firms and 200 days"):
        backtest_stress(PANEL.returns[:150])


def test_the_stressed_tails_hold_on_real_shock_days_and_beat_covar(real_data):
    real_data("us20")
    scores = backtest_stress(fq.load_dataset("us20").returns.drop(columns="LEH")).scores
    assert 0.03 < scores["breached"]["stress"] < 0.07 < scores["breached"]["covar"]
    assert scores["loss"]["stress"] < 0.85 * scores["loss"]["covar"]
    assert scores["relative"]["stress"] < 0.95
