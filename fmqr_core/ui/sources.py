"""Turning to a data set, and what to do while the chosen source is not there."""

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.factors.settings import OWN_DATA
from fmqr_core.sources.datasets.catalogue import DATASETS, download, is_available
from fmqr_core.ui import parts, state
from fmqr_core.ui.work import progress_bar


def open_button(name: str, label: str, key: str) -> None:
    """A button that turns to a data set, and first downloads it if need be."""
    absent = not is_available(name)
    size = f" ({DATASETS[name].size / 1e6:.0f} MB download)" if absent else ""
    icon = ":material/download:" if absent else ":material/arrow_forward:"
    if not st.button(label + size, key=key, icon=icon):
        return
    try:
        with progress_bar() as progress:
            download(name, progress)
    except InputError as failure:
        parts.error(failure)
    else:
        state.choose_source(name)
        st.rerun()


def simulated_banner() -> None:
    """Says that the figures are invented, one click from real ones."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            ":orange-badge[:material/science: Simulated data] No firm or figure here is real.",
            width="content",
        )
        open_button("paper", "Open the paper's real data", "leave-demo")


def ask_for_data(on_data_page: bool) -> None:
    """In place of a page, while the chosen source is still to be downloaded or uploaded."""
    source = state.settings().source
    if source != OWN_DATA:
        parts.explain(f"{DATASETS[source].title}: this data set is not on this computer yet.")
        parts.note(DATASETS[source].credit)
        open_button(source, "Get the data", "get-data")
        return
    parts.explain(
        "This view needs your own file. A link holds the settings, but never uploaded data: "
        "load the file on the Data page, and the settings will apply."
    )
    if not on_data_page:
        st.page_link(parts.page_file("data"), label="Go to Data", icon=":material/upload:")
