"""One sample beside its truth, and the paper's studies on a small case."""

import pandas as pd

from fmqr_core.panel.wording import counted
from fmqr_core.questions.simulation import charts
from fmqr_core.study.example import Example
from fmqr_core.study.plan import Plan
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Headline, Section, Table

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
_FORMATS = {"λ": "%.3g", "Multiple of λ*": "%.3g", "Level τ": "%g", "Noise σ": "%g"}


def example(found: Example) -> Section:
    """How many of the true factors one fit has, and how well it orders the firms."""
    fit, rows = found.fit, found.loadings.rename("Firm {}".format).rename_axis("Firm")
    lead = f"The fit has {counted(fit.rank, 'factor')}, and the truth has {found.true_factors}."
    if fit.rank:
        match = rows["true"].corr(rows["fitted"])
        lead += f" The firms' fitted loadings correlate with the true ones at {match:.3f}."
    target = f"Target {formats.level(fit.tau)}"
    solved = "Solved exactly" if fit.converged else "Not solved exactly"
    return Section(
        lead,
        headlines=[
            Headline("Factors in the fit", str(fit.rank), f"The truth has {found.true_factors}"),
            Headline("Below the quantile", formats.share(fit.hit_rate), target),
            Headline("Coefficient error", formats.share(found.error), "Of their true size"),
            Headline("Gap to the optimum", formats.gap(fit.gap), solved),
        ],
        charts=[
            Chart(charts.loadings(rows, fit.tau), "Each firm's loading"),
            Chart(charts.singular_values(found), "Strength of each factor"),
            Chart(charts.quantiles(found), "One firm's quantile"),
        ],
        tables=[
            Table(rows.set_axis(["True loading", "Fitted loading"], axis=1), "Simulated firms")
        ],
    )


def errors(rows: pd.DataFrame, plan: Plan) -> Section:
    """`tables.errors`: the error against the oracle's."""
    ratio = rows["error"] / rows["oracle_error"]
    lead = (
        f"At λ*, the error is {ratio.min():.2f} to {ratio.max():.2f} times that of an oracle who "
        "knows the number of factors."
    )
    caption = "The lower tail has 2 factors, and the upper {}."
    shown = [
        Chart(charts.errors(rows, model), f"{model.title()} model", caption.format(upper))
        for model, upper in (("symmetric", 2), ("asymmetric", 6))
    ]
    return _study(lead, shown, rows, plan, "Simulated errors")


def factors(rows: pd.DataFrame, curves: pd.DataFrame | None, plan: Plan) -> Section:
    """`tables.factors`, with the `curves` of `tables.tuning`: how often the count is right."""
    right = rows.groupby("rule")["right"].mean()
    lead = f"At λ*, the number of factors is right in {right['lambda*']:.0%} of the fits"
    shown = [Chart(charts.right_counts(rows), "How often the count is right")]
    if curves is not None:
        lead += f"; at the least penalised testing error, in {right['penalised']:.0%}"
        shown[:0] = [
            Chart(charts.counts(curves), "Factors against the penalty"),
            Chart(charts.testing_errors(curves), "Penalised testing error"),
        ]
    return _study(f"{lead}.", shown, rows, plan, "Simulated factor counts")


def loadings(rows: pd.DataFrame, plan: Plan) -> Section:
    """`tables.loadings`: how well the first and the second factor's loadings are found."""
    first, second = rows["first_loading"].min(), rows["second_loading"].max()
    lead = (
        f"The first factor's loadings correlate with the truth at {first:.3f} or more. Of the "
        f"second factor's, at most {second:.0%} is found."
    )
    shown = [Chart(charts.recovery(rows), "Recovery, by the rule that chose λ")]
    return _study(lead, shown, rows, plan, "Simulated loadings")


def _study(lead: str, shown: list[Chart], rows: pd.DataFrame, plan: Plan, title: str) -> Section:
    missed = 0 if plan.published else 1 - rows["converged"].mean()
    cautions = [f"{formats.share(missed)} of the fits did not converge."] if missed else []
    table = rows.replace({"rule": charts.RULES}).rename(columns=_HEADINGS).set_index("Model")
    table[table.filter(like="(%)").columns] *= 100
    return Section(lead, cautions, (), shown, [Table(table, title, "Simulated data.", _FORMATS)])
