import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fmqr_core.factors.bounds import Guarantee, allowed_error
from fmqr_core.solver.exact import fit
from fmqr_core.solver.fista import solve_fista
from fmqr_core.solver.problem import Problem

LAM = 0.02


def guarantee(tau, seed=0, missing=False):
    rng = np.random.default_rng(seed)
    X = rng.random((60, 4))
    Y = rng.standard_normal((60, 5)) * X.sum(axis=1, keepdims=True)
    if missing:
        Y[:40, 0] = np.nan
    return Guarantee(Problem(X, Y, tau), fit(X, Y, tau, LAM), np.linalg.norm(X, 2))


@given(
    tau=st.sampled_from([0.02, 0.2, 0.9]),
    log_kappa=st.floats(-7, -2),
    steps=st.integers(1, 300),
    seed=st.integers(0, 100),
    missing=st.booleans(),
)
def test_the_true_error_stays_under_the_bound(tau, log_kappa, steps, seed, missing):
    found = guarantee(tau, seed, missing).sweep(steps, kappas=[10**log_kappa]).iloc[0]
    assert 0 <= found.error <= found.bound


def test_the_error_is_measured_from_an_independent_solver_s_optimum():
    import cvxpy as cp

    proof = guarantee(0.1)
    X, Y = proof.problem.X, proof.problem.Y
    coef = cp.Variable((4, 5))
    loss = cp.sum(cp.maximum(0.1 * (Y - X @ coef), -0.9 * (Y - X @ coef))) / Y.size
    optimum = cp.Problem(cp.Minimize(loss + LAM * cp.normNuc(coef))).solve(cp.CLARABEL)
    rough = solve_fista(proof.problem, LAM, 1e-2)
    assert proof.error(rough) == pytest.approx(rough.objective - optimum, abs=1e-4 * optimum)


def test_the_bound_is_the_paper_s_formula():
    proof, kappa, steps, n, m = guarantee(0.1), 1e-4, 50, 60, 5
    limit, norm = proof.exact.objective / LAM, np.linalg.norm(proof.problem.X, 2)
    smoothing = 3 * kappa * m * n * 0.9**2 / 2
    descent = 2 * limit**2 / (steps + 1) ** 2 * norm**2 / (kappa * m**2 * n**2)
    assert proof.bound(kappa, steps) == pytest.approx(smoothing + descent)
    assert np.linalg.norm(solve_fista(proof.problem, LAM, kappa, 2000, 0).coef) <= limit


@pytest.mark.parametrize("tau", [0.05, 0.8])
def test_the_rules_meet_the_condition_only_with_the_proof_s_power_of_n(tau):
    proof, allowed = guarantee(tau), allowed_error(LAM, 60, 5)
    kappa = proof.largest_kappa
    assert proof.bound(kappa, 10**12) == pytest.approx(allowed / 2)
    errors = [
        proof.sweep(proof.fewest_steps(kappa, as_printed), kappas=[kappa]).error.item()
        for as_printed in (False, True)
    ]
    assert errors[0] < allowed < errors[1]
