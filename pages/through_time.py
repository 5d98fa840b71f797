"""How the factors come and go, in fits on windows that slide through the dates."""

from dataclasses import replace

import streamlit as st

from fmqr_core.factors import rolling
from fmqr_core.factors.settings import MODEL
from fmqr_core.questions.through_time import sections, windows
from fmqr_core.ui import address, factor_choices, parts, results, slider, state
from fmqr_core.ui.asking import call
from fmqr_core.views import formats
from fmqr_core.views.section import Section

panel, settings = results.panel(), state.settings()

lengths = rolling.lengths(panel)
with st.container(horizontal=True, vertical_alignment="bottom"):
    address.page_value("window", lengths)
    name = st.selectbox(
        "Window",
        list(lengths),
        list(lengths).index(rolling.usual_length(panel)),
        key="window",
        bind="query-params",
        help="The history behind each fit. A short window reacts sooner; a long one is steadier.",
        width=120,
    )
    periods = rolling.periods(panel, length := lengths[name])
    address.page_value("period", periods)
    period = st.selectbox("Period", list(periods), key="period", bind="query-params", width=200)
    averaged = factor_choices.averaged(panel)

ends = periods[period]
# Named factors are only counted in a window, which takes no λ.
model = settings.only(*MODEL)
model = replace(model, multiple=None) if settings.spec.named else model
fits = call(rolling.roll, panel, model, length, ends)
whole = sections.section(fits, panel, settings)
parts.show(Section(whole.lead, whole.cautions))

if places := [place for place, window in enumerate(fits.windows) if window.found["lower"]]:
    slider.slider(
        "Window to",
        {place: formats.day(window.last) for place, window in enumerate(fits.windows)},
        places[-1],
        None,
        key="window-end",
        section_at=windows.scenes(fits, panel, averaged),
        depends_on=(panel.full_digest, model, length, ends, averaged),
    )
parts.show(replace(whole, lead="", cautions=()))
