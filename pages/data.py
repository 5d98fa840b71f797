"""The choice of source, what was read and whether to trust it, and what is kept."""

from datetime import date
from typing import Any

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.factors.settings import OWN_DATA
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, quoted
from fmqr_core.report.wording import scope
from fmqr_core.sources.datasets.catalogue import DATASETS
from fmqr_core.sources.project import open_project
from fmqr_core.sources.yahoo.client import Problem, today
from fmqr_core.sources.yahoo.fetch import CREDIT, SURVIVORS, fetch_yahoo
from fmqr_core.sources.yahoo.tickers import is_ticker, ready_lists, split_tickers
from fmqr_core.ui import choices, keeping, parts, project, results, sources, state
from fmqr_core.ui.panel_editor import panel_editor
from fmqr_core.ui.text import plain
from fmqr_core.ui.upload import upload_form
from fmqr_core.ui.work import progress_bar
from fmqr_core.views.data import fetching, tables

_EARLIEST, _USUAL_START = date(1970, 1, 2), date(2006, 1, 1)


def catalogue() -> None:
    """A card for each data set."""
    for column, dataset in zip(st.columns(len(DATASETS)), DATASETS.values(), strict=True):
        with column, parts.card(dataset.title):
            st.caption(plain(dataset.description), width="stretch")
            st.space("stretch")
            if dataset.name == state.settings().source and dataset.name in state.panels():
                st.button("In use", disabled=True, icon=":material/check:")
            else:
                sources.open_button(dataset.name, "Open", f"open-{dataset.name}")


def yahoo_form(panel: Panel | None) -> None:
    """Tickers and dates in, the user's own panel out. A failed fetch changes nothing."""
    lists = ready_lists()
    with st.form("yahoo"):
        left, right = st.columns(2)
        titles = left.multiselect(
            "Ready lists",
            list(lists),
            format_func=lambda title: f"{title} ({len(lists[title])})",
            placeholder="Choose any",
            **lasting("lists"),
        )
        typed = right.text_input(
            "Your own tickers",
            placeholder="JPM, HSBA.L, 8306.T, ^TNX, ^VIX",
            help="As Yahoo spells them, with commas or spaces between. They add to the lists. "
            "Yields, volatility indexes, currencies and futures become drivers.",
            **lasting("tickers"),
        )
        first, last = left.columns(2)
        span: dict[str, Any] = {
            "min_value": _EARLIEST,
            "max_value": today(),
            "format": "YYYY-MM-DD",
        }
        start = first.date_input("First date", _USUAL_START, **span, **lasting("start"))
        end = last.date_input("Last date", today(), **span, **lasting("end"))
        index, facts = right.columns(2, vertical_alignment="bottom")
        market = index.text_input(
            "Market index",
            placeholder="Optional, as ^GSPC",
            help="For the standard measures. It is not fitted as a firm.",
            **lasting("market"),
        )
        with_facts = facts.toggle(
            "Firm facts",
            True,
            help="Market value, leverage, sector and country. They take most of the time.",
            **lasting("facts"),
        )
        parts.note(
            f"Market values and balance sheets reach back about four years. {SURVIVORS} "
            f"Source: {CREDIT}"
        )
        asked = st.form_submit_button("Fetch", type="primary", icon=":material/cloud_download:")

    if asked:
        listed = [ticker for title in titles for ticker in lists[title]]
        fetch([*listed, *split_tickers(typed)], start, end, market, with_facts)
    fetched, problems = st.session_state.get("yahoo-fetched", (None, ()))
    if panel is None or fetched is not panel:
        return
    if problems:
        parts.show(fetching.shortfall(panel, problems))
    else:
        st.success(f"Loaded {counted(panel.returns.shape[1], 'firm')}.", icon=":material/check:")


def lasting(name: str) -> dict[str, Any]:
    """The arguments that keep a widget's value while the user is on other pages."""
    return {"key": f"yahoo-{name}", "persist_state": "session"}


def fetch(tickers: list[str], start: date, end: date, market: str, with_facts: bool) -> None:
    problems: list[Problem] = []
    state.note_tickers(filter(is_ticker, (word.strip().upper() for word in (*tickers, market))))
    try:
        with progress_bar() as progress:
            fetched = fetch_yahoo(
                tickers,
                start,
                end,
                market,
                with_facts=with_facts,
                progress=progress,
                problems=problems,
            )
    except InputError as failure:
        parts.error(failure)
        return
    state.use_own_panel(fetched)
    st.session_state["yahoo-fetched"] = fetched, problems
    st.rerun()


def project_form(panel: Panel | None) -> None:
    """Save, open, and bring up to date."""
    saving, opening, updating = st.columns(3)
    with saving, parts.card("Save"):
        parts.note(
            "One file with the data in use, their facts, the settings, and your holdings and "
            "scenarios. A colleague who opens it sees the same numbers, and every fmqr command "
            "takes it as its source."
        )
        if panel is not None:
            project.save_button(panel, "save-project-here", wide=False)
    with opening, parts.card("Open"):
        st.file_uploader(
            "A project replaces your own data, settings and holdings. Your scenarios stay.",
            key="project-file",
            on_change=take_project,
        )
        if failure := st.session_state.pop("project-failure", None):
            parts.error(failure)
    with updating, parts.card("Bring up to date"):
        if panel is not None and state.settings().source == OWN_DATA:
            project.update_form(panel)
        else:
            parts.note("Your own data can gain the newest days, from Yahoo or from a newer file.")


def take_project() -> None:
    if file := st.session_state["project-file"]:
        try:
            project.adopt(open_project(file.getvalue()))
        except InputError as failure:
            st.session_state["project-failure"] = f"{quoted(file.name, 80)}: {failure}"


def kept_data() -> None:
    """Where the user's data are, and the way to be rid of them."""
    words, button = st.columns([4, 1], vertical_alignment="center")
    with words:
        parts.note(keeping.whereabouts())
    with button.popover("Forget my data", icon=":material/delete:", width="stretch"):
        st.write(
            "This removes them from the disk, from every tab of this browser and from the caches. "
            "It cannot be undone. Files that you have saved yourself stay."
        )
        st.button("Forget them now", on_click=keeping.forget, type="primary")


panel = results.source_panel()
if panel is not None:
    parts.lead(f"The data hold {scope(panel)}.")
    parts.note(". ".join(filter(None, (panel.name, panel.credit))))

# The tab to open on is settled on entering, so that loading data does not move the user off theirs.
if st.session_state["entering"] or "data-tab" not in st.session_state:
    st.session_state["data-tab"] = int(state.settings().source == OWN_DATA)
ready, files, yahoo, projects = choices.views(
    "Ready data sets", "Your files", "Yahoo Finance", "Project", first=st.session_state["data-tab"]
)
with ready:
    catalogue()
with files:
    upload_form()
with yahoo:
    yahoo_form(panel)
with projects:
    project_form(panel)
kept_data()

if panel is not None:
    if panel.notes:
        with parts.card("Notes on these data"):
            st.markdown("\n".join(f"- {plain(note)}" for note in panel.notes))
    panel_editor(panel)
    parts.table(tables.firms(panel))
