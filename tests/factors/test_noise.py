from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.noise import noise_lambda, rotation_test
from fmqr_core.factors.settings import Settings
from fmqr_core.tails import TAILS


@pytest.fixture(scope="module")
def returns():
    """Ten firms with a common, clustered volatility; one lists late and one has holes."""
    rng = np.random.default_rng(0)
    storm = np.exp(np.repeat(rng.standard_normal(40), 20))[:, None]
    values = storm * rng.uniform(1, 3, 10) * (rng.standard_t(5, (800, 10)) + rng.random((800, 1)))
    values[:300, 0] = values[::7, 1] = np.nan
    return pd.DataFrame(values)


def shuffled(returns, seed, apart=False):
    rng = np.random.default_rng(seed)
    return pd.DataFrame((rng.permuted if apart else rng.permutation)(returns.to_numpy(), axis=0))


@pytest.mark.parametrize("tau", [0.05, 0.9])
def test_the_entry_is_where_the_solver_lets_the_first_factor_in(returns, tau):
    X, Y = fq.lagged_design(returns)
    entry = rotation_test(X, Y, tau).entry
    assert [fq.fit(X, Y, tau, k * entry, True, tol=1e-6).rank for k in (1.01, 0.95)] == [0, 1]


def test_it_is_the_largest_entry_among_the_rotations(returns):
    X, Y = fq.lagged_design(returns.to_numpy()[300:341])  # short, so that every rotation is tried
    entries = [rotation_test(X, np.roll(Y, shift, axis=0), 0.2).entry for shift in range(4, 37)]
    assert noise_lambda(X, Y, 0.2) == pytest.approx(max(entries), rel=1e-3)


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize(("intercept", "free"), [(True, 0), (False, 1)])
def test_shuffled_rows_give_a_factor_above_it_at_most_one_time_in_ten(
    returns, apart, intercept, free
):
    designs = [fq.lagged_design(shuffled(returns, seed, apart)) for seed in range(20)]
    fits = [fq.fit(X, Y, 0.05, noise_lambda(X, Y, 0.05, intercept), intercept) for X, Y in designs]
    assert sum(fit.rank > free for fit in fits) <= 2


@pytest.mark.parametrize("intercept", [False, True])
def test_only_factors_beyond_noise_are_found(returns, intercept):
    settings = Settings(tau=0.05, intercept=intercept, multiple=0.1)
    real, noise = (Analysis.of(fq.Panel(one), settings) for one in (returns, shuffled(returns, 0)))
    X, Y = fq.lagged_design(returns)
    for tail, tau in zip(TAILS, (0.05, 0.95), strict=True):
        assert real.noise(tail) == noise_lambda(X, Y, tau) <= real.noise_lam
        assert real.found(tail) == fq.fit(X, Y, tau, real.noise(tail), intercept).rank
        assert 0 < real.found(tail) < real.fit(tail).rank
        assert noise.found(tail) == 0 < noise.fit(tail).rank
    assert Analysis.of(real.panel, replace(settings, multiple=300), real.solved).found("lower") == 0


def test_it_follows_the_seed_and_the_unit_and_survives_ties(returns):
    X, Y = fq.lagged_design(returns)
    usual = noise_lambda(X, Y, 0.05)
    assert noise_lambda(X, Y, 0.05) == usual != noise_lambda(X, Y, 0.05, seed=1)
    assert noise_lambda(X / 1e30, Y / 1e30, 0.05) == pytest.approx(usual / 1e30, abs=0, rel=1e-4)
    assert noise_lambda(X, -Y, 0.95) == pytest.approx(usual)
    assert noise_lambda(X, Y * 0, 0.05) == pytest.approx(0, abs=1e-12)
    with pytest.raises(fq.InputError, match="needs 12 rows; there are 8"):
        noise_lambda(X[-8:], Y[-8:], 0.05)
