"""What do I hand out? The brief on screen, each part as soon as it is ready, and its files."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fmqr_core.report import wording
from fmqr_core.report.brief import point_of
from fmqr_core.report.contents import answered, in_summary, offered, planned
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


def opening(section: Section) -> DeltaGenerator:
    """The answer, its figures, and the first firms beside a chart. It returns its test's place."""
    parts.show(replace(section, charts=(), tables=()))
    left, right = st.columns(2)
    with left, parts.card(section.tables[0].title if section.tables else "How it has tested"):
        for table in section.tables:
            rows = table.rows.fillna("–").reset_index()
            st.table(rows.map(plain), border="horizontal", hide_index=True)
            parts.note(table.caption)
        place = st.container()
    with right:
        parts.show(Section("", charts=section.charts[:1]))
    return place


def point(key: str, title: str, section: Section) -> DeltaGenerator:
    """A sentence with its figures, beside its chart. It returns its test's place."""
    left, *right = st.columns(1 + bool(section.charts))
    with left, parts.card(title):
        st.markdown(plain(section.lead))
        parts.show(Section("", section.cautions, section.headlines))
        place = st.container()
    for column in right:
        with column:
            parts.show(Section("", charts=section.charts[:1]), within=key)
    return place


with st.container(horizontal=True, vertical_alignment="center"):
    buttons = st.container(horizontal=True, width="content", gap="xsmall")
    part_choice()
    full = st.toggle("Full report", help="The files then hold every part, and the whole method.")
    with buttons:
        downloads.report_buttons(brief=not full)

with asking() as asked:
    plan, said, places = planned(replace(asked, hurried=True, brief=True)), set[str](), {}
    parts.note(f"{asked.panel.name}: {wording.scope(asked.panel)}.")
    for key, (question, title, chosen) in plan.items():
        if not in_summary(key, question, chosen):
            continue
        part = answered(question, title, chosen)
        if (section := point_of(part, said)).lead:
            place = point(key, title, section) if places else opening(section)
            places[key] = place, question.test if part.found else None
    # The back-tests take longest, so they come last, each into the card of its figure.
    for place, test in places.values():
        if test:
            verdict = answered(*plan[test.key]).section
            with place:
                parts.warn(one for one in verdict.cautions if one not in said)
                parts.note(f"{test.title}: {verdict.lead}")
    for key in asked.settings.parts:
        st.subheader(plain(plan[key][1]), anchor=False)
        parts.show(answered(*plan[key]).section, within=f"part-{key}")

with st.container(horizontal=True, vertical_alignment="center"):
    parts.note("The brief holds a scenario or a portfolio only once you have chosen one.")
    st.page_link(parts.page_file("contagion"), label="Choose a scenario")
    st.page_link(parts.page_file("portfolio"), label="Choose a portfolio")
