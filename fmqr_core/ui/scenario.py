"""What the pages of scenarios share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from fmqr_core.questions.contagion.question import SCENARIO
from fmqr_core.risk.scenario import Scenario
from fmqr_core.ui import parts
from fmqr_core.ui.asking import ask


def mirror(name: str, value: object, apply: Callable[[Any], None]) -> dict[str, Any]:
    """The arguments that make a widget show `value`, and `apply` its changes."""
    st.session_state[key := f"contagion-{name}"] = value
    return {"key": key, "on_change": lambda: apply(st.session_state[key])}


def show_scenario(scenario: Scenario, sentence: Any) -> None:
    """Its firms, losses and the user's portfolio. The lead goes in the container `sentence`."""
    section = ask(SCENARIO.view, scenario)
    with sentence:
        parts.lead(section.lead)
    parts.show(replace(section, lead=""))
