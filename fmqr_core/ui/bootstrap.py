"""Exposure's intervals for loadings and ranks."""

import streamlit as st

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.intervals import RESAMPLES
from fmqr_core.factors.path import LambdaPath
from fmqr_core.ui import parts, work
from fmqr_core.views.tuning import intervals


def ranking_intervals(analysis: Analysis) -> None:
    """On request, the lower tail's ranking with its intervals, for the page's chosen factor."""
    number = st.session_state.get("factor", 1) if analysis.rank > 1 else 1
    if analysis.lower.rank < number:
        parts.explain(f"The lower tail has no factor {number}, so there is no ranking to test.")
        return
    st.write(
        "Would another run of history have ranked the firms differently? This refits the model to "
        "many reshuffled histories. Each takes about as long as one fit."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        resamples = st.selectbox("Resamples", (50, RESAMPLES, 1000), 1, key="resamples", width=130)
        fit = *LambdaPath.key(analysis.panel, analysis.settings), analysis.settings.lam_multiple
        key = "bootstrap", *fit, number, resamples
        done = work.peek(key) is not None
        asked = st.button("Compute intervals", type="primary", disabled=done)
    if not (asked or done):
        return
    found = work.computed(
        key, lambda report: analysis.intervals(number, resamples, progress=report)
    )
    parts.show(intervals.section(found, analysis))
