"""The choices that factor pages share. The address remembers them."""

from collections.abc import Mapping

import streamlit as st

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.tails import Tail
from fmqr_core.ui import address, state

_MODELS = {"common": "Named factors", "paper": "Paper's model"}
_FACTS = {"As of the date": "Latest facts", "Averaged": "Facts averaged"}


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
    return int(_choice("Factor", "factor", {str(at): name for at, name in names.items()}, 200))


def averaged(panel: Panel) -> bool:
    """Whether the map shows facts averaged over the dates. Undated facts leave no choice."""
    return bool(panel.facts.history) and _choice("The map's facts", "facts", _FACTS) == "Averaged"


def _choice(label: str, name: str, options: Mapping[str, str], width: int = 145) -> str:
    """The address holds the option's key, where Streamlit's own binding would hold its words."""
    st.session_state[name] = address.page_value(name, options) or next(iter(options))
    return st.selectbox(
        label,
        list(options),
        format_func=options.__getitem__,
        key=name,
        on_change=lambda: st.query_params.update({name: st.session_state[name]}),
        label_visibility="collapsed",
        width=width,
    )
