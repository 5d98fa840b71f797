"""Which firms load on a factor, and what they have in common."""

import streamlit as st

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.intervals import RESAMPLES
from fmqr_core.factors.path import LambdaPath
from fmqr_core.questions.factors import sections, size_map
from fmqr_core.questions.tuning import intervals
from fmqr_core.ui import choices, factor_choices, parts, results, slider, sources, state, work
from fmqr_core.views.section import Section


def offer_a_map() -> None:
    """Where to find the facts that a map needs."""
    with parts.card(size_map.TITLE):
        st.write(
            "These data give no market value and leverage, so there is no map. Add them on the "
            "Data page, or see the map of 20 large US firms."
        )
        st.page_link(parts.page_file("data"), label="Add firm facts", icon=":material/add:")
        if state.settings().source != "us20":
            sources.open_button("us20", "Open the 20 US firms", "map-us20")


def how_sure(analysis: Analysis, number: int) -> None:
    """On request, the order of the lower tail's loadings with its intervals."""
    if analysis.lower.rank < number:
        parts.explain(f"The lower tail has no factor {number}, so there is no order to test.")
        return
    st.write(
        "Would another run of history have ordered the loadings differently? This refits the model "
        "to many reshuffled histories. Each takes about as long as one fit."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        resamples = st.selectbox("Resamples", (50, RESAMPLES, 1000), 1, key="resamples", width=130)
        fit = *LambdaPath.key(analysis.panel, analysis.settings), analysis.settings.lam_multiple
        key = "bootstrap", *fit, number, resamples
        done = work.peek(key) is not None
        asked = st.button("Compute intervals", type="primary", disabled=done)
    if asked or done:
        found = work.computed(
            key, lambda told: analysis.intervals(number, resamples, progress=told)
        )
        parts.show(intervals.section(found, analysis))


analysis = results.analysis()
panel = analysis.panel
firms, groups, sure = choices.views("Firms", "Sectors and countries", "How sure is the ranking?")
with next(tab for tab in (firms, groups, sure) if tab.open):
    with st.container(horizontal=True, vertical_alignment="center"):
        number = factor_choices.number(analysis)
        averaged = firms.open and factor_choices.averaged(panel)
    if firms.open:
        slider.penalty(
            lambda step, _: sections.loading_section(step, number, averaged, live=True),
            *("firms", number, averaged),
        )
        if size_map.placed(panel.firms if averaged else panel.latest, panel.returns.count()).empty:
            offer_a_map()
    elif groups.open:
        slider.penalty(lambda step, _: sections.group_section(step, number, live=True), number)
        if panel.firms[["sector", "country"]].isna().all(axis=None):
            parts.explain("These data name no sectors or countries. Add them on the Data page.")
    else:
        slider.penalty()
        how_sure(analysis, number)

if analysis.rank and not sure.open:
    parts.show(Section("", tables=[sections.loading_table(analysis, number)]))
    st.page_link(
        parts.page_file("ranking"),
        label="Loadings are no ranking of systemic risk. For that, see Ranking",
        icon=":material/arrow_forward:",
    )
