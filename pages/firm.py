"""One firm: where it stands, since when, and what the next day may bring."""

from collections.abc import Hashable
from dataclasses import replace

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.ranking import firm as view
from fmqr_core.questions.ranking import question
from fmqr_core.questions.ranking.history import firm_lines
from fmqr_core.questions.ranking.measures import NAMES
from fmqr_core.risk.exposure import HORIZONS
from fmqr_core.risk.outlook import Outlook
from fmqr_core.tails import TAILS
from fmqr_core.ui import address, factor_parts, parts, ranked, results, state
from fmqr_core.ui.asking import ask, call
from fmqr_core.views import formats
from fmqr_core.views.section import Section

LEVELS = {formats.level(tau): tau for tau in (0.01, 0.025, 0.05)}


def choose_firm(panel: Panel, first: Hashable) -> Hashable:
    """The firm in the link, or else the last one chosen, or else `first`."""
    firms = sorted(panel.returns.columns, key=lambda firm: panel.label(firm).casefold())
    wanted = address.page_value("firm", firms) or st.session_state.get("chosen_firm")
    firm = wanted if wanted in firms else first
    st.session_state["firm_choice"] = st.session_state["chosen_firm"] = firm
    if st.query_params.get("firm") != firm:
        st.query_params["firm"] = str(firm)
    return st.selectbox(
        "Firm",
        firms,
        format_func=panel.label,
        key="firm_choice",
        on_change=lambda: st.query_params.update(firm=st.session_state["firm_choice"]),
        width=260,
    )


def standing(panel: Panel, firm: Hashable, measure: str) -> Section:
    """The firm in the ranking, beside the history of one standard measure."""
    settings = state.settings()
    rankings = {one: ask(question.ranking, one, one == settings.horizon) for one in HORIZONS}
    history, measures = ranked.history(panel), ask(question.measures)
    section = view.firm_section(
        panel, firm, rankings, settings.horizon, history, measures, settings.crash
    )
    past = ranked.past_measure(panel, measure, [firm])
    more = [firm_lines(panel, measure, past, [firm])] if past[firm].count() > 1 else []
    return replace(section, charts=[*section.charts, *more])


def outlook(panel: Panel, firm: Hashable, tau: float) -> Section:
    """The firm under the forecast model."""
    fits = {tail: call(Outlook.of, panel, tail) for tail in TAILS}
    bands = {tail: fit.band(tau) for tail, fit in fits.items()}
    section = view.outlook_section(panel, firm, fits["lower"].tails(tau).loc[firm], bands, tau)
    return replace(section, cautions=fits["lower"].cautions or fits["upper"].cautions)


panel = results.panel()
try:
    first, trouble = ask(question.ranking)["loss"].idxmax(), ""
    measures = [name for name in NAMES if ask(question.measures)[name].notna().any()] or ["beta"]
except InputError as failure:
    first, trouble, measures = panel.returns.columns[0], str(failure), []

with st.container(horizontal=True):
    firm = choose_firm(panel, first)
    if measures:
        ranked.horizon_choice(panel)
        measure = st.selectbox("History of", measures, format_func=NAMES.__getitem__, width=120)
    address.page_value("level", LEVELS)
    level = st.selectbox("Value at risk", LEVELS, key="level", bind="query-params", width=120)

parts.explain(trouble)
now = Section("", notes=[view.profile(panel, firm)]) if trouble else standing(panel, firm, measure)
parts.show(Section(now.lead, now.cautions))
figures = st.container()
parts.show(Section("", charts=now.charts))
try:
    with st.spinner("Forecasting"):
        ahead = outlook(panel, firm, LEVELS[level])
    factor_parts.why_wide(firm, LEVELS[level])
except InputError as failure:
    parts.explain(str(failure))
    ahead = Section("")
with figures:
    parts.show(Section("", ahead.cautions, [*now.headlines, *ahead.headlines]))
parts.show(Section("", charts=ahead.charts, tables=[*now.tables, *ahead.tables], notes=now.notes))
