import numpy as np
import pytest
from scipy import stats

import fmqr_core as fq
from fmqr_core.backtest.ranking import backtest_ranking, beta
from fmqr_core.questions.ranking.backtest import ranking_backtest_section
from tests.linked import one_factor, ragged


def test_a_score_is_the_rank_correlation_with_the_losses_that_followed():
    returns = one_factor(1500, 12).returns
    returns *= np.random.default_rng(0).uniform(0.7, 1.4, 12)
    test = backtest_ranking(returns, rivals={"Beta": beta})
    assert list(test.scores.index) == list(returns.index[[749, 999, 1249]])

    future, followed = returns.iloc[1000:1250].rolling(2).sum().dropna(), []
    for firm in future:
        others = future.drop(columns=firm).mean(axis="columns")
        followed.append(-future[firm][others <= others.quantile(0.05)].mean())
    loss = fq.rank_exposure(returns.iloc[250:1000], intervals=False)["loss"]
    assert test.expected.iloc[1].to_numpy() == pytest.approx(loss)
    assert test.scores["Ranking"].iloc[1] == pytest.approx(stats.spearmanr(loss, followed)[0])


def test_own_volatility_is_fooled_by_wild_firms_that_move_alone_and_the_ranking_is_not():
    noise = 4 * np.random.default_rng(3).normal(size=(3, 800))
    panel = fq.Panel(ragged(one_factor(800, 30)).returns.assign(A=noise[0], B=noise[1], C=noise[2]))
    test = backtest_ranking(panel)
    means = test.scores.mean()
    assert means["Ranking"] > 0.8 > max(means["Own volatility"], means["First loading"])
    assert test.expected[["Firm 2", "Firm 3"]].notna().to_numpy().tolist() == [
        [False, True],  # the third firm fails within the first test year, and still counts
        [True, False],
    ]
    section = ranking_backtest_section(panel, test)
    assert f"a rank correlation of {means['Ranking']:.2f}" in section.lead
    assert "With 2 tests, the difference may be chance" in section.lead
    expected = section.charts[1].figure.data[0]["y"]
    assert list(expected) == sorted(expected, reverse=True)


def test_a_ranking_that_loses_is_said_to():
    panel = one_factor(1000, 30)
    test = backtest_ranking(panel, rivals={"The truth": lambda returns, _: np.arange(30.0)})
    assert "less well than its best rival, the truth" in ranking_backtest_section(panel, test).lead


@pytest.mark.parametrize(
    ("panel", "message"),
    [
        (one_factor(499), "needs 500 days of returns"),
        (one_factor(60, step="ME"), "needs 72 months of returns"),
        (one_factor(firms=3), "at least 4 firms"),
        (one_factor(firms=1), "at least 4 firms"),
    ],
)
def test_too_small_a_panel_says_what_is_needed(panel, message):
    with pytest.raises(fq.InputError, match=message):
        backtest_ranking(panel)


@pytest.mark.parametrize(("name", "of_beta"), [("paper", 0.584), ("us20", 0.602)])
def test_beta_scores_as_in_an_independent_calculation_and_the_ranking_leads(
    real_data, name, of_beta
):
    real_data(name)
    returns = fq.load_dataset(name).returns.dropna(axis="columns")
    means = backtest_ranking(returns, rivals={"Beta": beta}).scores.mean()
    assert means["Beta"] == pytest.approx(of_beta, abs=0.001)
    assert means["Ranking"] > means["Beta"] + 0.01
