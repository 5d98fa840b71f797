"""What do I hand out? The brief on screen, each part as soon as it is ready, and its files."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fmqr_core.panel.filled import filled_note
from fmqr_core.questions.registry import Question
from fmqr_core.questions.request import Request
from fmqr_core.report import wording
from fmqr_core.report.brief import point_of, second_page
from fmqr_core.report.contents import Part, answering, in_summary, offered
from fmqr_core.ui import downloads, parts, state
from fmqr_core.ui.asking import asking, request
from fmqr_core.ui.text import plain
from fmqr_core.views.section import Section


def part_choice() -> None:
    """The further parts to tick. A link may name some that these data lack, which are dropped."""
    titles = offered(request())
    ticked = [key for key in titles if key in state.settings().parts]
    state.change(parts=tuple(ticked))

    def tick() -> None:
        state.change(parts=tuple(key for key in titles if st.session_state[f"part-{key}"]))

    with st.popover(f"Further parts ({len(ticked)})", icon=":material/playlist_add:", key="more"):
        for key, title in titles.items():
            st.session_state[f"part-{key}"] = key in ticked
            st.checkbox(plain(title), key=f"part-{key}", on_change=tick)


def draw(part: Part, section: Section) -> None:
    """`section`, whose charts are saved with the method of its own `part`."""
    st.session_state["method"] = part.question.method_under(state.settings())
    parts.show(section, within=f"{part.title} {bool(section.lead)}")


def opening(part: Part, section: Section) -> DeltaGenerator:
    """The answer, its figures, and the first firms beside a chart. It returns its test's place."""
    parts.show(replace(section, charts=(), tables=()))
    left, right = st.columns(2)
    with left, parts.card(section.tables[0].title if section.tables else part.title):
        for table in section.tables:
            rows = table.rows.fillna("–").reset_index()
            st.table(rows.map(plain), border="horizontal", hide_index=True)
            parts.note(table.caption)
        place = st.container()
    with right:
        draw(part, Section("", charts=section.charts[:1]))
    return place


def point(title: str, section: Section) -> DeltaGenerator:
    """One sentence in a card, with its figures. It returns its test's place."""
    with parts.card(title):
        st.markdown(plain(section.lead))
        parts.show(Section("", section.cautions, section.headlines))
        return st.container()


def brief(asked: Request, plan: dict[str, Question], answer: Callable[[str], Part]) -> None:
    """The first page, the charts of the second, then the back-tests and the ticked parts."""
    said, places = set[str](), parts.halves()
    shown: list[tuple[Part, DeltaGenerator]] = []
    for key, question in plan.items():
        if not in_summary(key, question, asked):
            continue
        if (section := point_of(part := answer(key), said)).lead:
            with next(places) if shown else st.container():
                shown.append(
                    (part, point(part.title, section) if shown else opening(part, section))
                )
    places = parts.halves()
    for part, chart in second_page([part for part, _ in shown]):
        with next(places):
            draw(part, Section("", charts=[chart]))
    with shown[0][1]:
        parts.note(filled_note(asked.panel))
    for part, place in shown:
        if part.found and (test := part.question.test):
            verdict = answer(test.key).section
            with place:
                parts.warn(one for one in verdict.cautions if one not in said)
                parts.note(f"{test.title}. {verdict.lead}")
    for key in asked.settings.parts:
        if (part := answer(key)).section.lead:
            st.subheader(plain(part.title), anchor=False)
            draw(part, part.section)


with st.container(horizontal=True, vertical_alignment="center"):
    buttons = st.container(horizontal=True, width="content", gap="xsmall")
    part_choice()
    full = st.toggle("Full report", key="full", help="The files then hold every part.")
    with buttons:
        downloads.report_buttons(brief=not full)

with asking() as asked, answering(asked := replace(asked, brief=True)) as answers:
    parts.note(f"{asked.panel.name}: {wording.scope(asked.panel)}.")
    brief(asked, *answers)
with st.container(horizontal=True, vertical_alignment="center"):
    parts.note("The brief holds a scenario or a portfolio only once you have chosen one.")
    st.page_link(parts.page_file("contagion"), label="Choose a scenario")
    st.page_link(parts.page_file("portfolio"), label="Choose a portfolio")
