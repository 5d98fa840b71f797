"""The Simulation page's small case: one sample beside its truth, and the studies in words."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fmqr_core.factors.design import paper_design
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.solver.result import Fit
from fmqr_core.solver.solvers import Published
from fmqr_core.study.covariates import SparseVar, fit_sparse_var
from fmqr_core.study.plan import Plan
from fmqr_core.study.repetition import Case
from fmqr_core.study.twopiece import TwoPiece
from fmqr_core.views import formats

ROWS, COVARIATES, FIRMS = 2000, 10, 30

_HEADINGS = {
    "sigma": "Noise σ",
    "model": "Model",
    "tau": "Level τ",
    "true_factors": "True factors",
    "rule": "λ chosen by",
    "multiple": "Multiple of λ*",
    "lambda": "λ",
    "error": "Error",
    "error_sd": "Error, s.d.",
    "oracle_error": "Oracle's error",
    "oracle_sd": "Oracle's, s.d.",
    "found": "Factors found",
    "factors": "Mean factors",
    "right": "Count right (%)",
    "first_loading": "First loadings' correlation",
    "second_loading": "Second loadings found (%)",
    "converged": "Converged (%)",
    "oracle_converged": "Oracle converged (%)",
}
RULES = {"lambda*": "λ*", "penalised": "Penalised testing error", "held-out": "Held-out loss"}


@dataclass(frozen=True, eq=False)
class Example:
    """One sample's `fit`, with `true` and `fitted` columns by firm and by day.

    `loadings` are on the first factor. `quantiles` are the first firm's, beside its `return`.
    `strengths` are the singular values.
    """

    fit: Fit
    true_factors: int
    error: float
    loadings: pd.DataFrame
    quantiles: pd.DataFrame
    strengths: pd.DataFrame


def small_var(panel: Panel) -> SparseVar:
    """The VAR of the covariates of the panel's first few firms with the longest histories."""
    firms = panel.returns.count().nlargest(COVARIATES // 2).index
    return fit_sparse_var(paper_design(panel.returns[firms]).covariates)


def example(plan: Plan, ranks: tuple[int, int], tau: float, multiple: float) -> Example:
    """Fit the plan's first sample at `multiple` times lambda*. `error` is relative to the truth."""
    plan.require_truth()
    model = TwoPiece(plan.covariates, plan.firms, ranks, seed=plan.seed)
    case = Case(model, plan.rows, tau, plan.lam_star(model, tau), (multiple,), plan.firms)
    _, fit = next(replace(case, published=plan.algorithm(Published())).fits(0))
    (X, Y), coef = model.sample(plan.rows, 0), model.coef(tau)
    firms = pd.Index([f"Firm {number + 1}" for number in range(plan.firms)], name="Firm")
    loadings = {
        "true": model.loadings(tau)[:, 0],
        "fitted": fit.loadings[:, 0] if fit.rank else np.nan,
    }
    quantiles = {"true": X @ coef[:, 0], "fitted": fit.predict(X)[:, 0], "return": Y[:, 0]}
    strengths = {
        "true": pd.Series(np.linalg.svdvals(coef)[: model.rank(tau)]),
        "fitted": pd.Series(fit.singular_values),
    }
    return Example(
        fit,
        model.rank(tau),
        float(np.linalg.norm(fit.coef - coef) / np.linalg.norm(coef)),
        pd.DataFrame(loadings, firms),
        pd.DataFrame(quantiles),
        pd.DataFrame(strengths).fillna(0),
    )


def example_finding(found: Example) -> str:
    """How many of the true factors were found, and how well the firms were ordered."""
    factors = counted(found.fit.rank, "factor")
    count = f"The fit finds {factors}, and the truth has {found.true_factors}."
    if not found.fit.rank:
        return count
    match = found.loadings["true"].corr(found.loadings["fitted"])
    return f"{count} The firms' fitted exposures correlate with the true ones at {match:.3f}."


def errors_finding(errors: pd.DataFrame) -> str:
    """The error against the oracle's."""
    ratio = errors["error"] / errors["oracle_error"]
    return (
        f"At λ*, the error is {ratio.min():.2f} to {ratio.max():.2f} times that of an oracle who "
        "knows the number of factors."
    )


def factors_finding(factors: pd.DataFrame) -> str:
    """How often each rule gets the count right."""
    right = factors.groupby("rule")["right"].mean()
    sentence = f"At λ*, the number of factors is right in {right['lambda*']:.0%} of the fits"
    if "penalised" not in right:
        return f"{sentence}."
    return f"{sentence}; at the least penalised testing error, in {right['penalised']:.0%}."


def loadings_finding(loadings: pd.DataFrame) -> str:
    """How well the first and the second factor's loadings are found."""
    first, second = loadings["first_loading"].min(), loadings["second_loading"].max()
    return (
        f"The first factor's loadings correlate with the truth at {first:.3f} or more. Of the "
        f"second factor's, at most {second:.0%} is found."
    )


def unconverged(study: pd.DataFrame, plan: Plan) -> str:
    """A warning if exact fits missed their tolerance; else empty."""
    missed = 1 - study["converged"].mean()
    return (
        ""
        if plan.published or not missed
        else f"{formats.share(missed)} of the fits did not converge."
    )


def headed(study: pd.DataFrame) -> pd.DataFrame:
    """A study's table as the user reads it, with its shares in percent."""
    rows = study.replace({"rule": RULES}).rename(columns=_HEADINGS)
    shares = [name for name in rows if name.endswith("(%)")]
    return rows.assign(**{name: 100 * rows[name] for name in shares}).set_index("Model")
