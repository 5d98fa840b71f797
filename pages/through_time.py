"""How the loadings move, in fits on windows that slide through the dates."""

from dataclasses import replace

import streamlit as st

from fmqr_core.factors import rolling
from fmqr_core.factors.path import LambdaPath
from fmqr_core.questions.factors import size_map
from fmqr_core.questions.through_time import sections, windows
from fmqr_core.ui import address, choices, factor_choices, parts, results, slider, state, work
from fmqr_core.views import formats

panel, settings = results.panel(), state.settings()

lengths = rolling.lengths(panel)
left, right = st.columns([3, 2], vertical_alignment="bottom")
with left:
    slider.penalty()
with right.container(horizontal=True):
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

ends = periods[period]
key = "rolling", LambdaPath.key(panel, settings), settings.lam_multiple, length, ends
fits = work.computed(key, lambda progress: rolling.roll(panel, settings, length, ends, progress))
whole = sections.section(fits, panel, settings)
parts.lead(whole.lead)
parts.warn(whole.cautions)

if fits.loadings.notna().any(axis=None):
    tails, sizes = choices.views("Tail to tail", size_map.TITLE)
    with sizes if sizes.open else tails:
        with st.container(horizontal=True, vertical_alignment="center"):
            averaged = sizes.open and factor_choices.averaged(panel)
        scene = (
            windows.map_scenes(fits, panel, averaged)
            if sizes.open
            else windows.tail_scenes(fits, panel)
        )
        if scene is None:
            parts.explain(
                "These data give no market value and leverage, so there is no map. Add them on "
                "the Data page."
            )
        else:
            slider.slider(
                "Window to",
                {place: formats.day(window.last) for place, window in enumerate(fits.windows)},
                len(fits.windows) - 1,
                None,
                key="window-end",
                section_at=scene,
                depends_on=(key, panel.full_digest, sizes.open, averaged),
            )

parts.show(replace(whole, lead="", cautions=()))
