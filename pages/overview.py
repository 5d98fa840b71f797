"""Where risk stands on this date, and who is most at risk."""

from collections.abc import Iterator

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.ranking import exposure, question
from fmqr_core.questions.ranking.standing import standing_section
from fmqr_core.ui import factor_parts, parts, results
from fmqr_core.ui.asking import ask
from fmqr_core.views.section import Chart, Section


def draw(chart: Chart) -> None:
    """In the open container."""
    parts.chart(chart.figure, chart.title, chart.caption, firms=chart.firms)


def halves() -> Iterator[DeltaGenerator]:
    """Places for charts, two a row. A row is made when its first place is asked for."""
    while True:
        yield from st.columns(2)


def standing(panel: Panel, places: Iterator[DeltaGenerator]) -> Section:
    """Show the answer, quickest part first, and return it for its tables and notes."""
    day, year = (ask(question.ranking, horizon) for horizon in ("day", "year"))
    parts.lead(standing_section(panel, day, year).lead)
    figures = st.container()
    with next(places):
        draw(exposure.top_chart(panel, day, year))
    section = ask(question.standing)
    with figures:
        parts.show(Section("", section.cautions, section.headlines))
    for chart in section.charts[1:]:
        with next(places):
            draw(chart)
    return section


panel, answer, places = results.panel(), Section(""), halves()
try:
    answer = standing(panel, places)
except InputError as failure:
    parts.explain(str(failure))
place = next(places) if len(answer.charts) % 2 else st.container()
parts.show(Section("", tables=answer.tables, notes=answer.notes))
with place:
    factor_parts.strong_now()
