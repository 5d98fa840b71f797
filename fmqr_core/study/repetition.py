"""One repetition: draw a sample, fit it at falling lambdas, and score each fit by the truth."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fmqr_core.factors.holdout import held_out_errors
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.solver.solvers import Published, solver_for
from fmqr_core.study.twopiece import TwoPiece


@dataclass(frozen=True)
class Case:
    """Fit `rows` rows of `model` at each of the falling `multiples` of `lam_star`.

    The descent ends with the first fit of more than `most_factors` factors. With `test_rows`, each
    fit is also scored on that many fresh rows.
    """

    model: TwoPiece
    rows: int
    tau: float
    lam_star: float
    multiples: tuple[float, ...]
    most_factors: int
    published: Published | None = None
    test_rows: int = 0

    def fits(self, repetition: int) -> Iterator[tuple[float, Fit]]:
        """Each multiple with its fit."""
        X, Y = self.model.sample(self.rows, repetition)
        solve = solver_for(Problem(X, Y, self.tau), self.published)
        for multiple in self.multiples:
            fit = solve(multiple * self.lam_star)
            yield multiple, fit
            if fit.rank > self.most_factors:
                return


def score(case: Case, repetition: int) -> list[dict[str, float]]:
    """One record for each fit. `error` is the Frobenius distance from the true coefficients.

    `first_loading` is a correlation, and `second_loading` the share of that true vector found.
    """
    coef, loadings = case.model.coef(case.tau), case.model.loadings(case.tau)
    test = case.model.sample(case.test_rows, repetition, 1) if case.test_rows else None
    records = []
    for multiple, fit in case.fits(repetition):
        first = np.corrcoef(loadings[:, 0], fit.loadings[:, 0])[0, 1] if fit.rank else 0.0
        record = {
            "multiple": multiple,
            "factors": fit.rank,
            "error": float(np.linalg.norm(fit.coef - coef)),
            "hit_rate": fit.hit_rate,
            "converged": fit.converged,
            "first_loading": float(first),
            "second_loading": float(np.sum((loadings[:, 1] @ fit.loadings) ** 2)),
        }
        records.append(record | held_out_errors(fit, *test) if test else record)
    return records
