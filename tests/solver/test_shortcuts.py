"""The solver's shortcuts, on a problem large enough to take them."""

import numpy as np
import pytest

import fmqr_core as fq
from fmqr_core.solver.active import ActiveSet
from fmqr_core.solver.problem import Problem

CASES = [(0.01, False, 0.0), (0.02, True, 0.2), (0.98, True, 0.0), (0.97, False, 0.2)]


def sample(missing):
    rng = np.random.default_rng(0)
    X = np.abs(rng.standard_normal((1500, 30)))
    Y = rng.standard_t(4, (1500, 40)) * (0.5 + X[:, :3] @ rng.random((3, 40)))
    Y[rng.random(Y.shape) < missing] = np.nan
    return X, Y


def watched(monkeypatch, owner, name):
    """The arguments and the result of each call."""
    calls, real = [], getattr(owner, name)

    def spy(self, *arguments):
        calls.append((arguments, real(self, *arguments)))
        return calls[-1][1]

    monkeypatch.setattr(owner, name, spy)
    return calls


@pytest.mark.parametrize(("tau", "intercept", "missing"), CASES)
def test_a_path_on_the_active_set_agrees_with_cold_fits_on_all_cells(
    monkeypatch, tau, intercept, missing
):
    X, Y = sample(missing)
    lams = fq.pivotal_lambda(X, Y, tau, intercept=intercept) * np.geomspace(1, 0.4, 5)
    settled = watched(monkeypatch, ActiveSet, "settle")
    path = fq.fit_path(X, Y, tau, lams, intercept)
    assert any(kept for _, kept in settled)

    monkeypatch.setattr(ActiveSet, "near", lambda *_: None)
    for quick in path[-2:]:
        plain = fq.fit(X, Y, tau, quick.lam, intercept, tol=1e-6)
        assert quick.converged and plain.converged
        assert quick.objective * (1 - quick.gap) <= plain.objective <= quick.objective * (1 + 1e-6)


@pytest.mark.parametrize(("tau", "intercept", "missing"), CASES)
def test_the_gap_follows_from_a_point_that_meets_the_constraints_of_the_dual(
    monkeypatch, tau, intercept, missing
):
    X, Y = sample(missing)
    lam = 0.5 * fq.pivotal_lambda(X, Y, tau, intercept=intercept)
    scored = watched(monkeypatch, Problem, "score")
    fit = fq.fit(X, Y, tau, lam, intercept)

    (theta,), _ = scored[-1]
    observed = ~np.isnan(Y)
    assert tau - 1 <= theta.min() <= theta.max() <= tau
    assert not theta[~observed].any()
    assert not intercept or np.abs(theta.sum(axis=0)).max() < 1e-9
    weighted = theta / observed.sum(axis=0) / Y.shape[1]
    bound = np.nansum(weighted * Y) * min(1, lam / np.linalg.norm(X.T @ weighted, 2))
    assert 1 - bound / fit.objective == pytest.approx(fit.gap, abs=1e-8)
    assert fit.gap <= 1e-4
