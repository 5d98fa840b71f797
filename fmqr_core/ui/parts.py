"""The pieces that pages are built from. All their text is plain, and never read as Markdown."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from importlib.resources import files
from typing import Any

import pandas as pd
import streamlit as st

from fmqr_core.resources import ROOT
from fmqr_core.ui import state
from fmqr_core.ui.text import plain
from fmqr_core.views import style
from fmqr_core.views.export import to_csv
from fmqr_core.views.section import Chart, Headline, Section, Table, number_format, rows_of

_SCRIPTS = style.stamp_script() + (files("fmqr_core.ui") / "history.js").read_text("utf-8")


def page_file(name: str) -> str:
    """The path by which Streamlit knows the page pages/`name`.py."""
    return str(ROOT / "pages" / f"{name}.py")


def show(section: Section, lead_in: Any = None, *, of_panel: bool = True, within: str = "") -> None:
    """A whole answer: its sentence, cautions, headline figures, charts in pairs, then tables.

    `lead_in` is a container for the sentence, above the page's controls. Answers on one page that
    may share a chart or table each name a part that they are `within`.
    """
    if section.lead:
        with lead_in or nullcontext():
            lead(section.lead)
    warn(section.cautions)
    if section.headlines:
        headlines(*section.headlines)
    for row in rows_of(section.charts):
        for column, one in zip(st.columns(len(row)), row, strict=True):
            with column:
                chart(one, of_panel, within)
    for each in section.tables:
        table(each, within=within)
    for words in section.notes:
        note(words)


def lead(sentence: str) -> None:
    """The page's one sentence."""
    st.markdown(f"##### {plain(sentence)}", anchors=False)


def note(words: str) -> None:
    """Small print, unless it is empty."""
    if words:
        st.caption(plain(words))


def explain(words: str) -> None:
    """Why something is absent or unusual, unless it is empty."""
    if words:
        st.info(plain(words), icon=":material/info:")


def warn(messages: Iterable[str]) -> None:
    """Those of `messages` that are not empty, as warnings."""
    for message in filter(None, messages):
        st.warning(plain(message), icon=":material/warning:")


def error(message: object) -> None:
    """What went wrong, such as an InputError."""
    st.error(plain(message), icon=":material/error:")


def headlines(*figures: Headline) -> None:
    """A row of headline figures."""
    row = st.container(horizontal=True)  # on a phone it wraps to two a row, where columns stack
    for figure in figures:
        row.metric(
            plain(figure.label),
            plain(figure.value),
            delta_description=plain(figure.detail) or None,
            help=plain(figure.help) or None,
            border=True,
            height="stretch",
        )


@contextmanager
def card(title: str, caption: str = "") -> Iterator[None]:
    """A bordered box with a title, and a caption under what is put in it."""
    with st.container(border=True, height="stretch", gap="xsmall"):
        st.markdown(f"**{plain(title)}**")
        yield
        note(caption)


def halves() -> Iterator[Any]:
    """Places, two a row. A row is made when its first place is asked for."""
    while True:
        yield from st.columns(2)


def chart(one: Chart, of_panel: bool = True, within: str = "") -> None:
    """A chart in a card. A click on one of its `style.firm_points` opens that firm.

    A chart of a simulated panel is marked so, and a saved one carries its title and source.
    Titles must differ within a page.
    """
    panel, title, firms = state.panels().get(state.settings().source), one.title, one.firms
    source = (source_line(), panel.simulated) if of_panel and panel else ("Simulated data.", False)
    figure = style.stamped(one.figure, title, *source)
    name = _file_name(title)
    config = style.toolbar(name, st.session_state.get("image_format", "PNG").lower())
    with card(title, one.caption):
        clicks: dict[str, Any] = {"on_select": "rerun", "selection_mode": "points"} if firms else {}
        event: Any = st.plotly_chart(
            figure, key=f"chart-{within}{name}", config=config, alt=title, **clicks
        )
    for point in event.selection.points if firms else ():
        if "customdata" in point:
            open_firm(point["customdata"][0])


def source_line() -> str:
    """The data, date and method of the open page, as a saved chart gives them."""
    settings = state.settings()
    panel = state.panels()[settings.source]
    return style.source_line(panel, st.session_state.get("method", ""), settings)


def run_scripts() -> None:
    """Let a chart's camera stamp the picture that it saves, and Back undo one step at a time."""
    st.html(f"<script>{_SCRIPTS}</script>", unsafe_allow_javascript=True)


def preload_charts(place: Any) -> None:
    """An invisible chart, so that the browser loads Plotly while the server is still fitting."""
    hidden, clear = {"visible": False}, "rgba(0, 0, 0, 0)"
    blank = style.figure(
        [], 10, xaxis=hidden, yaxis=hidden, paper_bgcolor=clear, plot_bgcolor=clear
    )
    place.plotly_chart(blank, config={"staticPlot": True})


def table(one: Table, height: int = 320, within: str = "") -> None:
    """A sortable table in a card, with its CSV. A click on a firm's name opens that firm."""
    panel, title, firms = state.panels().get(state.settings().source), one.title, one.firms
    rows = one.named(panel) if panel else one.rows
    name, shown = _file_name(title), rows.reset_index()
    patterns = {key: one.formats.get(key) or number_format(shown[key]) for key in shown}
    columns = {key: _column(shown[key], pattern) for key, pattern in patterns.items()}
    for key in (key for key, pattern in patterns.items() if pattern == "%.2f"):
        shown[key] = shown[key].mask(shown[key].abs() < 0.005, 0.0)  # or it shows as -0.00
    clicks: dict[str, Any] = (
        {"on_select": "rerun", "selection_mode": "single-cell"} if firms else {}
    )
    with st.container(border=True, height="stretch", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{plain(title)}**", width="stretch")
            st.download_button(
                "CSV",
                lambda: to_csv(rows),
                f"{name}.csv",
                "text/csv",
                key=f"csv-{within}{name}",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )
        event: Any = st.dataframe(
            shown,
            height=height if 35 * len(rows) > height else "content",
            hide_index=True,
            column_config=columns,
            placeholder="–",
            key=f"table-{within}{name}",
            alt=title,
            **clicks,
        )
        note(one.caption)
    for row, column in event.selection.cells if firms else ():
        if column == shown.columns[0]:
            open_firm(one.rows.index[row])


def open_firm(firm: str) -> None:
    """Go to the page of the firm of that key or label."""
    st.session_state["chosen_firm"] = state.panels()[state.settings().source].firm_named(firm)
    st.switch_page(page_file("firm"))


def _file_name(title: str) -> str:
    words = "".join(char if char.isalnum() else " " for char in title.lower()).split()
    return "-".join(words)[:80]


def _column(values: pd.Series, chosen: str | None) -> Any:
    if pd.api.types.is_datetime64_any_dtype(values):
        return st.column_config.DateColumn(format="D MMM YYYY")
    return st.column_config.NumberColumn(format=chosen) if chosen else st.column_config.Column()
