"""What moves the firms' tails together: one slider, and the charts that follow it."""

from functools import partial

import streamlit as st

from fmqr_core.questions.factors import sections, tables
from fmqr_core.questions.factors.chosen import choose
from fmqr_core.ui import factor_choices, parts, results, slider
from fmqr_core.ui.tail import tail_choice
from fmqr_core.views.section import Section, Table

controls = st.container(horizontal=True, vertical_alignment="center")
with controls:
    factor_choices.model()
    tail = tail_choice()
analysis = results.analysis()
with controls:
    number = factor_choices.number(analysis, tail)
    averaged = factor_choices.averaged(analysis.panel)

slider.penalty(
    partial(sections.board, tail=tail, number=number, averaged=averaged, live=True, drawn={}),
    *(tail, number, averaged),
    on_pick=lambda picked: st.query_params.update(factor=str(picked)),
)
if chosen := choose(analysis, tail, number):
    series = Table(tables.factor_series(analysis), "All factor series")
    charts = sections.by_group(chosen, analysis.panel)
    parts.show(
        Section("", charts=charts, tables=[sections.loading_table(analysis, chosen), series])
    )
