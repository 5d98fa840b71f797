"""The choices that factor pages share. The address remembers them."""

import streamlit as st

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.tails import Tail
from fmqr_core.ui import address, state

_MODELS = {"common": "Named factors", "paper": "Paper's model"}
_FACTS = ("As of the date", "Averaged")


def model() -> None:
    """The named factors or the paper's own model, in one click. The sidebar has the others."""
    current = state.settings().model
    st.session_state["model-switch"] = current if current in _MODELS else None
    st.segmented_control(
        "Model",
        _MODELS,
        format_func=_MODELS.__getitem__,
        key="model-switch",
        on_change=lambda: state.change(
            model=st.session_state["model-switch"] or current, multiple=None
        ),
        label_visibility="collapsed",
    )


def number(analysis: Analysis, tail: Tail) -> int:
    """The number of the factor whose firms are shown; 0 for whichever is strongest."""
    names = {0: "The strongest factor"}
    if analysis.settings.spec.named:
        names |= {factor.number + 1: factor.name for factor in analysis.all_named(tail)}
    else:
        names |= {number: f"Factor {number}" for number in range(1, analysis.rank + 1)}
    address.page_value("factor", names)
    return st.selectbox(
        "Factor",
        names,
        format_func=names.__getitem__,
        key="factor",
        bind="query-params",
        label_visibility="collapsed",
        width=200,
    )


def averaged(panel: Panel) -> bool:
    """Whether the map shows facts averaged over the dates. Undated facts leave no choice."""
    if not panel.facts.history:
        return False
    address.page_value("facts", _FACTS)
    chosen = st.selectbox(
        "The map's facts",
        _FACTS,
        format_func=lambda words: "Facts averaged" if words == _FACTS[1] else "Latest facts",
        key="facts",
        bind="query-params",
        label_visibility="collapsed",
        width=145,
    )
    return chosen == _FACTS[1]
