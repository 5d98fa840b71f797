"""The Data page's edits to the current panel, its flagged figures, and its coverage picture."""

import streamlit as st

from fmqr_core.factors.settings import OWN_DATA
from fmqr_core.panel import quality
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.quality import Finding
from fmqr_core.panel.wording import counted
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.read import amended
from fmqr_core.ui import parts, reading, state
from fmqr_core.ui.browser_store import Origin
from fmqr_core.ui.reading import Reading
from fmqr_core.ui.text import plain
from fmqr_core.ui.upload import DRIVERS_HELP, FACTS_HELP
from fmqr_core.views.data import tables
from fmqr_core.views.data.charts import coverage
from fmqr_core.views.section import Chart

_MOST_ROWS = 30


def panel_editor(panel: Panel) -> None:
    """Edits always start from the original, so that taking one back restores it."""
    original, edit = state.unedited(), _edit()

    def edited(log: ReadLog) -> Panel:
        found = [one for one in quality.findings_of(original) if _key(one) in edit.stretches]
        facts, drivers = map(edit.files.get, ("facts", "drivers"))
        return amended(quality.leave_out(original, found), facts, edit.options, log, drivers)

    edit.attempt(edited, _use)
    _flagged(original, edit)
    if state.settings().source != OWN_DATA or not state.own_origin():  # else its form has these
        _additions(original, panel, edit)
    else:
        reading.outcome(edit)
    caption = (
        "Green where a firm has returns, grey where it has none; the earliest firms are on top. A "
        "late listing, a failure or a closure shortens only that firm's history."
        if panel.returns.isna().any(axis=None)
        else f"Every firm has a return for every {panel.period}."
    )
    parts.chart(Chart(coverage(panel), "Coverage", caption))
    listed_above = [one for one in quality.findings_of(original) if one.is_jump][:_MOST_ROWS]
    rest = [one for one in quality.findings_of(panel) if one not in listed_above]
    if len((found := tables.findings(panel, rest)).rows):
        parts.table(found, height=220)


def _edit() -> Reading:
    """The edits to the current source, as they were last made in any tab."""
    source, original, origin = state.settings().source, state.unedited(), state.edit_origin()
    edits = st.session_state.setdefault("edits", {})
    base, edit = edits.get(source, (None, Reading(f"edit-{source}")))
    if base is not original or edit.origin is not origin:
        edits[source] = original, Reading.resumed(edit.key + "+" * bool(edit.files), origin)
    return edits[source][1]


def _use(panel: Panel, origin: Origin) -> Origin | None:
    state.edit_panel(panel, origin)
    return state.edit_origin()


def _key(finding: Finding) -> list[str]:
    return [str(finding.firm), str(finding.date), finding.problem]


def _flagged(original: Panel, edit: Reading) -> None:
    """Each move that looks wrong, with a button to leave it out or put it back."""
    if not (found := [one for one in quality.findings_of(original) if one.is_jump]):
        return

    def toggle(keys: list[list[str]], out: bool) -> None:
        edit.stretches = [key for key in edit.stretches if key not in keys] + keys * out
        edit.due = True

    errors = [_key(one) for one in found if one.is_error and _key(one) not in edit.stretches]
    caption = "Returns that are left out count as missing. Nothing is changed unless you ask."
    if len(found) > _MOST_ROWS:
        caption += (
            f" These are the first {_MOST_ROWS} of {len(found):,}; the rest are in a table below."
        )
    with parts.card("Flagged figures", caption):
        with st.container(height=240 if len(found) > 5 else "content", border=False, gap="xsmall"):
            for at, one in enumerate(found[:_MOST_ROWS]):
                out = _key(one) in edit.stretches
                row = st.container(horizontal=True, vertical_alignment="center")
                words = plain(f"{one.problem}: {one.words}.{' Left out.' * out}")
                row.markdown(f"**{plain(original.label(one.firm))}** · {words}", width="stretch")
                label = "Put back" if out else "Leave out"
                row.button(label, f"flagged-{at}", on_click=toggle, args=([_key(one)], not out))
        row = st.container(horizontal=True)
        if len(errors) > 1:
            label = f"Leave out all {counted(len(errors), 'likely error')}"
            row.button(label, "flagged-all", on_click=toggle, args=(errors, True))
        if len(edit.stretches) > 1:
            row.button(
                "Put all back", "flagged-none", on_click=toggle, args=(edit.stretches, False)
            )


def _additions(original: Panel, panel: Panel, edit: Reading) -> None:
    with st.expander(
        "Add facts or drivers, or mark the market index", icon=":material/edit:", key="editing"
    ):
        left, middle, right = st.columns([2, 2, 1])
        with left:
            reading.file_box(edit, "facts", "Facts for these firms", FACTS_HELP)
        with middle:
            reading.file_box(edit, "drivers", "Rates and markets", DRIVERS_HELP)
        with right:
            reading.overrides(edit, ["market"], reading.series_of(original))
        reading.roles(edit, panel)
        reading.outcome(edit)
        if edit.files.get("facts"):
            reading.how_read(edit)
            reading.fact_overrides(edit)
            reading.overrides(edit, ("date_order", "decimal", "encoding"))
        if state.is_edited():
            st.button("Undo these changes", icon=":material/undo:", on_click=state.undo_edits)
