"""From the address to the script that runs, under a menu of eight pages."""

import streamlit as st

from fmqr_core.ui import parts
from fmqr_core.ui.menu import ENTRIES, MENU, MOVED, PAGE_OF, Entry, moved


def open_page() -> tuple[st.Page, Entry]:
    """Draw the menu, and give the part that the address names. An older link is sent on."""
    shown = st.session_state.setdefault("parts", {name: one for name, (one, *_) in MENU.items()})
    page = _menu(shown)
    address = page.url_path or "overview"
    # Before anything is drawn, which the browser could answer.
    if target := moved(address, st.query_params.get("view")):
        entry, view = target
        words = {name: st.query_params.get_all(name) for name in st.query_params if name != "view"}
        words["view"] = [view] if view else []
        st.switch_page(parts.page_file(entry.file), query_params=words)
    entry = ENTRIES[address]
    # A page's item in the menu is its last open part, so the item is lit whichever that is.
    if shown[PAGE_OF[address]] != entry:
        shown[PAGE_OF[address]] = entry
        page = _menu(shown)
    return page, entry


def part_choice(entry: Entry) -> None:
    """The way to the other parts of the open page, if it has any."""
    entries = {one.title: one for one in MENU[PAGE_OF[entry.address]]}
    if len(entries) == 1:
        return
    chosen = st.session_state.pop("part chosen", None)
    if chosen in entries and chosen != entry.title:
        st.switch_page(parts.page_file(entries[chosen].file))
    st.session_state["part"] = entry.title
    st.segmented_control(
        "Part of the page",
        list(entries),
        required=True,
        key="part",
        on_change=lambda: st.session_state.update({"part chosen": st.session_state["part"]}),
        label_visibility="collapsed",
    )


def _menu(shown: dict[str, Entry]) -> st.Page:
    pages = [
        st.Page(
            parts.page_file(entry.file),
            title=name,
            url_path=entry.address,
            visibility="visible" if entry == shown[name] else "hidden",
        )
        for name, entries in MENU.items()
        for entry in entries
    ]
    older = sorted({link.partition("/")[0] for link in MOVED} - ENTRIES.keys())
    pages += [st.Page(lambda: None, title=one, url_path=one, visibility="hidden") for one in older]
    return st.navigation(pages, position="top")
