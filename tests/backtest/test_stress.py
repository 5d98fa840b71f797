import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import QuantileRegressor

import fmqr_core as fq
from fmqr_core.backtest.stress import backtest_stress, pairwise_covar
from fmqr_core.questions.contagion.backtest import stress_backtest_section
from tests.linked import one_factor, ragged

PANEL = ragged(one_factor(600, 8))


@pytest.fixture(scope="module")
def result():
    return backtest_stress(PANEL)


def test_pairwise_covar_is_the_quantile_regression_on_the_sender():
    returns = PANEL.returns[:150].dropna(subset="Firm 8")
    found = pairwise_covar(returns[["Firm 1", "Firm 7"]], returns["Firm 8"], -6.0, 0.05)
    for firm, quantile in found.items():
        both = returns[["Firm 8", firm]].dropna().to_numpy()
        line = QuantileRegressor(quantile=0.05, alpha=0).fit(both[:, :1], both[:, 1])
        assert quantile == pytest.approx(line.predict([[-6.0]])[0], abs=0.01)


def test_each_case_is_a_shock_foretold_from_the_rows_before_it(result):
    returns = PANEL.returns
    for (day, sender), cases in list(result.cases.groupby(["date", "sender"]))[::4]:
        past, shock = returns[returns.index < day], returns[sender][day]
        assert shock < -2.5 * np.sqrt((past[sender] ** 2).ewm(alpha=0.06).mean().iloc[-1])
        table = fq.stress_test(past.tail(result.window), {sender: shock})
        assert cases["stress"].tolist() == pytest.approx(table["quantile"][cases["firm"]].tolist())
        assert cases["actual"].tolist() == returns.loc[day, cases["firm"]].tolist()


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
    assert scores["relative"]["stress"] < 0.85
