"""The script that Streamlit runs: the frame around every page."""

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.factors.selection import selection_notes, unknown_names
from fmqr_core.factors.settings import OWN_DATA
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.resources import ROOT
from fmqr_core.ui import (
    address,
    header,
    keeping,
    late_requests,
    parts,
    project,
    results,
    routes,
    sidebar,
    sources,
    state,
)
from fmqr_core.ui.menu import Entry


def drop_unknown_filters(panel: Panel) -> None:
    """A link, or new facts, may leave filters that name what the panel lacks."""
    for field, names in unknown_names(panel, state.settings()).items():
        known = tuple(name for name in getattr(state.settings(), field) if name not in names)
        state.change(**{field: known})
        state.notify(f"These data have no {listed(map(quoted, names))}, so that filter is off.")


def show_page(page: st.Page, entry: Entry, panel: Panel | None) -> None:
    """Run the page, or say what it lacks."""
    if panel is None and entry.settings != "none":
        sources.ask_for_data(on_data_page=entry.file == "data")
    if not entry.need_data:
        page.run()
    elif panel is not None:
        for note in selection_notes(panel, results.panel()):
            parts.note(note)
        page.run()
        if entry.settings == "model":
            results.start_solving_ahead()


def main() -> None:
    """One run: settings in, the sidebar, the page, settings out."""
    late_requests.drop()
    results.stop_solving_ahead()
    page, entry = routes.open_page()
    icon = str(ROOT / "data" / "icon.svg")
    st.set_page_config(f"{page.title} · FMQR", icon, layout="wide")
    st.logo(str(ROOT / "data" / "logo.svg"), size="large", icon_image=icon)
    top = st.container(horizontal=True, vertical_alignment="center")
    top.title(page.title, anchor=False, width="content")
    with top:
        routes.part_choice(entry)
        st.space("stretch")
        keeping.restore()
    address.read()
    st.session_state["entering"] = st.session_state.get("page") != entry.file
    st.session_state["page"] = entry.file
    st.session_state["method"] = entry.method_under(state.settings())
    notices, controlled = st.container(), entry.settings != "none"
    source, rest = (st.sidebar.container(), st.sidebar.container()) if controlled else (top, top)
    spare = (st.sidebar if controlled else st).empty()
    try:
        if controlled:
            with source:
                sidebar.source_choice()
        if st.session_state["arriving"]:
            parts.preload_charts(spare)
        with notices:
            panel = results.source_panel()
        if panel is not None:
            # On the Data page, the facts that a link's filters need may still be on their way.
            if not (entry.file == "data" and state.settings().source == OWN_DATA):
                drop_unknown_filters(panel)
            with top:
                header.beside_title(panel, entry)
        if controlled:
            with rest:
                sidebar.choices(panel, entry)
                if panel is not None:
                    project.save_button(panel)
        address.write()
        show_page(page, entry, panel)
    except InputError as failure:
        parts.error(failure)
    spare.empty()
    with notices:
        parts.warn(state.take_notices())
    parts.run_scripts()


main()
