"""The exact solver. docs/method.md derives it.

The coefficients are held as coef = A B', whose penalty lambda (|A|^2 + |B|^2) / 2 equals the
nuclear norm at its minimum. Each round descends a smoothed loss in A and B, drops the factors
that are vanishing, takes the duality gap of the true problem, and adds the factors it asks for.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fmqr_core.progress import Progress, part, silent
from fmqr_core.solver.arrays import Array, check_positive, leading_singular, spectral_norm
from fmqr_core.solver.curvature import Curvature, Spectrum
from fmqr_core.solver.lbfgs import Lbfgs
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import TOLERANCE, Fit, aligned, warn_unless_converged
from fmqr_core.solver.smoothed import SmoothedLoss
from fmqr_core.solver.subspace import SubspaceIteration
from fmqr_core.solver.threads import single_threaded

MAX_ROUNDS = 300

# Smoothing bands, in units of each firm's mean absolute return.
_WIDEST, _USUAL, _NARROWEST = 1.5, 0.15, 1e-4
_MULTIPLIER_UPDATES = 3
# Single precision and a shallow spectrum are fast and nearly always enough. After this many
# rounds the solver stops economising.
_PATIENCE = 15


def fit(
    X: ArrayLike,
    Y: ArrayLike,
    tau: float,
    lam: float,
    intercept: bool = False,
    tol: float = TOLERANCE,
    *,
    progress: Progress = silent,
) -> Fit:
    """Minimise the mean check loss at `tau` plus `lam` times the coefficients' nuclear norm.

    Parameters
    ----------
    X : array or DataFrame, n x p
        Finite covariates, such as those of `lagged_design`.
    Y : array or DataFrame, n x m
        Returns in any one unit, NaN where missing. If both are labelled, rows are matched by
        label, and other dates in X than in Y raise InputError.
    tau : float
        The quantile level, strictly between 0 and 1: 0.01 is a lower tail and 0.99 an upper.
    lam : float
        The penalty, above 0 and in the unit of X. `pivotal_lambda` gives the paper's choice.
    intercept : bool
        Whether each firm gets a constant, which is not penalised.
    tol : float
        Stop once the objective is certain to be within this share of its minimum.
    progress : callable
        Called with the share done and a few words. Raising in it abandons the fit.

    Returns
    -------
    Fit
        With a ConvergenceWarning if it could not reach `tol`.

    Examples
    --------
    >>> X, Y = fq.lagged_design(fq.load_dataset("demo").returns.iloc[-500:, :6])
    >>> fit = fq.fit(X, Y, tau=0.05, lam=fq.pivotal_lambda(X, Y, 0.05))
    >>> fit.rank, fit.converged
    (1, True)
    """
    return warn_unless_converged(Solver(Problem(X, Y, tau, intercept)).solve(lam, tol, progress))


def fit_path(
    X: ArrayLike,
    Y: ArrayLike,
    tau: float,
    lams: Iterable[float],
    intercept: bool = False,
    tol: float = TOLERANCE,
    *,
    progress: Progress = silent,
) -> list[Fit]:
    """One `fit` for each of `lams`, each warm-started from the next larger.

    Parameters
    ----------
    X, Y, tau, intercept, tol, progress
        As in `fit`.
    lams : iterable of float
        The penalties, in any order.

    Returns
    -------
    list of Fit
        In the order of `lams`. A factor keeps its sign along the path, even where the sum of its
        loadings passes zero.

    Examples
    --------
    >>> X, Y = fq.lagged_design(fq.load_dataset("demo").returns.iloc[-500:, :6])
    >>> [fit.rank for fit in fq.fit_path(X, Y, tau=0.05, lams=[1.0, 0.02])]
    [0, 1]
    """
    values = [check_positive(lam, "lambda") for lam in lams]
    solver = Solver(Problem(X, Y, tau, intercept))
    fits: dict[float, Fit] = {}
    previous = None
    for index, lam in enumerate(sorted(set(values), reverse=True)):
        found = solver.solve(lam, tol, part(progress, index, len(values)))
        previous = fits[lam] = warn_unless_converged(aligned(found, previous))
    return [fits[lam] for lam in values]


@dataclass(frozen=True)
class _Effort:
    """How the next round works: its band, and its L-BFGS steps between multiplier updates."""

    band: float
    steps: int = 8

    def after(self, gap: float, infeasible: float) -> "_Effort":
        """Attack the larger part of the gap: the unfinished descent, or the smoothing's bias."""
        if self.band > _USUAL:
            return replace(self, band=max(0.3 * self.band, _USUAL))
        if infeasible > 0.8 * gap:
            return replace(self, steps=min(self.steps + 1 + self.steps // 8, 100))
        if infeasible < 0.2 * gap:
            return replace(self, band=max(0.7 * self.band, _NARROWEST))
        return self


class Solver:
    """Solves one problem at any lambda, each time starting from where it last stood."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        p, m = problem.X.shape[1], problem.Y.shape[1]
        self._spread = problem.spread()
        self._loss = SmoothedLoss(problem, np.float32)
        with single_threaded():
            self._spectrum = Spectrum(self._loss.X, depth=32)
        self._U: Array = np.zeros((p, 0))
        self._s: Array = np.zeros(0)
        self._V: Array = np.zeros((m, 0))
        self._intercept: Array = np.zeros(m)
        self._subspace = SubspaceIteration(p, m)
        self._last_lam: float | None = None

    def solve(self, lam: float, tol: float = TOLERANCE, progress: Progress = silent) -> Fit:
        """The best fit found at `lam`, with its gap. Gives no warning; see `Fit.converged`."""
        lam, tol = check_positive(lam, "lambda"), check_positive(tol, "tol")
        with single_threaded():
            return self._solve(lam, tol, progress)

    def _solve(self, lam: float, tol: float, progress: Progress) -> Fit:
        distance = abs(np.log(lam / self._last_lam)) if self._last_lam else np.inf
        effort, gap = _Effort(band=float(np.clip(distance / 2, _USUAL, _WIDEST))), 1.0
        for rounds in range(1, MAX_ROUNDS + 1):
            progress(float(np.clip(np.log(gap) / np.log(min(tol, 0.5)), 0, 1)), "Fitting")
            if rounds == _PATIENCE:
                self._stop_economising()
            self._loss.set_band(effort.band * self._spread)
            if self._last_lam:
                self._add_factors(lam)
            if descended := len(self._s) > 0:
                self._descend(lam, effort)
                self._drop_factors(lam)
            fit, norm = self._certify(lam, tol, last=rounds == MAX_ROUNDS)
            self._last_lam, gap = lam, fit.gap
            if fit.converged:
                break
            if descended:
                effort = effort.after(gap, 1 - lam / max(norm, lam))
        return replace(fit, iterations=rounds)

    def _stop_economising(self) -> None:
        if self._loss.theta.dtype == np.float32:
            theta, self._loss = self._loss.dual_point(), SmoothedLoss(self.problem, np.float64)
            self._loss.theta[:] = theta
            self._spectrum = Spectrum(self._loss.X, depth=512)

    def _descend(self, lam: float, effort: _Effort) -> None:
        """Improve the factors at hand, and move the dual point with them."""
        rank, root = len(self._s), np.sqrt(self._s)
        A, B = self._U * root, self._V * root
        if self.problem.has_intercept:
            B = np.column_stack([B, self._intercept])
        scale = Curvature(self._loss).preconditioner(self._spectrum, A, B, lam)

        def split(vector: Array) -> tuple[Array, Array]:
            return vector[: A.size].reshape(A.shape), vector[A.size :].reshape(B.shape)

        def gradient(point: Array) -> Array:
            return _joined(*self._loss.gradient(*split(point))) + penalty * point

        penalised = _joined(np.ones(A.shape, bool), np.indices(B.shape)[1] < rank)
        penalty = lam * penalised
        search = Lbfgs(gradient, lambda vector: _joined(*scale(*split(vector))), penalised)
        point = search.descend(_joined(A, B), effort.steps)
        for _ in range(_MULTIPLIER_UPDATES - 1 if effort.band <= _USUAL else 0):
            self._loss.update_multipliers()
            point = search.descend(point, effort.steps)

        A, B = split(point)
        (left, core_a), (right, core_b) = np.linalg.qr(A), np.linalg.qr(B[:, :rank])
        turn_left, self._s, turn_right = np.linalg.svd(core_a @ core_b.T, full_matrices=False)
        self._U, self._V = left @ turn_left, right @ turn_right.T
        if self.problem.has_intercept:
            self._intercept = B[:, rank]

    def _drop_factors(self, lam: float) -> None:
        """Drop each factor that a Newton step on its size would take to zero."""
        factors, theta = self._loss.factors(self._U), self._loss.theta
        weighted = (self._V * self.problem.weights[:, None]).astype(theta.dtype)
        score = (factors * (theta @ weighted)).sum(axis=0)
        stiffness = Curvature(self._loss).along(factors, self._V)
        bands = self._s / self._trust_radius(factors, self._V)
        keep = (bands > 1) | ((self._s * stiffness > lam - score) & (bands > 1e-9))
        self._U, self._s, self._V = self._U[:, keep], self._s[keep], self._V[:, keep]

    def _add_factors(self, lam: float) -> None:
        """Add the new directions whose score exceeds lambda, at most doubling the rank."""
        room = min(max(len(self._s), 1), min(len(self._U), len(self._V)) - len(self._s))
        found = self._subspace.new_directions(self._U, self._V, lam)
        U, strength, V = (array[..., :room] for array in found)
        if len(strength):
            factors = self._loss.factors(U)
            newton = (strength - lam) / Curvature(self._loss).along(factors, V)
            s = np.minimum(newton, self._trust_radius(factors, V))
            self._U, self._V = np.hstack([self._U, U]), np.hstack([self._V, V])
            self._s = np.concatenate([self._s, s])

    def _trust_radius(self, factors: Array, loadings: Array) -> Array:
        """The size at which each factor moves the fit by a band. Curvature says nothing beyond."""
        moves = (factors**2).mean(axis=0) * ((loadings.T / self._loss.band) ** 2).mean(axis=1)
        return 1 / np.sqrt(moves + np.finfo(float).tiny)

    def _certify(self, lam: float, tol: float, last: bool) -> tuple[Fit, float]:
        """The current fit with its gap, and the norm of its score.

        An estimate of that norm serves until it says that the gap is within `tol`. Then comes the
        certificate: for the true problem, on all cells, in double precision.
        """
        problem, theta = self.problem, self._loss.dual_point()
        if not len(self._s):
            self._intercept, theta = problem.without_factors(theta)
            self._loss.theta[:] = theta
        fit = problem.evaluated(self._U, self._s, self._V, self._intercept, lam, tol)
        theta, norm = problem.balanced(theta), self._subspace.update(self._loss, self._V)
        if last or problem.gap(fit, theta, norm) <= tol:
            score = problem.score(theta)
            norm = spectral_norm(score)
            if problem.gap(fit, theta, norm) > tol:
                self._subspace.restart(*leading_singular(score, 0.9 * lam))
        return replace(fit, gap=problem.gap(fit, theta, norm)), norm


def _joined(A: Array, B: Array) -> Array:
    return np.concatenate([A.ravel(), B.ravel()])
