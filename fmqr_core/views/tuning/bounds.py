"""The paper's guarantees for its algorithm, on the analyst's own panel."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.bounds import Guarantee, allowed_error
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.exact import Solver
from fmqr_core.solver.fista import PAPER_KAPPA, PAPER_STEPS
from fmqr_core.solver.problem import Problem
from fmqr_core.views import formats

KAPPAS = (1e-3, PAPER_KAPPA, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9)


@dataclass(frozen=True)
class Condition:
    """The paper's theory covers a fit whose optimisation `error` is at most `allowed`.

    `error` is the proven upper bound of the tail where it is larger.
    """

    error: float
    allowed: float

    @property
    def met(self) -> bool:
        """Whether the fit is proven to meet the condition."""
        return self.error <= self.allowed


def condition(analysis: Analysis) -> Condition:
    """delta <= lambda sqrt(m / n), for the fit that the pages show."""
    error = max(fit.gap * fit.objective for fit in (analysis.lower, analysis.upper))
    return Condition(error, allowed_error(analysis.lower.lam, *analysis.design.Y.shape))


def condition_finding(found: Condition) -> str:
    """Whether the fit meets the paper's condition."""
    verdict = "meets" if found.met else "cannot be shown to meet"
    error, allowed = (
        np.format_float_positional(value, 2, fractional=False, trim="-")
        for value in (found.error, found.allowed)
    )
    return (
        f"The current fit {verdict} the paper's condition: it lies at most {error} above "
        f"the best possible objective, where the paper's theory allows {allowed}."
    )


def guarantee(analysis: Analysis, progress: Progress = silent) -> Guarantee:
    """Algorithm A.1's guarantee in the lower tail at this lambda, without an intercept."""
    fit, settings = analysis.lower, analysis.settings
    problem = Problem(analysis.design.X, analysis.design.Y, fit.tau)
    if settings.has_intercept or not settings.spec.exact:
        fit = Solver(problem).solve(fit.lam, progress=progress)
    return Guarantee.of(problem, fit)


def rules(proof: Guarantee) -> pd.DataFrame:
    """The paper's practice and its two rules, each with the error that it guarantees."""
    kappa = proof.largest_kappa
    choices = {
        "The paper's practice": (PAPER_KAPPA, PAPER_STEPS),
        "Its rules, as printed": (kappa, proof.fewest_steps(kappa, as_printed=True)),
        "Its rules, as its proof needs them": (kappa, proof.fewest_steps(kappa)),
    }
    rows = [(*choice, proof.bound(*choice)) for choice in choices.values()]
    columns = ["Smoothing κ", "Steps T", "Error at most"]
    return pd.DataFrame(rows, pd.Index(choices, name="Choice"), columns)


def sweep_table(sweep: pd.DataFrame) -> pd.DataFrame:
    """`Guarantee.sweep`, headed as the user reads it."""
    names = {"hit_rate": "Breached (%)", "factors": "Factors", "error": "True error"}
    rows = sweep.assign(hit_rate=100 * sweep["hit_rate"])
    return rows.rename(columns=names | {"bound": "Error at most"}).rename_axis("Smoothing κ")


def sweep_finding(proof: Guarantee, sweep: pd.DataFrame, period: str) -> str:
    """The published algorithm at the paper's kappa and at its best, beside the exact fit."""
    best, size = sweep["error"].idxmin(), proof.exact.objective or 1.0
    return (
        f"At the paper's κ, the {formats.level(proof.exact.tau)} quantile is breached on "
        f"{formats.share(sweep['hit_rate'][PAPER_KAPPA])} of {period}s; solved exactly, on "
        f"{formats.share(proof.exact.hit_rate)}. The best κ here, {best:g}, ends within "
        f"{formats.gap(sweep['error'][best] / size)} of the optimum."
    )
