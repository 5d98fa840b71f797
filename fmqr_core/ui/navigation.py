"""The script that Streamlit runs: the frame around every page."""

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.factors.selection import selection_notes, unknown_names
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.resources import ROOT
from fmqr_core.ui import address, downloads, parts, results, sidebar, sources, state

# Group: its pages, each as file, title and address. They have no icons, since Streamlit would
# fetch a page's icon from Google for the browser's tab.
PAGES = {
    "": [
        ("overview", "Overview", "overview"),
        ("data", "Data", "data"),
        ("lambda_path", "Lambda", "lambda"),
        ("factors", "Factors", "factors"),
        ("loadings", "Exposure", "exposure"),
        ("firm", "Firm", "firm"),
    ],
    "Stress and forecasts": [
        ("through_time", "Through time", "through-time"),
        ("contagion", "What-if", "what-if"),
        ("backtest", "Back-test", "backtest"),
    ],
    "About": [
        ("method", "Method", "method"),
        ("simulation", "Simulation", "simulation"),
    ],
}
NEEDING_NO_FIT = ("Data", "Method", "Simulation")


def drop_unknown_filters(panel: Panel) -> None:
    """A link, or new facts, may leave filters that name what the panel lacks."""
    for field, names in unknown_names(panel, state.settings()).items():
        known = tuple(name for name in getattr(state.settings(), field) if name not in names)
        state.change(**{field: known})
        state.notify(f"These data have no {listed(map(quoted, names))}, so that filter is off.")


def show_page(page: st.Page, panel: Panel | None) -> None:
    """Run the page, or say what it lacks."""
    if panel is None and page.title != "Simulation":
        sources.ask_for_data(on_data_page=page.title == "Data")
    if page.title in NEEDING_NO_FIT:
        page.run()
    elif panel is not None:
        for note in selection_notes(panel, results.panel()):
            parts.note(note)
        page.run()
        results.start_solving_ahead()


def main() -> None:
    """One run: settings in, the sidebar, the page, settings out."""
    results.stop_solving_ahead()
    address.read()
    page = st.navigation(
        {
            group: [
                st.Page(parts.page_file(file), title=title, url_path=url)
                for file, title, url in pages
            ]
            for group, pages in PAGES.items()
        },
        position="top",
    )
    icon = str(ROOT / "data" / "icon.svg")
    st.set_page_config(f"{page.title} · FMQR", icon, layout="wide")
    st.logo(str(ROOT / "data" / "logo.svg"), size="large", icon_image=icon)
    top = st.container(horizontal=True, vertical_alignment="center")
    top.title(page.title, anchor=False, width="stretch")
    notices = st.container()
    try:
        with st.sidebar:
            sidebar.source_choice()
            sidebar.model_choices()
            filters = st.container()
            sidebar.expert_choices()
            buttons, spare = st.container(), st.empty()
        if st.session_state["arriving"]:
            parts.preload_charts(spare)
        with notices:
            panel = results.source_panel()
        if panel is not None:
            drop_unknown_filters(panel)
            with filters:
                sidebar.filter_choices(panel)
            if panel.simulated and page.title != "Simulation":
                with top.container(width="content"):
                    sources.simulated_banner()
            with buttons:
                downloads.report_buttons(panel)
        address.write()
        show_page(page, panel)
    except InputError as failure:
        parts.error(failure)
    spare.empty()
    with notices:
        parts.warn(state.take_notices())


main()
