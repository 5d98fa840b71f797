"""What the penalty does: how many factors it lets in, and what they look like."""

import streamlit as st

from fmqr_core.ui import choices, headlines, parts, results
from fmqr_core.ui.holdout import holdout_curves
from fmqr_core.views import formats
from fmqr_core.views.factors import cautions, findings, player, tables
from fmqr_core.views.factors import loading_charts as exposure
from fmqr_core.views.factors import path_charts as path
from fmqr_core.views.factors import series_charts as series

analysis = results.analysis()
chosen = analysis.settings.lam_multiple

parts.lead(findings.factor_count(analysis))
parts.warn_about(analysis)
parts.headlines(
    headlines.factors(analysis),
    *headlines.trust(analysis),
    parts.Headline(
        "Penalty λ",
        f"{analysis.lower.lam:.3g}",
        f"λ* is {analysis.lam_star:.3g}",
        "λ* is the paper's choice: strong enough to keep out factors that arise by chance.",
    ),
)

whole, playing, held_out = choices.views("Path", "Play the path", "Held-out test")
if whole.open:
    with whole:
        # The chosen fit is drawn first, though it stands under the path.
        above, (left, right) = st.container(), st.columns(2)
        if analysis.rank:
            with left:
                parts.chart(
                    series.factor_history(analysis, with_vix=False, height=380),
                    "First factor at the chosen λ",
                )
        if analysis.lower.rank and analysis.upper.rank:
            with right:
                loadings = analysis.loadings()
                parts.chart(exposure.tail_to_tail(loadings), "Loadings at the chosen λ", firms=True)
        with above:
            steps = results.path(analysis)
            parts.warn([cautions.of_path(steps)])
            near, (left, right) = path.near_lambda_star(steps, chosen), st.columns(2)
            with left:
                parts.chart(path.singular_values(near, chosen), "Strength of each factor")
            with right:
                parts.chart(path.count_and_breaches(near, chosen), "Factors and breaches")
        parts.table(
            tables.path_summary(steps),
            "Along the path",
            formats={"Multiple of λ*": "%g", "λ": "%.3g"}
            | {f"{name}: gap (%)": "%.4f" for name in tables.TAIL_NAMES.values()},
        )

if playing.open:
    with playing:
        steps = path.near_lambda_star(results.path(analysis), chosen)
        parts.warn([cautions.of_path(steps)])
        if steps[-1].rank:
            parts.chart(
                player.path_player(steps, analysis, choices.factor(steps[-1])),
                "Drag the handle, or press Play",
                f"This moves the chart alone: the other pages stay at {formats.multiple(chosen)}.",
            )
        else:
            parts.explain("No λ on the slider lets a factor in, so there is nothing to play.")

if held_out.open:
    with held_out:
        holdout_curves(analysis)
