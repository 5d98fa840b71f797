"""Beside every title: the as-of date, the pin, and the mark of simulated data."""

import streamlit as st

from fmqr_core.panel.panel import Panel
from fmqr_core.ui import address, parts, sidebar, sources, state
from fmqr_core.ui.menu import Entry


def beside_title(panel: Panel, page: Entry) -> None:
    """Fill the title's row, for the whole `panel`."""
    if page.settings == "none":
        return
    if panel.simulated:
        with st.container(width="content"):
            sources.simulated_banner()
    with st.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall"):
        _as_of(panel)
        if page.need_data:
            _pin(page)


def _as_of(panel: Panel) -> None:
    meaning = "Every figure uses only what was known on the evening of this date."
    sidebar.date_choice("As of", "end", panel, -1, inline=True, meaning=meaning)
    if state.settings().end:
        st.button("Latest", on_click=lambda: state.change(end=None), type="tertiary")


def _pin(page: Entry) -> None:
    """Pin the present view as A. Once a setting has changed, the way to Compare appears."""
    pinned = address.pinned()
    if pinned is not None and pinned != state.settings() and page.file != "compare":
        st.page_link(parts.page_file("compare"), label="Compare with A")
    st.button(
        "Pinned as A" if pinned == state.settings() else "Pin as A",
        on_click=lambda: address.pin(None if pinned == state.settings() else state.settings()),
        help="Pin this view, change the date, λ or model, and compare. A second press unpins.",
        icon=":material/push_pin:",
        type="primary" if pinned == state.settings() else "secondary",
    )
