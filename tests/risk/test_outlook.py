"""Each firm's next quantile and shortfall."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import fmqr_core as fq
from fmqr_core.risk import pooled
from fmqr_core.risk.shape import summed, tail_multiples

LEVELS = [0.0001, 0.001, 0.01, 0.0101, 0.025, 0.05, 0.2, 0.49, 0.5, 0.51, 0.8, 0.95, 0.99, 0.9999]


@pytest.mark.parametrize("measure", ["quantile", "shortfall"])
@pytest.mark.parametrize("weights", [None, pd.DataFrame({"Firm 0": [1.3], "Firm 4": [-0.3]})])
def test_tomorrows_tail_is_what_the_back_test_would_have_forecast(ragged, measure, weights):
    ragged = ragged.drop(columns="Firm 2")
    walked = fq.walk_forward(ragged, 0.025, start=399, weights=weights, measure=measure)
    told = fq.forecast_tails(ragged.iloc[:399], 0.025, weights)[measure]
    assert (told < 0).all()
    assert_allclose(told, walked.iloc[0], rtol=1e-6)


@pytest.mark.filterwarnings("ignore:More than the whole value")
@pytest.mark.parametrize("horizon", [1, 10])
def test_no_two_levels_cross_and_the_shortfall_lies_beyond(simulate, horizon):
    returns = simulate(120, 3) - [0.0, 2.0, -2.0]  # with drifts, the median is far from zero
    weights = pd.DataFrame([[0.5, 0.2, 0.3], [1.5, -1, 0], [0, -1, 0]], columns=returns.columns)
    for held in (None, weights):
        tails = np.array([fq.forecast_tails(returns, t, held, horizon=horizon) for t in LEVELS])
        quantiles, shortfalls = tails[..., 0], tails[..., 1]
        assert (np.diff(quantiles, axis=0) >= 0).all()
        assert (quantiles[5] < quantiles[6]).all()
        assert (np.sign(shortfalls - quantiles)[2:5] == -1).all()
        assert (np.sign(shortfalls - quantiles)[-3:-1] == 1).all()


def test_the_multiples_are_the_quantile_and_tail_mean_of_a_large_sample():
    moves = stats.norm.ppf(np.linspace(0, 1, 1_000_001)[1:-1])
    assert tail_multiples(moves, 0.025) == pytest.approx([1.959964, 2.337803], rel=2e-3)


def test_without_a_sample_the_multiples_are_students():
    t, unit = stats.t(5), stats.t.isf(pooled.SHARE, 5)
    expected = [t.isf(0.01) / unit, t.expect(lb=t.isf(0.01), conditional=True) / unit]
    assert tail_multiples(np.array([np.nan]), 0.01) == pytest.approx(expected)


def test_the_pooled_regression_finds_the_minimum_that_scipy_finds():
    rng = np.random.default_rng(0)
    predictors = np.stack([np.ones((4000, 2)), rng.normal(0, 0.5, (4000, 2))])
    moves = np.exp(0.6 * predictors[1]) * rng.standard_t(5, (4000, 2))
    prior, ridge = np.array([1.0, 0.0]), 1e-3

    def objective(coef):
        errors = np.log(moves.clip(1e-9)) - np.tensordot(coef, predictors, 1)
        loss = 0.1 * np.logaddexp(0, errors / 0.1) - pooled.SHARE * errors
        return loss.mean() + ridge / 2 * np.sum((coef - prior) ** 2)

    sample = pooled.Sample(predictors, moves, np.ones(moves.shape))
    coef, settled = pooled.fit_pooled([sample], prior, ridge)
    assert settled
    assert coef == pytest.approx(optimize.minimize(objective, prior, tol=1e-9).x, abs=2e-3)
    assert coef == pytest.approx([np.log(stats.t.isf(pooled.SHARE, 5)), 0.6], abs=0.12)


def test_totals_skip_a_hole_but_not_half_of_their_rows():
    returns = np.array([[1, 2, np.nan, 4, np.nan, 6.0]]).T
    assert_allclose(summed(returns, 3)[:, 0], [3, 6, np.nan, 10, np.nan, np.nan])


def test_independent_normal_returns_get_the_tails_of_the_normal_law():
    sigma = np.linspace(1, 2, 12)
    returns = pd.DataFrame(sigma * np.random.default_rng(0).normal(size=(1300, 12)))
    for measure, expected in (("quantile", -1.96), ("shortfall", -2.338)):
        forecasts = fq.walk_forward(returns, 0.025, start=1000, step=300, measure=measure)
        assert (forecasts / sigma).mean(axis=None) == pytest.approx(expected, rel=0.1)
    one, ten = (fq.forecast_tails(returns, 0.025, horizon=rows).mean() for rows in (1, 10))
    # Half of ten rows' shape is a prior, which allows for the runs that real falls come in.
    assert ten["quantile"] / one["quantile"] == pytest.approx(
        10**0.5 * (1 + 10**0.07) / 2, rel=0.07
    )
    # Ten rows' shape is a blend of the sample's, here the normal law's, and Student's.
    assert 2.338 / 1.96 < ten["shortfall"] / ten["quantile"] < 3.522 / 2.571


@pytest.mark.parametrize(("crash", "left"), [(-50, 1.6), (-230, 2.5)])
def test_a_lone_crash_widens_the_firms_tail_for_days_and_not_for_weeks(returns, crash, left):
    crashed = returns.copy()
    crashed.iloc[330, 0] = crash
    calm, after = (fq.walk_forward(one, 0.01, start=300, step=40) for one in (returns, crashed))
    wider = (after / calm).iloc[31:]
    assert wider.iloc[0, 0] > 1.5
    assert after.iloc[:, 0].min() > -30
    assert wider.iloc[15:, 0].max() < left
    usual = fq.walk_forward(crashed, 0.01, "ewma", start=300)
    assert (after / usual).iloc[31:46, 0].max() < 0.75
    assert wider.iloc[5:, 1:].max(axis=None) < 1.25


def test_a_firm_that_stopped_has_no_tail_and_a_new_one_has(ragged):
    ragged.iloc[:-3, 5] = np.nan
    tails = fq.forecast_tails(ragged.assign(Frozen=0.0))
    assert tails.index[tails["quantile"].isna()].tolist() == ["Firm 2", "Frozen"]
    assert tails["quantile"].dropna().between(-20, -1).all()


@pytest.mark.parametrize(("rows", "firms", "every"), [(30, 1, "B"), (60, 3, "ME"), (45, 300, "W")])
def test_panels_of_any_shape_get_tails_of_their_own_size(simulate, rows, firms, every):
    returns = simulate(rows, firms).set_axis(pd.date_range("2001-01-01", periods=rows, freq=every))
    sizes = -fq.forecast_tails(returns, 0.05)["quantile"] / returns.std()
    assert sizes.between(0.5, 4).all()


def test_the_order_of_the_firms_does_not_matter(returns, outlook):
    turned = fq.forecast_tails(returns.iloc[:, ::-1])
    assert_allclose(turned.iloc[::-1], outlook.tails(0.01), rtol=1e-3)


def test_a_fit_that_did_not_settle_warns(returns, monkeypatch):
    monkeypatch.setattr(pooled, "_MOST_STEPS", 1)
    with pytest.warns(fq.ConvergenceWarning, match="did not converge"):
        fq.forecast_tails(returns)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (9, {}, "changed at least 10 times"),
        (50, {"tau": 0}, "between 0 and 1"),
        (50, {"horizon": 0}, "horizon must be 1 to 60"),
        (50, {"horizon": 2.5}, "horizon must be 1 to 60"),
    ],
)
def test_bad_input_is_refused(returns, rows, options, message):
    with pytest.raises(fq.InputError, match=message):
        fq.forecast_tails(returns.iloc[:rows], **options)
