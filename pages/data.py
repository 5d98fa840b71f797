"""The choice of source, its credit, what was read, and notes on its quality."""

import streamlit as st

from fmqr_core.factors.settings import OWN_DATA
from fmqr_core.ui import parts, results, sources, state
from fmqr_core.ui.panel_editor import panel_editor
from fmqr_core.ui.text import plain
from fmqr_core.ui.upload import upload_form
from fmqr_core.ui.yahoo import yahoo_form
from fmqr_core.views.factors import findings, tables

panel = results.source_panel()
if panel is not None:
    parts.lead(f"The data hold {findings.scope(panel)}.")
    parts.note(f"{panel.name}. {panel.credit}")

own = state.settings().source == OWN_DATA
st.session_state.setdefault("data_tab", "Your files" if own else "Ready data sets")
ready, files, yahoo = st.tabs(
    ["Ready data sets", "Your files", "Yahoo Finance"], key="data_tab", on_change="rerun"
)
with ready:
    sources.catalogue()
with files:
    upload_form()
with yahoo:
    yahoo_form()

if panel is not None:
    if panel.notes:
        with parts.card("Notes on these data"):
            st.markdown("\n".join(f"- {plain(note)}" for note in panel.notes))
    panel_editor(panel)
    parts.table(tables.coverage(panel), "Firms", "Returns are log returns, in percent.")
