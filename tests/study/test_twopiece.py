import numpy as np
import pytest
from scipy import stats

from fmqr_core.errors import InputError
from fmqr_core.study.covariates import SparseVar, Uniforms, fit_sparse_var, lasso
from fmqr_core.study.twopiece import ASYMMETRIC, SYMMETRIC, TwoPiece


@pytest.mark.parametrize("persistence", [0, 0.5])
@pytest.mark.parametrize("ranks", [SYMMETRIC, ASYMMETRIC])
@pytest.mark.parametrize("tau", [0.05, 0.2, 0.8, 0.95])
def test_the_data_has_the_stated_conditional_quantiles(tau, ranks, persistence):
    model = TwoPiece(Uniforms(8, persistence), 10, ranks, sigma=0.7)
    X, Y = model.sample(20_000, 0)
    below = X @ model.coef(tau) > Y
    # Conditional, so it holds for each firm, and wherever a covariate is low or high.
    groups = [*below.T, *(below[side] for x in X.T for side in (x < 0.2 + persistence, x > 0.8))]
    for group in groups:
        assert stats.binomtest(int(group.sum()), group.size, tau).pvalue > 1e-4


def test_each_tail_has_its_own_rank_and_shares_s1_across_models():
    symmetric, asymmetric = (TwoPiece(Uniforms(300), 300, r) for r in (SYMMETRIC, ASYMMETRIC))
    assert np.array_equal(symmetric.coef(0.2), asymmetric.coef(0.2))
    for tau, rank, papers_largest in [(0.2, 2, 179.91), (0.8, 6, 473.40)]:
        spreads = asymmetric.coef(tau) / (0.5 * stats.norm.ppf(tau))
        assert spreads.min() >= 0
        assert np.linalg.matrix_rank(spreads) == asymmetric.rank(tau) == rank
        assert np.linalg.norm(spreads, 2) == pytest.approx(papers_largest, rel=0.08)
        loadings = asymmetric.loadings(tau)
        assert np.allclose(spreads @ loadings @ loadings.T, spreads)


def test_samples_repeat_by_seed_and_number_alone():
    def draw(seed, *number):
        return TwoPiece(Uniforms(3), 2, seed=seed).sample(5, *number)[1].tobytes()

    assert draw(0, 1) == draw(0, 1)
    assert len({draw(0, 0), draw(0, 1), draw(0, 0, 1), draw(1, 0)}) == 4


def test_uniforms_have_uniform_margins_and_the_stated_correlation():
    X = Uniforms(4).draw(100_000, np.random.default_rng(0))
    assert min(stats.kstest(column, "uniform").pvalue for column in X.T) > 0.001
    assert np.corrcoef(X.T)[0] == pytest.approx(0.8 ** np.arange(4), abs=0.006)


def test_the_ar1_design_carries_half_of_the_row_before():
    X = Uniforms(2, 0.5).draw(20_000, np.random.default_rng(0))
    assert stats.kstest(X[1:, 0] - 0.5 * X[:-1, 0], "uniform").pvalue > 0.001


def test_the_lasso_recovers_a_sparse_var():
    transition = 0.5 * np.eye(12) + 0.3 * np.eye(12, k=1)
    noise = np.linalg.cholesky(0.5 + 0.5 * np.eye(12))
    series = 3 + SparseVar(transition, noise).draw(4000, np.random.default_rng(0))
    found = fit_sparse_var(series)
    assert np.abs(found.transition - transition).max() < 0.08
    assert np.mean(found.transition[transition == 0] == 0) > 0.3
    assert np.abs(found.noise @ found.noise.T - noise @ noise.T).max() < 0.08


@pytest.mark.parametrize("series", [np.ones((100, 4)), np.eye(4)])
def test_a_var_needs_a_history_that_moves(series):
    with pytest.raises(InputError, match="30 rows"):
        fit_sparse_var(series)


def test_the_lasso_is_scikit_learn_s():
    from sklearn.linear_model import Lasso

    rng = np.random.default_rng(0)
    X = np.c_[rng.random((80, 8)).cumsum(axis=1), np.ones(80)]
    Y = 2 + X[:, :3] + rng.standard_normal((80, 3))
    expected = Lasso(0.1, tol=1e-10, max_iter=100_000).fit(X, Y).coef_.T
    assert 0 < np.count_nonzero(expected) < expected.size
    assert lasso(X, Y, 0.1, np.zeros((9, 3))) == pytest.approx(expected, abs=5e-3)
