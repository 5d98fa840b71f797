"""Who is most at risk, since when, and what the standard measures and the system's gauges say."""

from dataclasses import replace

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.measures.standard import has_accounts
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.contagion.gauges import gauges_section
from fmqr_core.questions.ranking import exposure, history, question
from fmqr_core.questions.ranking import measures as standard
from fmqr_core.risk.gauges import system_gauges
from fmqr_core.ui import choices, parts, ranked, sidebar, state
from fmqr_core.ui.asking import ask, call

MOST_LINES = 6


def through_time(panel: Panel) -> None:
    """Chosen firms by any measure, and the system's shortfall."""
    ranking, past = ask(question.ranking), ranked.history(panel)
    section = history.history_section(panel, ranking, past)
    names = history.OWN | standard.NAMES
    offered = [name for name in names if name != "srisk" or has_accounts(panel)]
    parts.lead(section.lead)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Measure", offered, format_func=names.__getitem__, width=160)
        if name in history.OWN:
            ranked.horizon_choice(panel)
        if name in ("srisk", "lrmes"):
            sidebar.crisis_choice()
        firms = st.multiselect(
            "Firms",
            sorted(panel.returns.columns, key=lambda firm: panel.label(firm).casefold()),
            list(exposure.readable(ranking).index[: exposure.LEADERS]),
            format_func=panel.label,
            max_selections=MOST_LINES,
        )
    lines = []
    if firms:
        own = name in history.OWN
        table = getattr(past, name) if own else ranked.past_measure(panel, name, firms)
        lines = [history.firm_lines(panel, name, table, firms, wide=True)]
    else:
        parts.explain("Choose a firm to see its history.")
    parts.show(replace(section, lead="", charts=lines))


def standard_measures(panel: Panel) -> None:
    """They need less than the ranking does, so they may stand without it."""
    try:
        ranking = ask(question.ranking, "year")
    except InputError:
        ranking = None
    sentence, against, group = st.container(), None, None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        sidebar.crisis_choice()
        measures = ask(question.measures)
        if ranking is not None and len(rivals := standard.comparable(measures, ranking)):
            against = st.selectbox("Set the ranking against", rivals.index, width=180)
        groups = [label for label in ("sector", "country") if panel.latest[label].nunique() > 1]
        if groups and has_accounts(panel):
            group = st.selectbox("Sum SRISK by", groups, format_func=str.capitalize, width=140)
    section = standard.measures_section(
        panel, measures, ranking, against, **state.settings().crisis
    )
    with sentence:
        parts.lead(section.lead)
    charts = list(section.charts)
    if measures["srisk"].notna().any():
        with st.spinner("Going through the dates"):
            past = ranked.past_measure(panel, "srisk")
        if past.notna().any(axis="columns").sum() > 1:
            charts.insert(1, history.shortfall_lines(panel, past, group))
    parts.show(replace(section, lead="", charts=charts))


def now(panel: Panel) -> None:
    """The ranking on the as-of date."""
    ranked.horizon_choice(panel)
    parts.show(exposure.ranking_section(panel, ask(question.ranking, intervals=True)))


def gauges(panel: Panel) -> None:
    """How tightly the whole system is bound together."""
    parts.show(gauges_section(panel, call(system_gauges, panel, **state.settings().crisis)))


VIEWS = {
    "Ranking": now,
    "Through time": through_time,
    "Standard measures": standard_measures,
    "The system": gauges,
}

choices.show_open(VIEWS)
