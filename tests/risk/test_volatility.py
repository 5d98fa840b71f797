import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

import fmqr_core as fq
from fmqr_core.factors.standardised import forecast_design
from fmqr_core.volatility import is_stale, volatility

nan = np.nan


def test_volatility_follows_its_documented_formula(returns):
    returns.iloc[-9, 0] = -200
    series = returns.iloc[:, 0].to_numpy()
    typical = pd.Series(np.abs(series) ** 0.5).ewm(halflife=10).mean().to_numpy() ** 2
    sizes = np.minimum(np.abs(series), 8 * typical) ** 1.5 * np.where(series < 0, 4 / 3, 2 / 3)
    ages = np.arange(len(series))[::-1]
    means = [np.average(sizes, weights=0.5 ** (ages / life)) for life in (3, 20, 500)]
    expected = np.dot([0.4, 0.55, 0.05], means) ** (2 / 3)
    assert volatility(returns.to_numpy())[-1, 0] == pytest.approx(expected)


def test_stale_zeros_are_those_before_any_move_and_from_the_third_in_a_row():
    series = np.array([0, 0, 1, 0, 0, -1, 0, nan, 0, 0, 0, 2, 0.0])
    assert np.flatnonzero(is_stale(series[:, None])).tolist() == [0, 1, 9, 10]


def test_a_stale_stretch_is_no_target_and_does_not_melt_the_volatility(ragged):
    design = forecast_design(ragged)
    assert np.isnan(design.Y[241:299, 3]).all()
    assert design.next_scale[299, 3] > 0.5 * ragged.iloc[:240, 3].abs().mean()


def test_the_unit_of_the_returns_only_rescales_the_volatility(ragged):
    percent, fraction = forecast_design(ragged), forecast_design(ragged / 100)
    assert_allclose(fraction.covariates, percent.covariates, atol=1e-12)
    assert_allclose(fraction.Y, percent.Y)
    assert_allclose(100 * fraction.next_scale, percent.next_scale)


def test_a_wild_return_counts_no_more_than_a_very_bad_one(returns):
    bad, wild = returns.copy(), returns.copy()
    bad.iloc[-1, 0], wild.iloc[-1, 0] = -100, -1e4
    assert_array_equal(forecast_design(wild).covariates, forecast_design(bad).covariates)


def test_a_firm_that_never_moves_can_still_be_fitted(returns):
    design = forecast_design(returns.assign(Frozen=0.0))
    fit = fq.fit(design.X, design.Y, 0.05, 0.01, intercept=True)
    assert abs(fit.predict(design.X)[:, -1]).max() < 0.01


@given(arrays(float, (12, 3), elements=st.sampled_from([nan, 0, 0, 1e-6, -1.5, 2, -300])))
def test_any_returns_give_finite_covariates_and_a_positive_scale(values):
    design = forecast_design(values)
    assert np.isfinite(design.covariates).all()
    assert np.isfinite(design.next_scale).all()
    assert (design.next_scale > 0).all()
    assert not np.isinf(design.Y).any()


def test_too_few_rows_are_refused():
    with pytest.raises(fq.InputError, match="at least 7 rows"):
        forecast_design(np.ones((6, 2)))
