"""The Data page's coverage picture, and its edits to the current panel."""

import pandas as pd
import streamlit as st

from fmqr_core.panel import quality
from fmqr_core.panel.panel import Panel
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.panel import with_told_index
from fmqr_core.sources.files.read import add_facts
from fmqr_core.ui import parts, reading, state
from fmqr_core.ui.reading import Reading
from fmqr_core.ui.upload import FACTS_HELP, uploaded
from fmqr_core.ui.work import cached
from fmqr_core.views.data.charts import coverage


def panel_editor(panel: Panel) -> None:
    """The Data page's coverage picture, and its edits to the current panel."""
    if panel is not uploaded().panel:  # whose own form has these choices
        _edits(panel)
    caption = (
        "Green where a firm has returns, grey where it has none; the earliest firms are on top. A "
        "late listing, a failure or a closure shortens only that firm's history."
        if panel.returns.isna().any(axis=None)
        else f"Every firm has a return for every {panel.period}."
    )
    parts.chart(coverage(panel), "Coverage", caption)
    if found := cached(("findings", panel.digest), lambda: quality.findings(panel.returns)):
        rows = [(one.firm, one.problem, f"{one.detail} {one.date:%Y-%m-%d}") for one in found]
        parts.table(
            pd.DataFrame(rows, columns=["Firm", "Problem", "Detail"]).set_index("Firm"),
            "Series to check",
            "Nothing was changed. To leave a firm out, use “Dates and firms” in the sidebar.",
            height=220,
        )


def _edits(panel: Panel) -> None:
    """Edits always start from the original, so that taking one back restores it."""
    source = state.settings().source
    edits = st.session_state.setdefault("edits", {})
    if source not in edits or edits[source][1].panel is not panel:
        edits[source] = panel, Reading(f"edit-{source}-{panel.digest[:8]}", panel=panel)
    original, edit = edits[source]

    def edited(log: ReadLog) -> Panel:
        options, facts = edit.options, edit.files.get("facts")
        marked = with_told_index(original, options.market) if options.market else original
        return add_facts(marked, facts, options.for_facts(), log) if facts else marked

    with st.expander("Add facts, or mark the market index", icon=":material/edit:", key="editing"):
        left, right = st.columns([3, 1])
        with left:
            reading.file_box(edit, "facts", "Facts for these firms", FACTS_HELP)
        with right:
            reading.overrides(edit, ["market"], reading.series_of(original))
        edit.attempt(edited, state.edit_panel)
        reading.outcome(edit)
        if edit.files.get("facts"):
            reading.how_read(edit)
            reading.fact_overrides(edit)
            reading.overrides(edit, ("date_order", "decimal", "encoding"))
        if panel is not original and st.button("Undo these changes", icon=":material/undo:"):
            edits[source] = original, Reading(f"{edit.key}+", panel=original)
            state.edit_panel(original)
            st.rerun()
