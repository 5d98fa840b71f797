"""The choice of one tail, for pages that show one at a time."""

import streamlit as st

from fmqr_core.questions.factors.tables import TAIL_NAMES
from fmqr_core.tails import TAILS, Tail


def tail_choice() -> Tail:
    """The lower tail, unless the user turns to the upper."""
    return st.segmented_control(
        "Tail",
        TAILS,
        default="lower",
        required=True,
        format_func=TAIL_NAMES.__getitem__,
        key="tail",
        persist_state="session",
        label_visibility="collapsed",
    )
