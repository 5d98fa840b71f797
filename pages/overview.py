"""Where risk stands on this date, what has changed, and what drives it."""

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.factors.settings import OWN_DATA
from fmqr_core.questions.changes.question import alerts
from fmqr_core.questions.ranking import question
from fmqr_core.ui import factor_parts, parts, results, state, watching
from fmqr_core.ui.asking import ask_beside
from fmqr_core.views.section import Section


def next_step() -> None:
    """The one thing that would make this page more the user's own, until nothing is left."""
    if OWN_DATA not in state.panels():
        page, words = "data", "Next step: load your own firms, from a file or from Yahoo Finance"
    elif state.settings().source == OWN_DATA and not state.holdings():
        page, words = "portfolio", "Next step: add your holdings, to watch them here"
    else:
        return
    st.page_link(parts.page_file(page), label=words, icon=":material/arrow_forward:")


try:
    answer = ask_beside(question.standing, alerts)
except InputError as failure:
    parts.explain(str(failure))
    answer = Section("")
parts.show(Section(answer.lead, answer.cautions, answer.headlines))
changes, places = st.container(), parts.halves()
for chart, place in zip(answer.charts, places, strict=False):
    with place:
        parts.chart(chart)
factors = next(places) if len(answer.charts) % 2 else st.container()
parts.show(Section("", tables=answer.tables, notes=answer.notes))
with changes:
    watching.card(results.panel())
    next_step()
with factors:
    factor_parts.strong_now()
