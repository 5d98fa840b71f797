"""Exposure's standard measures."""

import streamlit as st

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.systemic.sensitivities import CAPITAL_RATIO, CRASH, Sensitivities, sensitivities
from fmqr_core.ui import parts
from fmqr_core.views.ranking import measure_charts as charts
from fmqr_core.views.ranking import measures as reading


def standard_measures(analysis: Analysis) -> None:
    """ΔCoVaR, MES, LRMES and SRISK beside the loadings."""
    panel, known = analysis.panel, _sensitivities(analysis.panel)
    if not known.firms.count().any():
        parts.explain("These returns vary too little beside the market's for the measures.")
        return
    sentence, controls = st.container(), st.container(horizontal=True)
    with controls:
        crash = _share("Market crash (%)", CRASH, 5.0, "The market's fall behind LRMES and SRISK.")
        ratio = _share(
            "Capital ratio (%)", CAPITAL_RATIO, 0.5, "For SRISK: capital needed, against assets."
        )
    table = reading.measures(analysis, known, crash, ratio)

    if len(rivals := reading.rivals(table)):
        with sentence:
            parts.lead(reading.agreement_story(table))
        measure = controls.selectbox("Set the loadings against", rivals.index, width=200)
        places = reading.paired_ranks(table, measure)
        left, right = st.columns([2, 3])
        with left:
            parts.chart(
                charts.agreement_grid(reading.agreement(table)),
                "How far the rankings agree",
                "Rank correlation: 1 is the same order, and 0 no relation.",
            )
        with right:
            parts.chart(
                charts.rank_against_rank(places),
                "Where they differ",
                reading.disagreement_story(places),
                firms=True,
            )
    else:
        parts.explain("To compare rankings takes a lower-tail factor and three firms or more.")
    parts.table(
        reading.with_units(table, panel),
        "Loadings and standard measures",
        reading.definitions(table, known, panel),
        firms=True,
    )


def _sensitivities(panel: Panel) -> Sensitivities:
    """Kept for this browser alone, since a panel's digest does not cover its market index."""
    if st.session_state.get("sensitivities", (None,))[0] is not panel:
        with st.spinner("Measuring each firm against the market"):
            st.session_state["sensitivities"] = panel, sensitivities(panel)
    return st.session_state["sensitivities"][1]


def _share(label: str, default: float, step: float, meaning: str) -> float:
    percent = st.number_input(
        label,
        0.5,
        99.0,
        100 * default,
        step,
        "%g",
        label,
        meaning,
        width=160,
        persist_state="session",
    )
    return percent / 100
