"""Which firms are most exposed, and what they have in common."""

import streamlit as st

from fmqr_core.ui import choices, headlines, parts, results, sources, state
from fmqr_core.ui.bootstrap import ranking_intervals
from fmqr_core.ui.measures import standard_measures
from fmqr_core.views.factors import findings, tables
from fmqr_core.views.factors import loading_charts as exposure

analysis = results.analysis()
panel = analysis.panel
number = choices.lead_with_factor(analysis, findings.most_exposed)
parts.warn_about(analysis)
parts.headlines(*headlines.of_loadings(analysis, number), *headlines.trust(analysis))
loadings, tails = analysis.loadings(number), analysis.tails_with(number)

firms, groups, measures, intervals = choices.views(
    "Firms", "Sectors and countries", "Standard measures", "How sure is the ranking?"
)
if firms.open and tails:
    left, right = firms.columns(2)
    with left:
        if len(tails) == 2:
            parts.chart(
                exposure.tail_to_tail(loadings),
                "Tail to tail",
                "Under the line: more exposed to crashes than to rallies. Click to open a firm.",
                firms=True,
            )
        else:
            parts.explain(f"Only the {tails[0]} tail has a factor {number}, so there is no pair.")
    with right:
        if not tables.on_map(panel).any():
            with parts.card("Market value and leverage"):
                st.write(
                    "These data give no market value and leverage, so there is no map. Add them on "
                    "the Data page, or see the map of 20 large US firms."
                )
                st.page_link(parts.page_file("data"), label="Add firm facts", icon=":material/add:")
                if state.settings().source != "us20":
                    sources.open_button("us20", "Open the 20 US firms", "map-us20")
        elif "lower" in tails:
            parts.chart(
                exposure.size_map(panel.firms, loadings["lower"], panel.facts.unit),
                "Market value and leverage",
                findings.map_note(panel),
                firms=True,
            )

if groups.open and "lower" in tails:
    labels = [label for label in ("sector", "country") if panel.firms[label].notna().any()]
    with groups:
        if not labels:
            parts.explain("These data name no sectors or countries. Add them on the Data page.")
        for column, label in zip(st.columns(len(labels) or 1), labels, strict=False):
            with column:
                figure = exposure.by_group(loadings["lower"], panel.firms[label])
                parts.chart(figure, f"By {label}", firms=True)

if measures.open:
    with measures:
        standard_measures(analysis)
elif intervals.open:
    with intervals:
        ranking_intervals(analysis)
elif tails:
    parts.table(
        tables.ranking(analysis, number), "Ranking", analysis.settings.spec.meaning, firms=True
    )
