"""The report's first page, without controls, for a screen in the meeting."""

from dataclasses import replace

import streamlit as st

from fmqr_core.report import wording
from fmqr_core.report.answers import Request
from fmqr_core.report.brief import brief, verdicts
from fmqr_core.report.contents import STANDING, TESTS, Part, answered
from fmqr_core.ui import parts, results, state
from fmqr_core.ui.text import plain
from fmqr_core.ui.work import cached, progress_bar
from fmqr_core.views.section import Section


def answers(request: Request, names: tuple[str, ...]) -> dict[str, Part]:
    """Through the cache, under a progress bar."""
    with progress_bar() as progress:
        return answered(request, names, cached, progress)


def opening(section: Section) -> None:
    """The answer, its figures, and the first firms beside the chart."""
    parts.show(replace(section, charts=(), tables=()))
    left, right = st.columns(2)
    for table in section.tables:
        with left, parts.card(table.title, table.caption):
            rows = table.rows.fillna("–").reset_index()
            st.table(rows.map(plain), border="horizontal", hide_index=True)
    for chart in section.charts:
        with right:
            parts.chart(chart.figure, chart.title, chart.caption)


def point(part: Part) -> None:
    """One sentence in a card, with its figures."""
    with parts.card(part.title):
        st.markdown(plain(part.section.lead))
        parts.warn(part.section.cautions)
        if part.section.headlines:
            parts.headlines(*part.section.headlines)


panel = results.panel()
request = Request(panel, state.settings(), state.holdings())
parts.note(f"{panel.name}: {wording.scope(panel)}.")
page = brief(answers(request, STANDING))
opening(page.opening.section)
for pair in (page.points[:2], page.points[2:]):
    for column, one in zip(st.columns(2), pair, strict=True):
        with column:
            point(one)
with parts.card(wording.TESTED):
    for test in verdicts(answers(request, TESTS)):
        st.markdown(f"**{test.title}.** {plain(test.section.lead)}")
