"""If this firm falls, who falls with it?"""

from contextlib import suppress

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.measures.firm_spillovers import firm_spillovers
from fmqr_core.measures.spillovers import HORIZON, LAGS
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.contagion.charts import groupings
from fmqr_core.questions.contagion.network import network_section
from fmqr_core.questions.contagion.spillovers import spillover_section
from fmqr_core.risk.gauges import co_movement
from fmqr_core.risk.network import tail_network
from fmqr_core.ui import choices, parts
from fmqr_core.ui.asking import call
from fmqr_core.ui.scenario import level, multiple, scenario_view
from fmqr_core.ui.tail import tail_choice

MOST_PAIRS = 50


def network_view(panel: Panel) -> None:
    """Each firm shocked in turn."""
    network, labels = call(tail_network, panel, level(), multiple=multiple()), groupings(panel)
    with st.container(horizontal=True, vertical_alignment="center"):
        sentence, label = st.container(), None
        if len(labels) > 1:
            label = st.selectbox("Group by", labels[::-1], format_func=str.capitalize, width=130)
        tail_choice()
    parts.show(network_section(panel, network, label), sentence)


def spillover_view(panel: Panel) -> None:
    """Diebold and Yilmaz's table."""
    answer = st.container()
    with st.expander("Expert settings", icon=":material/tune:"), st.container(horizontal=True):
        lags = st.number_input("Lags", 1, 10, LAGS, width=130)
        horizon = st.number_input(f"Horizon ({panel.period}s)", 1, 50, HORIZON, width=130)
    with answer:
        with st.spinner("Fitting the VAR"):
            result = call(firm_spillovers, panel, lags, horizon)
        history = None
        with suppress(InputError):  # a short panel has a table, but no room to slide a window
            history = call(co_movement, panel)["spillover"]
        pairs = len(result.table) <= MOST_PAIRS
        parts.show(spillover_section(panel, result, history, pairs))
        if not pairs:
            parts.note("For the table of all pairs, run: fmqr network SOURCE --json")


VIEWS = {
    "Scenario": scenario_view,
    "Who spreads damage": network_view,
    "Spillovers": spillover_view,
}

choices.show_open(VIEWS)
