"""One simulated sample's fit, beside its truth."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.solver.solvers import Published, solver_for
from fmqr_core.study.plan import Plan
from fmqr_core.study.twopiece import TwoPiece


@dataclass(frozen=True, eq=False)
class Example:
    """Each table has the columns `true` and `fitted`. `error` is relative to the true coefficients.

    `loadings` are on the first factor. `quantiles` are the first firm's, beside its `return`.
    Firms, days and factors count from 1.
    """

    fit: Fit
    true_factors: int
    error: float
    loadings: pd.DataFrame
    quantiles: pd.DataFrame
    singular_values: pd.DataFrame


def example(plan: Plan, ranks: tuple[int, int], tau: float, multiple: float) -> Example:
    """Fit the plan's first sample at `multiple` times lambda*."""
    plan.require_truth()
    model = TwoPiece(plan.covariates, plan.firms, ranks, seed=plan.seed)
    (X, Y), coef, rank = model.sample(plan.rows, 0), model.coef(tau), model.rank(tau)
    solve = solver_for(Problem(X, Y, tau), plan.algorithm(Published()))
    fit = solve(multiple * plan.lam_star(model, tau))
    tables = (
        {"true": model.loadings(tau)[:, 0], "fitted": fit.loadings[:, 0] if fit.rank else np.nan},
        {"true": X @ coef[:, 0], "fitted": fit.predict(X)[:, 0], "return": Y[:, 0]},
        {
            "true": pd.Series(np.linalg.svdvals(coef)[:rank]),
            "fitted": pd.Series(fit.singular_values),
        },
    )
    error = float(np.linalg.norm(fit.coef - coef) / np.linalg.norm(coef))
    return Example(fit, rank, error, *(pd.DataFrame(one).rename(lambda n: n + 1) for one in tables))
