"""The method on simulated data, where the truth is known."""

import streamlit as st

from fmqr_core.study import tables
from fmqr_core.ui import choices, parts, simulation
from fmqr_core.views import formats
from fmqr_core.views.simulation import charts
from fmqr_core.views.simulation import findings as words

with st.container(horizontal=True, vertical_alignment="bottom"):
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    plan = simulation.choose_plan(controls)
parts.note(
    f"Simulated data: {plan.firms} made-up firms over {plan.rows:,} days, whose true tails are "
    "known. The sidebar's settings do not apply here."
)
sample, errors, factors, loadings = choices.views(
    "One sample", "Errors", "Number of factors", "Loadings"
)

if plan.design == "var" and not factors.open:
    parts.explain(
        "These covariates change sign, so their quantiles have no true coefficients to compare "
        "with. As in the paper, they serve only for the number of factors."
    )
elif sample.open:
    with sample:
        found = simulation.example(plan, controls)
        fit = found.fit
        parts.lead(words.example_finding(found))
        parts.headlines(
            parts.Headline("Factors found", str(fit.rank), f"The truth has {found.true_factors}"),
            parts.Headline(
                "Below the quantile",
                formats.share(fit.hit_rate),
                f"Target {formats.level(fit.tau)}",
            ),
            parts.Headline("Coefficient error", formats.share(found.error), "Of their true size"),
            parts.Headline(
                "Gap to the optimum",
                formats.gap(fit.gap),
                "Proven optimal" if fit.converged else "Not proven optimal",
            ),
        )
        left, middle, right = st.columns(3)
        with left:
            parts.chart(charts.loadings(found), "Each firm's exposure", of_panel=False)
        with middle:
            parts.chart(charts.quantiles(found), "One firm's quantile", of_panel=False)
        with right:
            parts.chart(charts.strengths(found), "Strength of each factor", of_panel=False)
        names = {"true": "True loading", "fitted": "Fitted loading"}
        parts.table(found.loadings.rename(columns=names), "Simulated firms")
elif errors.open:
    with errors:
        rows = simulation.study(tables.errors, plan)
        parts.lead(words.errors_finding(rows))
        for column, model, upper in zip(
            st.columns(2), ("symmetric", "asymmetric"), (2, 6), strict=True
        ):
            with column:
                caption = f"The lower tail has 2 factors, and the upper {upper}."
                title = f"{model.title()} model"
                parts.chart(charts.errors(rows, model), title, caption, of_panel=False)
        simulation.study_table(rows, "Simulated errors", "errors")
elif factors.open:
    with factors:
        rows = simulation.study(tables.factors, plan)
        parts.lead(words.factors_finding(rows))
        if plan.design != "var":
            curves, (left, right) = simulation.study(tables.tuning, plan), st.columns(2)
            with left:
                parts.chart(charts.counts(curves), "Factors against the penalty", of_panel=False)
            with right:
                parts.chart(
                    charts.testing_errors(curves), "Penalised testing error", of_panel=False
                )
        parts.chart(charts.right_counts(rows), "How often the count is right", of_panel=False)
        simulation.study_table(rows, "Simulated factor counts", "factors")
else:
    with loadings:
        rows = simulation.study(tables.loadings, plan)
        parts.lead(words.loadings_finding(rows))
        parts.chart(charts.recovery(rows), "Recovery, by the rule that chose λ", of_panel=False)
        simulation.study_table(rows, "Simulated loadings", "loadings")
