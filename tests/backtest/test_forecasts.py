from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import mean_pinball_loss

import fmqr_core as fq
from fmqr_core.backtest.forecasts import backtest
from fmqr_core.backtest.walk import FORECASTERS, Forecasts, walk
from fmqr_core.questions.backtest.findings import verdict
from fmqr_core.risk.windows import Schedule


def scored(returns, forecasts):
    return backtest(returns, forecasts, Schedule(100, 100, 100))


def flat(name, returns, quantile, tau=0.01):
    table = pd.DataFrame(quantile, returns.index[100:], returns.columns)
    return Forecasts(FORECASTERS[name], tau, table, {})


def test_each_firm_is_scored_on_its_own_returns(ragged):
    score = scored(ragged, [flat("ewma", ragged, -4.0)]).scores["ewma"]
    known = [ragged[firm].iloc[100:].dropna() for firm in ragged]
    losses = [mean_pinball_loss(own, np.full(len(own), -4.0), alpha=0.01) for own in known]
    assert score.firms["loss"].tolist() == pytest.approx(losses)
    assert score.loss == pytest.approx(np.mean(losses))
    assert score.breach_rate == pytest.approx((pd.concat(known) < -4).mean())
    later = ragged.iloc[100:]
    daily = (later < -4).sum(axis="columns") / later.count(axis="columns")
    assert score.daily["breach_rate"].tolist() == pytest.approx(daily.tolist())


def test_the_upper_tail_mirrors_the_lower(ragged):
    lower = scored(ragged, [flat("ewma", ragged, -4.0)])
    upper = scored(-ragged, [flat("ewma", ragged, 4.0, tau=0.99)])
    pd.testing.assert_frame_equal(upper.scores["ewma"].firms, lower.scores["ewma"].firms)


def test_the_basel_light_needs_250_days_at_one_percent(ragged):
    def zones(returns, tau):
        return scored(returns, [flat("ewma", returns, -99.0, tau)]).scores["ewma"].zones

    weekly = ragged.set_axis(pd.date_range("2010-01-01", periods=400, freq="W"))
    assert zones(ragged, 0.01) == {"green": 4, "yellow": 0, "red": 0}
    assert zones(ragged, 0.05) == zones(weekly, 0.01) == {}


def test_returns_that_one_model_lacks_count_for_none_and_are_reported(returns):
    whole, partial = flat("forecast", returns, -4.0), flat("garch", returns, -4.0)
    partial.quantiles.iloc[:120, 0] = np.nan
    result = scored(returns, [whole, partial, flat("ewma", returns, np.nan)])
    assert list(result.scores) == ["forecast", "garch"]
    assert result.scores["forecast"].firms["forecasts"].tolist() == [180, *[300] * 5]
    assert result.relative_loss("forecast") == 1
    assert result.notes[0].startswith("EWMA is left out")
    assert result.notes[1].startswith("120 returns of Firm 0")


def test_nothing_to_score_is_refused(returns):
    with pytest.raises(fq.InputError, match="No return could be forecast"):
        scored(returns, [flat("ewma", returns, np.nan)])


@pytest.mark.parametrize(
    ("ours", "theirs", "start", "end"),
    [
        (-7.0, -50.0, "Forecast model won", "(EWMA), which is more than noise."),
        (-50.0, -7.0, "EWMA won", "our models (Forecast model), which is more than noise."),
    ],
)
def test_the_verdict_names_the_winner_also_when_it_is_not_ours(returns, ours, theirs, start, end):
    levels = {"paper": -90.0, "historical": -80.0, "forecast": ours, "ewma": theirs}
    result = scored(returns, [flat(name, returns, level) for name, level in levels.items()])
    assert result.benchmark == "ewma"
    assert verdict(result).startswith(start)
    assert verdict(result).endswith(end)


def test_no_winner_is_named_between_forecasters_that_differ_by_noise(returns):
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(40):
        levels = {name: rng.uniform(-6, -4, (300, 1)) for name in ("forecast", "ewma")}
        one = returns.iloc[:, :1]
        verdicts.append(verdict(scored(one, [flat(n, one, q, 0.05) for n, q in levels.items()])))
    undecided = [words for words in verdicts if words.startswith("No clear winner")]
    assert len(undecided) >= 35
    assert not any("won" in words for words in undecided)


def test_the_shortfall_is_scored_on_the_returns_that_breached(returns):
    ours = flat("forecast", returns, -4.0, 0.025)
    ours = replace(ours, shortfalls=ours.quantiles * 1.5)
    result, later = scored(returns, [ours, flat("paper", returns, -4.0, 0.025)]), returns.iloc[100:]
    score, breaches = result.scores["forecast"], later[later < -4]
    assert score.shortfall_ratio == pytest.approx(breaches.mean(axis=None) / -6)
    joint = (later < -4) * (-4 - later) / (0.025 * 6) + 4 / 6 + np.log(6) - 1
    assert score.fissler_ziegel == pytest.approx(joint.mean(axis=None))
    expected = stats.ttest_1samp(breaches["Firm 5"].dropna() / -6, 1).statistic
    assert score.firms["mcneil_frey"]["Firm 5"] == pytest.approx(expected)
    assert np.isnan(result.scores["paper"].fissler_ziegel)


def test_us20_gives_the_documented_losses(real_data):
    real_data("us20")
    returns, schedule = (
        fq.load_dataset("us20").returns.drop(columns="LEH"),
        Schedule(1250, 1250, 250),
    )
    known = {"historical": 0.1161, "ewma": 0.0979, "filtered": 0.0955, "garch": 0.0922}
    walks = [walk(returns, FORECASTERS[name], [0.01], schedule)[0] for name in ("forecast", *known)]
    result = backtest(returns, walks, schedule)
    assert {name: result.scores[name].loss for name in known} == pytest.approx(known, abs=6e-5)
    assert result.relative_loss("forecast") <= 0.99
    assert 0.008 <= result.scores["forecast"].breach_rate <= 0.013


@pytest.mark.parametrize(
    ("name", "best", "most"), [("paper", 0.0758, 0.95), ("us221", 0.0742, 0.95)]
)
def test_the_forecast_model_beats_the_best_baseline_on_many_firms(real_data, name, best, most):
    """`best` is the better of GJR-GARCH-t and filtered simulation, which take minutes to rerun."""
    folder = real_data(name)
    panel = fq.load_dataset(name) if name == "paper" else fq.read_panel(folder / "adj_close.csv.gz")
    returns = panel.returns.dropna(axis="columns")
    forecasts = walk(returns, FORECASTERS["forecast"], [0.01], Schedule(1250, 1250, 250))
    score = backtest(returns, forecasts, Schedule(1250, 1250, 250)).scores["forecast"]
    assert len(score.firms) == {"paper": 230, "us221": 127}[name]
    assert not forecasts[0].troubles
    assert score.loss <= most * best
    assert 0.008 <= score.breach_rate <= 0.013
