"""The choice of one tail, for pages that show one at a time."""

import streamlit as st

from fmqr_core.tails import TAILS, Tail
from fmqr_core.views.factors.tables import TAIL_NAMES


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
