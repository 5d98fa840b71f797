"""The paper's section 5 on any panel: both tails' first factor, at lambda* and below it."""

import numpy as np
import pandas as pd

from fmqr_core.factors.design import paper_design
from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.solver.solvers import Published, solver_for
from fmqr_core.study.plan import Plan

_TAUS = (0.01,)
_MULTIPLES = (1.0, 0.5, 0.3, 0.25, 0.2, 0.1)


def empirical(returns: pd.DataFrame, plan: Plan, progress: Progress = silent) -> pd.DataFrame:
    """By multiple of lambda* and tail: the factor count, the first loadings, the factor's peak.

    `positive` is the share of first loadings above zero. `tail_correlation` is that of the two
    tails' first loadings. Of `plan`, the simulated sizes and covariates play no part.
    """
    design, published = paper_design(returns), plan.algorithm(Published())
    X, Y, dates = design.X, design.Y, returns.index[1:]
    taus, multiples = plan.taus or _TAUS, plan.multiples or _MULTIPLES
    rows: list[dict[str, object]] = []
    for tau in taus:
        lam_star = pivotal_lambda(X, Y, tau, plan.seed)
        solvers = [solver_for(Problem(X, Y, level), published) for level in sorted([tau, 1 - tau])]
        for multiple in multiples:
            progress(len(rows) / (2 * len(taus) * len(multiples)), "Fitting both tails")
            fits = [solve(multiple * lam_star) for solve in solvers]
            firsts = pd.DataFrame({fit.tau: fit.loadings[:, 0] for fit in fits if fit.rank})
            both = firsts.corr().iloc[0, 1] if firsts.shape[1] == 2 else np.nan
            rows += [
                {"multiple": multiple, **_described(fit, X, dates), "tail_correlation": both}
                for fit in fits
            ]
    return pd.DataFrame(rows)


def _described(fit: Fit, X: Array, dates: pd.Index) -> dict[str, object]:
    return {
        "lambda": fit.lam,
        "tau": fit.tau,
        "factors": fit.rank,
        "hit_rate": fit.hit_rate,
        "converged": fit.converged,
        "positive": np.mean(fit.loadings[:, 0] > 0) if fit.rank else np.nan,
        "peak": f"{dates[np.abs(X @ fit.weights[:, 0]).argmax()]:%Y-%m-%d}" if fit.rank else None,
    }
