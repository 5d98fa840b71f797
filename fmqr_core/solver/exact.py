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
from fmqr_core.solver.arrays import Array, check_positive, product_svd
from fmqr_core.solver.certificate import certify
from fmqr_core.solver.curvature import Curvature, Spectrum
from fmqr_core.solver.descent import descend
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import TOLERANCE, Fit, aligned, warn_unless_converged
from fmqr_core.solver.smoothed import SmoothedLoss
from fmqr_core.solver.subspace import SubspaceIteration
from fmqr_core.solver.threads import single_threaded

MAX_ROUNDS = 300

# Smoothing bands, in units of each firm's mean absolute return.
_WIDEST, _USUAL, _NARROWEST = 1.5, 0.15, 1e-4
# The share of the path's last move that is made again. Less than all, since it carries errors too.
_MOMENTUM = 0.8
# Single precision, a shallow spectrum and the active set are fast and nearly always enough. After
# this many rounds the solver stops economising.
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
class Pace:
    """A round has `runs` of `steps` L-BFGS steps, with an update of the multipliers between two.

    It looks at the cells within `margin` mean absolute returns of the fit. Any pace is certified.
    """

    steps: int = 8
    runs: int = 3
    margin: float = 0.5


USUAL_PACE = Pace()
BRISK = Pace(steps=3, runs=6, margin=0.3)
"""For covariates that move slowly and have no outliers: a descent then settles in a few steps."""


@dataclass(frozen=True)
class _Effort:
    """How the next round works: its band, and its L-BFGS steps between multiplier updates."""

    band: float
    steps: int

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

    def __init__(self, problem: Problem, pace: Pace = USUAL_PACE) -> None:
        self.problem, self._pace = problem, pace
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
        # The last two solutions: lambda, U diag(s), V and the intercept.
        self._solved: list[tuple[float, Array, Array, Array]] = []

    def solve(self, lam: float, tol: float = TOLERANCE, progress: Progress = silent) -> Fit:
        """The best fit found at `lam`, with its gap. Gives no warning; see `Fit.converged`."""
        lam, tol = check_positive(lam, "lambda"), check_positive(tol, "tol")
        with single_threaded():
            self._extrapolate(lam)
            fit = self._solve(lam, tol, progress)
        self._solved = [*self._solved[-1:], (lam, self._U * self._s, self._V, self._intercept)]
        return fit

    def _solve(self, lam: float, tol: float, progress: Progress) -> Fit:
        distance = abs(np.log(lam / self._last_lam)) if self._last_lam else np.inf
        effort, gap = _Effort(float(np.clip(distance / 2, _USUAL, _WIDEST)), self._pace.steps), 1.0
        for rounds in range(1, MAX_ROUNDS + 1):
            progress(float(np.clip(np.log(gap) / np.log(min(tol, 0.5)), 0, 1)), "Fitting")
            if rounds == _PATIENCE:
                self._stop_economising()
            descended = self._improve(lam, effort)
            norm, last = self._subspace.update(self._loss, self._V), rounds == MAX_ROUNDS
            # Still on a wide band, or short of its first factor, a fit is not worth evaluating.
            unripe = effort.band > _USUAL if len(self._s) else norm * (1 - tol) > lam
            if last or not unripe:
                fit = self.problem.evaluated(self._U, self._s, self._V, self._intercept, lam, tol)
                gap, norm = certify(fit, self._loss, self._subspace, norm, last)
                if gap <= tol:
                    break
            if descended:
                infeasible = 1 - lam / max(norm, lam)
                effort = effort.after(infeasible if unripe else gap, infeasible)
        return replace(fit, gap=gap, iterations=rounds)

    def _extrapolate(self, lam: float) -> None:
        """On the way down a path, start further along the line through the last two solutions."""
        if len(self._solved) < 2:
            return
        (lam_0, A_0, V_0, intercept_0), (lam_1, A_1, V_1, intercept_1) = self._solved
        last, ahead, rank = np.log(lam_0 / lam_1), np.log(lam_1 / lam), A_1.shape[1]
        if 0 < ahead < 2 * last and A_0.size and rank:
            t = _MOMENTUM * ahead / last
            U, s, V = product_svd(np.hstack([(1 + t) * A_1, -t * A_0]), np.hstack([V_1, V_0]))
            self._U, self._s, self._V = U[:, :rank], s[:rank], V[:, :rank]
            self._intercept = intercept_1 + t * (intercept_1 - intercept_0)

    def _stop_economising(self) -> None:
        if self._loss.economical:
            theta, self._loss = self._loss.theta, SmoothedLoss(self.problem, np.float64)
            self._loss.clip(theta, slice(None))
            self._spectrum = Spectrum(self._loss.X, depth=512)

    def _improve(self, lam: float, effort: _Effort) -> bool:
        """Add factors, descend, and drop factors. False if there was none to descend."""
        if self._last_lam:
            self._loss.set_band(effort.band * self._spread)
            self._add_factors(lam)
        if descended := len(self._s) > 0:
            self._descend(lam, effort)
            self._drop_factors(lam)
        if not len(self._s):
            self._intercept = self.problem.best_intercept()
            self._loss.without_factors(self._intercept)
        self._last_lam = lam
        return descended

    def _descend(self, lam: float, effort: _Effort) -> None:
        """Improve the factors at hand, and move the dual point with them."""
        rank, root = len(self._s), np.sqrt(self._s)
        A, B = self._U * root, self._V * root
        if self.problem.has_intercept:
            B = np.column_stack([B, self._intercept])
        scale = Curvature(self._loss).preconditioner(self._spectrum, A, B, lam)
        runs, margin = [effort.steps], None
        if effort.band <= _USUAL:
            runs *= self._pace.runs
            if self._loss.economical:
                # A step moves the fit most in the rows where X is longest.
                margin = self._pace.margin / effort.band * self._spectrum.lengths
        A, B = descend(self._loss, A, B, lam, scale, runs, margin)
        self._U, self._s, self._V = product_svd(A, B[:, :rank])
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
