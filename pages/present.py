"""The report's first page, without controls, for a screen in the meeting."""

from dataclasses import replace

import streamlit as st

from fmqr_core.report import wording
from fmqr_core.report.brief import summary
from fmqr_core.report.contents import Part, gather
from fmqr_core.ui import parts
from fmqr_core.ui.asking import asking
from fmqr_core.ui.text import plain
from fmqr_core.views.section import Section


def opening(section: Section) -> None:
    """The answer, its figures, and the first firms beside the chart."""
    parts.show(replace(section, charts=(), tables=()))
    left, right = st.columns(2)
    for table in section.tables:
        with left, parts.card(table.title, table.caption):
            rows = table.rows.fillna("–").reset_index()
            st.table(rows.map(plain), border="horizontal", hide_index=True)
    for chart in section.charts[:1]:
        with right:
            parts.chart(chart.figure, chart.title, chart.caption)


def point(part: Part) -> None:
    """One sentence in a card, with its figures."""
    with parts.card(part.title):
        st.markdown(plain(part.section.lead))
        parts.warn(part.section.cautions)
        if part.section.headlines:
            parts.headlines(*part.section.headlines)


with asking() as request:
    contents = gather(request, brief=True)
page = summary(contents.parts)
parts.note(f"{request.panel.name}: {wording.scope(request.panel)}.")
opening(page.opening.section)
for one in page.points:
    point(one)
with parts.card(wording.TESTED):
    for test in page.verdicts:
        st.markdown(f"**{test.title}.** {plain(test.section.lead)}")
