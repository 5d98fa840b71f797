"""What the paper proves of Algorithm A.1, and what it really does. Errors are in the objective."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.parallel import parallel_map
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.arrays import spectral_norm
from fmqr_core.solver.exact import Solver
from fmqr_core.solver.fista import PAPER_KAPPA, solve_fista
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.tails import share_of

KAPPAS = (1e-3, PAPER_KAPPA, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9)


def allowed_error(lam: float, rows: int, firms: int) -> float:
    """The largest optimisation error that the paper's theory allows, with C = 1."""
    return lam * float(np.sqrt(firms / rows))


class Condition(NamedTuple):
    """The paper's theory covers a fit whose optimisation `error` is at most `allowed`."""

    error: float
    allowed: float

    @property
    def met(self) -> bool:
        """Whether it does."""
        return self.error <= self.allowed


def condition(analysis: Analysis) -> Condition:
    """delta <= lambda sqrt(m / n), with the duality gap's bound on delta in the worse tail."""
    error = max(fit.gap * fit.objective for fit in (analysis.lower, analysis.upper))
    return Condition(error, allowed_error(analysis.lower.lam, *analysis.design.Y.shape))


@dataclass(frozen=True, eq=False)
class Guarantee:
    """The paper's Theorem 2.1 and its corollary, for a problem that `exact` solves.

    `design_norm` is the spectral norm of X.
    """

    problem: Problem
    exact: Fit
    design_norm: float

    @classmethod
    def of(cls, analysis: Analysis, progress: Progress = silent) -> "Guarantee":
        """In the lower tail at the analysis's lambda. Algorithm A.1 has no intercept."""
        fit, settings = analysis.lower, analysis.settings
        problem = Problem(analysis.design.X, analysis.design.Y, fit.tau)
        if settings.has_intercept or not settings.spec.exact:
            fit = Solver(problem).solve(fit.lam, progress=progress)
        return cls(problem, fit, spectral_norm(problem.X))

    @property
    def allowed(self) -> float:
        """`allowed_error` for this problem."""
        return allowed_error(self.exact.lam, *self.problem.Y.shape)

    def bound(self, kappa: float, steps: int) -> float:
        """The paper's qr.bound on the error after `steps` steps from zero.

        It needs the norm of the algorithm's limit, which is unknown. That limit's penalty cannot
        exceed the exact objective, so objective / lambda stands in for it and the bound holds.
        """
        cells = self.problem.Y.size
        # Without missing returns the weight is 1 / cells, and this is the paper's constant.
        lipschitz = self.design_norm**2 * self.problem.weights.max() / (kappa * cells)
        descent = 2 * lipschitz * (self.exact.objective / self.exact.lam / (steps + 1)) ** 2
        return float(1.5 * kappa * cells * self._slope**2 + descent)

    @property
    def largest_kappa(self) -> float:
        """The paper's eq:kas: smoothing then takes up half of `allowed_error`."""
        n, m = self.problem.Y.shape
        return self.exact.lam / (3 * m**0.5 * n**1.5 * self._slope**2)

    def fewest_steps(self, kappa: float, as_printed: bool = False) -> int:
        """The paper's eq:Ts, with the exact fit's Frobenius norm for sqrt(C p m).

        The paper prints n^(3/2) in the denominator, but its proof needs n^(3/4).
        """
        n, m = self.problem.Y.shape
        size = np.linalg.norm(self.exact.singular_values)
        below = np.sqrt(self.exact.lam * kappa) * m**1.25 * n ** (1.5 if as_printed else 0.75)
        return max(int(np.ceil(4 * size * self.design_norm / below)) - 1, 1)

    def error(self, fit: Fit) -> float:
        """How far `fit` lies above the optimum. It errs upward, by the exact fit's gap at most."""
        return fit.objective - self.exact.objective * (1 - self.exact.gap)

    def sweep(
        self,
        steps: int,
        progress: Progress = silent,
        kappas: Sequence[float] = KAPPAS,
        workers: int | None = None,
    ) -> pd.DataFrame:
        """By kappa, after exactly `steps` steps: `hit_rate`, `factors`, `error` and its `bound`."""
        tasks = [(self.problem, self.exact.lam, kappa, steps, 0.0) for kappa in kappas]
        fits = parallel_map(
            solve_fista, tasks, workers=workers, progress=progress, activity="Running the algorithm"
        )
        rows = [
            (fit.hit_rate, fit.rank, self.error(fit), self.bound(kappa, steps))
            for kappa, fit in zip(kappas, fits, strict=True)
        ]
        columns = ["hit_rate", "factors", "error", "bound"]
        return pd.DataFrame(rows, pd.Index(kappas, name="kappa"), columns)

    @property
    def _slope(self) -> float:
        return 1 - share_of(self.problem.tau)
