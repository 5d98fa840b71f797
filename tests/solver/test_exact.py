"""The exact solver against cvxpy, and against what must hold of any optimum."""

from itertools import pairwise

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fmqr_core as fq
from fmqr_core.solver import exact
from fmqr_core.solver.arrays import spectral_norm
from fmqr_core.solver.loss import mean_check_loss
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.subspace import SubspaceIteration


def sample(n=60, p=6, m=5, missing=0.0, seed=0):
    rng = np.random.default_rng(seed)
    X = np.abs(rng.standard_normal((n, p)))
    Y = X @ rng.standard_normal((p, 2)) @ rng.standard_normal((2, m)) / 3
    Y += rng.standard_t(4, (n, m)) * (1 + X[:, :1])
    Y[1:][rng.random((n - 1, m)) < missing * np.linspace(0, 2, m)] = np.nan
    return X, Y


def optimum(X, Y, tau, lam, intercept):
    observed = ~np.isnan(Y)
    coef, level = cp.Variable((X.shape[1], Y.shape[1])), cp.Variable((1, Y.shape[1]))
    residuals = np.nan_to_num(Y) - X @ coef - (np.ones((len(X), 1)) @ level if intercept else 0)
    weights = observed / observed.sum(axis=0) / Y.shape[1]
    loss = cp.sum(cp.multiply(weights, cp.maximum(tau * residuals, (tau - 1) * residuals)))
    return cp.Problem(cp.Minimize(loss + lam * cp.normNuc(coef))).solve(cp.CLARABEL)


def score(fit, X, Y):
    penalty = fit.lam * np.linalg.norm(fit.coef, "nuc")
    return mean_check_loss(Y, X @ fit.coef + fit.intercept, fit.tau) + penalty


def assert_optimal(X, Y, tau, lam, intercept, tol=1e-4):
    fit, best = fq.fit(X, Y, tau, lam, intercept, tol), optimum(X, Y, tau, lam, intercept)
    assert fit.converged
    assert fit.objective == pytest.approx(score(fit, X, Y), rel=1e-10)
    # The certified bracket holds the other solver's optimum, up to that solver's own accuracy.
    assert fit.objective * (1 - fit.gap) - 2e-7 <= best <= fit.objective + 2e-7
    return fit


@pytest.mark.parametrize("missing", [0, 0.25])
@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize(("tau", "lam"), [(0.01, 0.002), (0.2, 0.03), (0.5, 0.005), (0.95, 0.01)])
def test_small_problems_agree_with_cvxpy(tau, lam, intercept, missing):
    assert assert_optimal(*sample(missing=missing), tau, lam, intercept).rank > 0


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize(("n", "p", "m"), [(10, 25, 4), (40, 1, 6), (40, 5, 1), (2, 3, 2)])
def test_any_shape_agrees_with_cvxpy(n, p, m, intercept):
    assert_optimal(*sample(n, p, m), 0.1, 0.01, intercept)


@pytest.mark.parametrize("intercept", [False, True])
def test_collinear_and_constant_columns_agree_with_cvxpy(intercept):
    X, Y = sample()
    X[:, 1], X[:, 2], X[:, 3], Y[:, 0], Y[:, 1] = X[:, 0], 0, 7, 0, np.round(Y[:, 1])
    assert_optimal(X, Y, 0.1, 0.01, intercept)


def test_an_estimate_that_sees_nothing_cannot_fake_a_certificate(monkeypatch):
    monkeypatch.setattr(SubspaceIteration, "update", lambda *_: 0.0)
    assert assert_optimal(*sample(), 0.2, 0.005, True).rank > 1


def test_the_norm_of_a_large_matrix_is_a_close_upper_bound():
    matrix = np.random.default_rng(0).standard_normal((700, 520))
    assert 1 <= spectral_norm(matrix) / np.linalg.norm(matrix, 2) + 1e-14 < 1 + 1e-10


def test_a_tight_tolerance_is_reached():
    assert assert_optimal(*sample(), 0.05, 0.005, True, tol=1e-7).gap <= 1e-7


@pytest.mark.parametrize("tau", [0.001, 0.2, 0.99])
@pytest.mark.parametrize("firms", [1, 6])
def test_returns_far_from_zero_need_no_intercept(tau, firms):
    X, Y = sample(m=firms)
    assert_optimal(X, Y + 20, tau, 0.002, False)


@given(
    n=st.integers(2, 120),
    p=st.integers(1, 30),
    m=st.integers(1, 12),
    tau=st.sampled_from([0.001, 0.01, 0.1, 0.5, 0.75, 0.99]),
    lam=st.floats(1e-4, 1),
    intercept=st.booleans(),
    missing=st.sampled_from([0, 0.3]),
)
def test_every_problem_is_certified(n, p, m, tau, lam, intercept, missing):
    X, Y = sample(n, p, m, missing, seed=n)
    fit = fq.fit(X, Y, tau, lam, intercept)
    assert fit.converged
    assert fit.objective == pytest.approx(score(fit, X, Y), rel=1e-9)
    np.testing.assert_allclose(fit.loadings.T @ fit.loadings, np.eye(fit.rank), atol=1e-8)
    assert (fit.loadings.sum(axis=0) >= 0).all()
    assert (np.diff(fit.singular_values) <= 0).all()


@pytest.mark.parametrize("unit", [1e-30, 1e-8, 0.01, 1e4, 1e30])
def test_the_unit_of_return_changes_nothing(unit):
    X, Y = sample()
    usual, scaled = (fq.fit(X * u, Y * u, 0.05, 0.01 * u, intercept=True) for u in (1, unit))
    assert scaled.objective / unit == pytest.approx(usual.objective, rel=1e-4)
    np.testing.assert_allclose(scaled.coef, usual.coef, atol=0.02)


@pytest.mark.parametrize("intercept", [False, True])
def test_a_large_lambda_leaves_no_factor(intercept):
    X, Y = sample(n=61)
    fit = fq.fit(X, Y, 0.1, 100, intercept)
    level = np.quantile(Y, 0.1, axis=0, method="inverted_cdf") if intercept else np.zeros(5)
    assert (fit.rank, fit.loadings.shape, fit.factors(X).shape) == (0, (5, 0), (61, 0))
    assert fit.converged
    np.testing.assert_allclose(fit.predict(X), np.tile(level, (61, 1)))


def test_returns_that_are_all_zero_fit_perfectly():
    fit = fq.fit(sample()[0], np.zeros((60, 3)), 0.1, 0.01)
    assert (fit.objective, fit.gap, fit.rank) == (0, 0, 0)


def test_a_path_gives_the_cold_fits_in_the_order_asked():
    X, Y = sample()
    lams = [0.01, 0.5, 0.002, 0.01, 0.05]
    for lam, fit in zip(lams, fq.fit_path(X, Y, 0.1, lams, intercept=True), strict=True):
        assert fit.lam == lam
        assert fit.objective == pytest.approx(fq.fit(X, Y, 0.1, lam, True).objective, rel=1e-4)


def test_signs_hold_steady_along_a_path():
    sums = []
    for seed in range(4):
        fits = fq.fit_path(*sample(200, 8, 10, seed=seed), 0.3, np.geomspace(0.03, 0.003, 25))
        sums += [total for fit in fits for total in fit.loadings.sum(axis=0)]
        for before, after in pairwise(fits):
            assert (before.loadings.T @ after.loadings).diagonal().min(initial=1) > -0.7
    assert min(sums) < 0, "no factor passed the point where its sign would have flipped"


@pytest.mark.parametrize("intercept", [False, True])
def test_a_solver_may_jump_between_lambdas_and_through_no_factor(intercept):
    X, Y = sample(missing=0.2)
    solver, ranks = exact.Solver(Problem(X, Y, 0.1, intercept)), []
    for lam in (0.01, 5.0, 0.002, 0.05, 9.0, 5.0, 0.01):
        fit, best = solver.solve(lam), optimum(X, Y, 0.1, lam, intercept)
        assert fit.converged
        assert fit.objective * (1 - fit.gap) - 2e-7 <= best <= score(fit, X, Y) + 2e-7
        ranks.append(fit.rank)
    assert ranks[1] == 0 < ranks[2]


def test_factors_loadings_and_contributions_rebuild_the_fit():
    X, Y = sample(missing=0.2)
    fit = fq.fit(pd.DataFrame(X), pd.DataFrame(Y), 0.1, 0.01, intercept=True)
    quantiles = fit.factors(X) @ fit.loadings.T + fit.intercept
    np.testing.assert_allclose(quantiles, X @ fit.coef + fit.intercept)
    np.testing.assert_allclose(fit.contributions(X).sum(axis=0), fit.factors(X).mean(axis=0))
    assert fit.hit_rate == (quantiles > Y).sum() / np.isfinite(Y).sum()


def test_missing_the_tolerance_warns_and_the_gap_still_holds(monkeypatch):
    monkeypatch.setattr(exact, "MAX_ROUNDS", 2)
    X, Y = sample()
    with pytest.warns(fq.ConvergenceWarning, match="above the tolerance of 0.0001"):
        fit = fq.fit(X, Y, 0.1, 0.002)
    assert not fit.converged
    assert fit.objective * (1 - fit.gap) <= optimum(X, Y, 0.1, 0.002, False) < fit.objective


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"tau": 0}, "tau must lie"),
        ({"tau": "0.1"}, "tau must lie"),
        ({"lam": -1}, "lambda must be"),
        ({"lam": np.nan}, "lambda must be"),
        ({"tol": 0}, "tol must be"),
        ({"X": np.ones((3, 2))}, "3 rows and Y has 60"),
        ({"X": np.full((60, 2), np.nan)}, "X holds nan in row 0"),
        ({"X": [["a"]] * 60}, "numbers only"),
        ({"X": np.ones((60, 0))}, "rows and columns"),
        ({"Y": np.full((60, 2), np.inf)}, "Y holds inf"),
        ({"Y": pd.DataFrame({"A": np.ones(60), "B": np.nan})}, "'B' of Y has no observed"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    X, Y = sample()
    with pytest.raises(fq.InputError, match=cause):
        fq.fit(**{"X": X, "Y": Y, "tau": 0.1, "lam": 0.01} | change)
