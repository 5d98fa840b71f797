import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import fmqr_core as fq
from fmqr_core.backtest.forecasts import backtest
from fmqr_core.backtest.walk import FORECASTERS, walk
from fmqr_core.risk.windows import Schedule

SCHEDULE = Schedule(start=200, window=150, step=100)
WEIGHTS = pd.DataFrame([[1 / 6] * 6, [0.9, 0, 0, 0.6, -0.5, 0]]).add_prefix("Firm ")


def quantiles(returns, name, schedule=SCHEDULE, **options):
    both = walk(returns, FORECASTERS[name], [0.05, 0.95], schedule, **{"workers": 1} | options)
    return pd.concat([tail.quantiles for tail in both], axis="columns")


def tails(returns, name, schedule, weights=None):
    """The quantiles and any shortfalls, of both tails."""
    both = walk(returns, FORECASTERS[name], [0.05, 0.95], schedule, workers=1, weights=weights)
    tables = [table for tail in both for table in (tail.quantiles, tail.shortfalls)]
    return pd.concat(tables, axis="columns")


@pytest.mark.parametrize(
    ("name", "weights"), [*((name, None) for name in FORECASTERS), ("forecast", WEIGHTS)]
)
@pytest.mark.parametrize(("row", "window"), [(200, 150), (263, 150), (300, None)])
def test_no_forecast_looks_ahead(ragged, simulate, name, weights, row, window):
    schedule, day = Schedule(200, window, 100), ragged.index[row]
    changed = ragged.copy()
    changed.iloc[row:] = (1e4 if weights is None else 5) * simulate(seed=9).iloc[row:]
    changed.iloc[row:, 4], changed.iloc[row:, 5] = 0.0, np.nan

    # Windows that begin later say nothing of this day.
    before, after = (
        tails(one.iloc[: row // 100 * 100 + 100], name, schedule, weights)
        for one in (ragged, changed)
    )
    assert before.loc[day].count() >= 8
    assert_frame_equal(after.loc[:day], before.loc[:day], check_exact=True)
    assert not after.iloc[row - 199 :].equals(before.iloc[row - 199 :])


@pytest.mark.parametrize("every", ["B", "W", "ME"])
def test_later_rows_and_their_dates_change_no_forecast(ragged, every):
    ragged.index = pd.date_range("1980-01-01", periods=400, freq=every)
    whole, cut = (tails(one, "forecast", SCHEDULE, WEIGHTS) for one in (ragged, ragged.iloc[:263]))
    assert_frame_equal(cut, whole.iloc[:63], rtol=1e-5)


@pytest.mark.parametrize(("window", "first"), [(150, 150), (None, 1)])
def test_a_window_is_the_public_fit_on_the_rows_before_it(returns, window, first):
    forecasts = fq.walk_forward(returns, 0.1, "paper", start=200, window=window, step=100)
    X, Y = fq.lagged_design(returns)
    training = returns.index[first:300]
    X_past, Y_past = X.loc[training], Y.loc[training]
    fit = fq.fit(X_past, Y_past, 0.1, fq.pivotal_lambda(X_past, Y_past, 0.1))
    assert fit.rank
    assert forecasts.index.equals(returns.index[200:])
    assert forecasts.columns.equals(returns.columns)
    assert_allclose(forecasts.iloc[100:], fit.predict(X.iloc[-100:]))


@pytest.mark.parametrize("name", ["forecast", "garch"])
def test_one_core_many_cores_and_a_cluster_agree(ragged, dask_scheduler, name):
    alone = quantiles(ragged, name)
    assert_frame_equal(quantiles(ragged, name, workers=2), alone, rtol=1e-9)
    assert_frame_equal(quantiles(ragged, name, scheduler=dask_scheduler), alone, rtol=1e-9)


@pytest.mark.parametrize("name", ["forecast", "paper"])
def test_every_firm_with_a_past_has_a_forecast(ragged, name):
    (forecasts,) = walk(ragged, FORECASTERS[name], [0.05], SCHEDULE)
    has_past = ragged.notna().cummax().shift(fill_value=False).iloc[200:]
    assert_frame_equal(forecasts.quantiles < 0, has_past)
    borrowed = {"used the median firm's fit for a short history": "in 2 of 2 windows, for Firm 1"}
    assert forecasts.troubles == (borrowed if name == "paper" else {})


@pytest.mark.parametrize("name", ["forecast", "garch"])
def test_forecasts_come_in_the_unit_of_the_returns(returns, name):
    assert_frame_equal(100 * quantiles(returns / 100, name), quantiles(returns, name), rtol=0.02)


@pytest.mark.parametrize("tau", [0.05, 0.95])
def test_the_forecast_model_keeps_its_promise_and_beats_plain_history(simulate, tau):
    returns = simulate(rows=2500, firms=12)
    schedule, names = Schedule.usual(2500), ("forecast", "historical")
    walks = [walk(returns, FORECASTERS[name], [tau], schedule)[0] for name in names]
    result = backtest(returns, walks, schedule)
    assert result.scores["forecast"].breach_rate == pytest.approx(0.05, abs=0.012)
    assert result.scores["forecast"].shortfall_ratio == pytest.approx(1, abs=0.08)
    assert result.winner == "forecast"
    assert result.compare("forecast").p_value < 0.05


def test_a_short_array_of_one_firm_needs_no_schedule(returns):
    forecasts = fq.walk_forward(returns.to_numpy()[:60, 0], 0.05)
    assert forecasts.index.tolist() == list(range(30, 60))
    assert forecasts.notna().all(axis=None)


def test_a_fit_that_did_not_converge_warns(returns):
    with pytest.warns(fq.ConvergenceWarning, match="did not converge in 1 of 1 window"):
        fq.walk_forward(returns, 0.05, "published")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tau": 1}, "between 0 and 1"),
        ({"model": "best"}, "no model 'best'"),
        ({"measure": "mean"}, "measure must be"),
        ({"model": "paper", "measure": "shortfall"}, "quantiles only"),
        ({"start": 400}, "only 400 rows"),
        ({"start": 100.5}, "start must be"),
        ({"window": 5}, "window must be"),
        ({"step": 0}, "step must be"),
    ],
)
def test_bad_options_are_refused(returns, options, message):
    with pytest.raises(fq.InputError, match=message):
        fq.walk_forward(returns, **{"tau": 0.05} | options)


def test_dates_that_run_backwards_are_refused(returns):
    with pytest.raises(fq.InputError, match="oldest to newest"):
        fq.walk_forward(returns[::-1], 0.05)


def test_any_other_model_is_fitted_to_the_portfolios_own_returns(returns):
    own = 100 * np.log1p(np.expm1(returns / 100) @ WEIGHTS.T)
    found = fq.walk_forward(returns, 0.05, "ewma", weights=WEIGHTS)
    assert_frame_equal(found, fq.walk_forward(own, 0.05, "ewma"))


@pytest.mark.filterwarnings("ignore::fmqr_core.ConvergenceWarning")
@pytest.mark.parametrize(
    ("model", "released"),
    [
        ("paper", [-0.8659, -1.3259, -1.4169, -1.1399, -1.5357, -1.9931]),
        ("published", [-0.8545, -1.2958, -1.3617, -1.1231, -1.556, -1.9354]),
    ],
)
def test_the_papers_models_forecast_what_the_release_did(ragged, model, released):
    """Each firm's mean forecast, from release 3b31c29."""
    found = fq.walk_forward(ragged, 0.05, model, start=200, window=150, step=100, workers=1)
    assert found.mean().tolist() == pytest.approx(released, rel=1e-3)
