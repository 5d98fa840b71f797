"""Where risk stands on this date, and who is most at risk."""

from dataclasses import replace

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.systemic.measures import has_accounts
from fmqr_core.ui import parts, ranked, results
from fmqr_core.ui.work import progress_bar
from fmqr_core.views.factors import cautions
from fmqr_core.views.factors.sections import first_factor
from fmqr_core.views.ranking import exposure
from fmqr_core.views.ranking.standing import standing_section
from fmqr_core.views.section import Chart, Section


def draw(chart: Chart) -> None:
    """In the open container."""
    parts.chart(chart.figure, chart.title, chart.caption, firms=chart.firms)


def standing(panel: Panel) -> Section:
    """Show the answer, quickest part first, and return the tables and notes that end the page."""
    ranking = ranked.ranking(panel, intervals=False)
    parts.lead(exposure.leaders(panel, ranking))
    figures, (left, right) = st.container(), st.columns(2)
    with left:
        draw(exposure.top_chart(panel, ranking))
    measures = ranked.measures(panel) if has_accounts(panel) else None
    section = standing_section(panel, ranking, measures, ranked.history(panel))
    with figures:
        parts.show(Section("", section.cautions, section.headlines))
    for chart in section.charts[1:2]:
        with right:
            draw(chart)
    parts.show(Section("", charts=section.charts[2:]))
    return Section("", tables=section.tables, notes=section.notes)


def factor(panel: Panel) -> None:
    """The paper's model at its defaults, whatever the factor pages are set to."""
    with progress_bar() as progress:
        analysis = results.analysis_of(panel, Settings(), progress)
    limits = [*cautions.of_analysis(analysis, advice=False), *cautions.notes(analysis)]
    if not analysis.converged:
        parts.warn([limits.pop(0)])
    if chart := first_factor(analysis):
        draw(replace(chart, caption=" ".join([chart.caption, *limits])))
    else:
        parts.note("At its usual settings, the paper's model finds no factor in these data.")
    st.page_link(parts.page_file("lambda_path"), label="Explore the factor model")


panel, rest = results.panel(), Section("")
try:
    rest = standing(panel)
except InputError as failure:
    parts.explain(str(failure))
place = st.container()
parts.show(rest)
with place:
    factor(panel)
