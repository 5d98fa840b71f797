"""What the paper proves of Algorithm A.1, and what it really does. Errors are in the objective."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.parallel import parallel_map
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.arrays import spectral_norm
from fmqr_core.solver.fista import solve_fista
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit


def allowed_error(lam: float, rows: int, firms: int) -> float:
    """The largest optimisation error that the paper's theory allows, with C = 1."""
    return lam * float(np.sqrt(firms / rows))


@dataclass(frozen=True, eq=False)
class Guarantee:
    """The paper's Theorem 2.1 and its corollary, for a problem that `exact` solves.

    `design_norm` is the spectral norm of X.
    """

    problem: Problem
    exact: Fit
    design_norm: float

    @classmethod
    def of(cls, problem: Problem, exact: Fit) -> "Guarantee":
        """`problem` has no intercept, since Algorithm A.1 has none."""
        return cls(problem, exact, spectral_norm(problem.X))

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
        kappas: Sequence[float],
        steps: int,
        workers: int | None = None,
        progress: Progress = silent,
    ) -> pd.DataFrame:
        """By kappa, after exactly `steps` steps: `hit_rate`, `factors`, `error` and its `bound`."""
        tasks = [(self.problem, self.exact.lam, kappa, steps, 0.0) for kappa in kappas]
        activity = "Running the published algorithm"
        fits = parallel_map(
            solve_fista, tasks, workers=workers, progress=progress, activity=activity
        )
        rows = [
            (fit.hit_rate, fit.rank, self.error(fit), self.bound(kappa, steps))
            for kappa, fit in zip(kappas, fits, strict=True)
        ]
        columns = ["hit_rate", "factors", "error", "bound"]
        return pd.DataFrame(rows, pd.Index(kappas, name="kappa"), columns)

    @property
    def _slope(self) -> float:
        return max(self.problem.tau, 1 - self.problem.tau)
