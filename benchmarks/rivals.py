"""Other solvers, each stopped as soon as its objective is within 1e-4 of the known optimum."""

from itertools import islice
from time import perf_counter

import cvxpy as cp
import numpy as np

import fmqr_core as fq
from benchmarks.figures import Figure
from benchmarks.solver import TAU, paper_returns, problem
from benchmarks.step import seconds, step_seconds
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.fista import fista_steps
from fmqr_core.solver.loss import mean_check_loss
from fmqr_core.solver.problem import Problem

_KAPPAS = (1e-7, 5e-8, 2e-7, 5e-7)
_MOST_STEPS = 2500


def measure() -> list[Figure]:
    """Algorithm A.1 on the paper's panel, and cvxpy with SCS on a corner of it."""
    return [*_algorithm_a1(), _scs()]


def _good_enough(X: Array, Y: Array, lam: float) -> float:
    return fq.fit(X, Y, TAU, lam, tol=1e-6).objective * (1 + 1e-4)


def _algorithm_a1() -> list[Figure]:
    X, Y, lam = problem(paper_returns())
    goal, task = _good_enough(X, Y, lam), Problem(X, Y, TAU)
    fewest, best = _MOST_STEPS, None
    for kappa in _KAPPAS:
        for count, (_, s, _, residuals) in enumerate(
            islice(fista_steps(task, lam, kappa), fewest), 1
        ):
            if task.loss(residuals) + lam * s.sum() <= goal:
                fewest, best = count, kappa
                break
    if best is None:
        raise RuntimeError(f"No kappa reached the optimum in {_MOST_STEPS} steps.")
    ours = seconds(lambda: fq.fit(X, Y, TAU, lam), 9) / step_seconds(X, Y, TAU, lam)
    name = f"Algorithm A.1 at the best of four κ ({best:g}), `paper`"
    return [Figure(name, fewest, "steps"), Figure(f"{name}, over our fit", fewest / ours, "times")]


def _scs(days: int = 750, firms: int = 20) -> Figure:
    X, Y, lam = problem(paper_returns().iloc[-days:, :firms])
    goal, ours = _good_enough(X, Y, lam), seconds(lambda: fq.fit(X, Y, TAU, lam), 9)
    for accuracy in (1e-3, 1e-4, 1e-5, 1e-6, 1e-7):
        start, coef = perf_counter(), cp.Variable((X.shape[1], firms))
        residuals = Y - X @ coef
        loss = cp.sum(TAU * residuals + cp.neg(residuals))
        # The sum in place of the mean is the scaling that suits SCS.
        cp.Problem(cp.Minimize(loss + Y.size * lam * cp.normNuc(coef))).solve(cp.SCS, eps=accuracy)
        took, found = perf_counter() - start, np.asarray(coef.value)
        if mean_check_loss(Y, X @ found, TAU) + lam * np.linalg.norm(found, "nuc") <= goal:
            name = f"cvxpy with SCS on {firms} firms and {days} days of `paper`, over our fit"
            return Figure(name, took / ours, "times")
    raise RuntimeError("SCS did not reach the optimum.")
