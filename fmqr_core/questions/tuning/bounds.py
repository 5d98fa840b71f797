"""The paper's guarantees for its algorithm, on the analyst's own panel."""

import numpy as np
import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.bounds import Guarantee, condition
from fmqr_core.questions.tuning import charts
from fmqr_core.solver.fista import PAPER_KAPPA, PAPER_STEPS
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Section, Table

STEPS = (100, 500, PAPER_STEPS)

_FORMATS = {"Smoothing κ": "%.1e", "Steps T": "%,d", "True error": "%.3g", "Error at most": "%.3g"}


def condition_finding(analysis: Analysis) -> str:
    """Whether the fit meets the paper's condition."""
    found = condition(analysis)
    error, allowed = (
        np.format_float_positional(value, 2, fractional=False, trim="-") for value in found
    )
    return (
        f"The current fit {'meets' if found.met else 'cannot be shown to meet'} the paper's "
        f"condition: it lies at most {error} above the best possible objective, where the paper's "
        f"theory allows {allowed}."
    )


def section(guarantee: Guarantee, sweep: pd.DataFrame, steps: int, period: str) -> Section:
    """The published algorithm after `steps` steps at each kappa, and what the paper guarantees."""
    exact, best, kappa = guarantee.exact, sweep["error"].idxmin(), guarantee.largest_kappa
    swept = sweep.assign(hit_rate=100 * sweep["hit_rate"]).rename_axis("Smoothing κ")
    swept.columns = ["Breached (%)", "Factors", "True error", "Error at most"]
    choices = {
        "The paper's practice": (PAPER_KAPPA, PAPER_STEPS),
        "Its rules, as printed": (kappa, guarantee.fewest_steps(kappa, as_printed=True)),
        "Its rules, as its proof needs them": (kappa, guarantee.fewest_steps(kappa)),
    }
    rules = pd.DataFrame(
        [(*choice, guarantee.bound(*choice)) for choice in choices.values()],
        pd.Index(choices, name="Choice"),
        ["Smoothing κ", "Steps T", "Error at most"],
    )
    caption = (
        "For the lower tail at the chosen λ, without an intercept. The optimal objective is "
        f"{exact.objective:.3g}, and the paper's theory allows {guarantee.allowed:.2g} more."
    )
    return Section(
        f"At the paper's κ, the {formats.level(exact.tau)} quantile is breached on "
        f"{formats.share(sweep['hit_rate'][PAPER_KAPPA])} of {period}s; solved exactly, on "
        f"{formats.share(exact.hit_rate)}. The best κ here, {best:g}, ends within "
        f"{formats.gap(sweep['error'][best] / (exact.objective or 1.0))} of the optimum.",
        charts=[
            Chart(charts.breaches_by_kappa(guarantee, sweep), "Breaches against smoothing"),
            Chart(charts.error_by_kappa(guarantee, sweep), "Optimisation error against smoothing"),
        ],
        tables=[
            Table(swept, f"After {steps:,} steps", formats=_FORMATS),
            Table(rules, "What the paper guarantees on these data", caption, _FORMATS),
        ],
    )
