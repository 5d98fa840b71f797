import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq

RETURNS = np.random.default_rng(0).standard_t(4, (150, 8))


def by_definition(X, Y, tau, draws=3000):
    rng, observed = np.random.default_rng(1), ~np.isnan(Y)
    weights = observed / observed.sum(axis=0) / Y.shape[1]
    scores = X.T @ (((rng.random((draws, *Y.shape)) <= tau) - tau) * weights)
    return 2 * np.quantile(np.linalg.norm(scores, 2, axis=(1, 2)), 0.9)


@pytest.mark.parametrize("tau", [0.02, 0.5, 0.9])
@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("late", [0, 100])
def test_lambda_star_follows_its_definition(tau, intercept, late):
    returns = RETURNS.copy()
    returns[:late, :3] = np.nan
    X, Y = fq.lagged_design(returns)
    found = fq.pivotal_lambda(X, Y, tau, intercept=intercept, draws=3000)
    assert found == pytest.approx(by_definition(X - intercept * X.mean(axis=0), Y, tau), rel=0.04)


def test_a_seed_fixes_it_for_both_tails_and_any_unit():
    X, Y = fq.lagged_design(RETURNS)
    usual = fq.pivotal_lambda(X, Y, 0.05, seed=3)
    assert fq.pivotal_lambda(X, Y, 0.95, seed=3) == usual
    assert fq.pivotal_lambda(X / 100, Y / 100, 0.05, seed=3) == pytest.approx(usual / 100)
    assert fq.pivotal_lambda(X, Y, 0.05, seed=4) != usual


def test_a_lambda_star_of_zero_is_refused():
    X, Y = fq.lagged_design(RETURNS)
    with pytest.raises(fq.InputError, match="never vary"):
        fq.pivotal_lambda(0 * X, Y, 0.05)
    with pytest.raises(fq.InputError, match="hardly ever reach"):
        fq.pivotal_lambda(X, Y, 1e-6, intercept=True)


def test_a_tail_that_is_just_thick_enough_has_a_lambda_star_at_any_seed():
    X, Y = fq.lagged_design(np.random.default_rng(0).standard_normal((31, 2)))
    assert 0.1 < 1 - 0.998**Y.size < 0.12
    assert min(fq.pivotal_lambda(X, Y, 0.002, seed, intercept=True) for seed in range(20)) > 1e-3


def test_the_design_holds_the_sizes_of_the_row_before():
    returns = pd.DataFrame({"A": [1.0, -2.0, 3.0], "B": [np.nan, 4.0, np.nan]})
    X, Y = fq.lagged_design(returns)
    assert X.to_numpy().tolist() == [[1, 0, 0, 0], [2, 4, 2, 0]]
    pd.testing.assert_frame_equal(Y, returns[1:])
