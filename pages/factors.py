"""The factor series, and whose returns drive them."""

import streamlit as st

from fmqr_core.questions.factors import sections
from fmqr_core.ui import factor_choices, parts, results, slider
from fmqr_core.views.section import Section

analysis = results.analysis()
with st.container(horizontal=True, vertical_alignment="center"):
    number = factor_choices.number(analysis)
slider.penalty(lambda step, _: sections.factor_section(step, number, live=True), number)
parts.show(Section("", tables=sections.factor_tables(analysis, number)))
