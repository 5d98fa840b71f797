"""The paper's Algorithm A.1: FISTA on the check loss smoothed by kappa."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from fmqr_core.errors import InputError
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.arrays import Array, check_positive, leading_singular, spectral_norm
from fmqr_core.solver.problem import Problem, duality_gap
from fmqr_core.solver.result import TOLERANCE, Fit, warn_unless_converged
from fmqr_core.solver.threads import single_threaded

PAPER_KAPPA = 1.5e-4
PAPER_STEPS = 3500
PAPER_STOP = 1e-6

_SMALLEST_FACTOR = 1e-10  # the paper's epsilon


def fit_fista(
    X: ArrayLike,
    Y: ArrayLike,
    tau: float,
    lam: float,
    kappa: float = PAPER_KAPPA,
    max_iter: int = PAPER_STEPS,
    tol: float = PAPER_STOP,
    *,
    progress: Progress = silent,
) -> Fit:
    """The paper's Algorithm A.1 as printed, from zero and without an intercept.

    Parameters
    ----------
    X, Y, tau, lam, progress
        As in `fit`.
    kappa : float
        The smoothing. The loss is quadratic over a band of `kappa` n m units of return.
    max_iter : int
        The most steps to take.
    tol : float
        Stop when the objective changes by less than this, in the unit of the returns.

    Returns
    -------
    Fit
        Its objective and gap are those of the unsmoothed problem. It comes with a
        ConvergenceWarning if that gap exceeds 1e-4, as it does at the paper's `kappa`.

    Examples
    --------
    >>> import warnings
    >>> X, Y = fq.lagged_design(fq.load_dataset("demo").returns.iloc[-500:, :6])
    >>> with warnings.catch_warnings(action="ignore", category=fq.ConvergenceWarning):
    ...     published = fq.fit_fista(X, Y, tau=0.05, lam=0.02, max_iter=50)
    >>> published.converged, published.objective > fq.fit(X, Y, 0.05, 0.02).objective
    (False, True)
    """
    fit = solve_fista(Problem(X, Y, tau), lam, kappa, max_iter, tol, progress)
    return warn_unless_converged(fit)


def solve_fista(
    problem: Problem,
    lam: float,
    kappa: float = PAPER_KAPPA,
    max_iter: int = PAPER_STEPS,
    tol: float = PAPER_STOP,
    progress: Progress = silent,
) -> Fit:
    """`fit_fista` without its warning, for callers that show the gap themselves."""
    lam, kappa = check_positive(lam, "lambda"), check_positive(kappa, "kappa")
    if not isinstance(max_iter, Integral) or max_iter < 1 or not tol >= 0:
        raise InputError("max_iter must be a whole number from 1 up, and tol at least 0.")
    with single_threaded():
        previous = np.inf
        for step, state in enumerate(islice(fista_steps(problem, lam, kappa), max_iter), 1):
            U, s, V, residuals = state
            progress(step / max_iter, "Running the published algorithm")
            if tol:
                objective = problem.loss(residuals) + lam * s.sum()
                if abs(previous - objective) < tol:
                    break
                previous = objective
        keep, theta = s > _SMALLEST_FACTOR, _slopes(problem, residuals, kappa)
        fit = problem.evaluated(U[:, keep], s[keep], V[:, keep], np.zeros(len(V)), lam, TOLERANCE)
        gap = duality_gap(fit, problem.value(theta), spectral_norm(problem.score(theta)))
    return replace(fit, gap=gap, iterations=step)


def fista_steps(
    problem: Problem, lam: float, kappa: float
) -> Iterator[tuple[Array, Array, Array, Array]]:
    """The iterates without end, each as its SVD (U, s, V) and its residuals (n x m)."""
    X, Y = problem.X, problem.Y
    lipschitz = spectral_norm(X) ** 2 * problem.weights.max() / (kappa * Y.size) or 1.0
    coef = lookahead = np.zeros((X.shape[1], Y.shape[1]))
    residuals = lookahead_residuals = Y
    momentum = 1.0
    while True:
        score = problem.score(_slopes(problem, lookahead_residuals, kappa))
        U, s, V = leading_singular(lookahead + score / lipschitz, lam / lipschitz)
        s = s - lam / lipschitz
        new_coef, new_residuals = U * s @ V.T, problem.residuals(X @ (U * s), V, np.zeros(len(V)))
        yield U, s, V, new_residuals

        next_momentum = (1 + np.sqrt(1 + 4 * momentum**2)) / 2
        carry = (momentum - 1) / next_momentum
        lookahead = new_coef + carry * (new_coef - coef)
        # Residuals are affine in the coefficients, so they extrapolate with no product by X.
        lookahead_residuals = new_residuals + carry * (new_residuals - residuals)
        coef, residuals, momentum = new_coef, new_residuals, next_momentum


def _slopes(problem: Problem, residuals: Array, kappa: float) -> Array:
    theta = residuals / (kappa * residuals.size)
    return theta.clip(problem.tau - 1, problem.tau, out=theta)
