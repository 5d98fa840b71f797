"""The choices that factor pages share. The address remembers them."""

import streamlit as st

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.ui import address

_FACTS = ("As of the date", "Averaged")


def number(analysis: Analysis) -> int:
    """The number of the factor to show. It keeps its place, so that the slider never jumps."""
    numbers = range(1, max(analysis.rank, 1) + 1)
    address.page_value("factor", numbers)
    meaning = "Factor 1 is the strongest. Later ones mostly set one group of firms against another."
    st.markdown("Factor", width="content", help=meaning)
    return st.selectbox(
        "Factor", numbers, key="factor", bind="query-params", label_visibility="collapsed", width=80
    )


def averaged(panel: Panel) -> bool:
    """Whether the map shows facts averaged over the dates. Undated facts leave no choice."""
    if not panel.facts.history:
        return False
    address.page_value("facts", _FACTS)
    st.markdown("The map's facts", width="content")
    chosen = st.segmented_control(
        "The map's facts",
        _FACTS,
        default=_FACTS[0],
        required=True,
        key="facts",
        bind="query-params",
        label_visibility="collapsed",
    )
    return chosen == _FACTS[1]
