"""How exposure moves, in fits on windows that slide through the dates."""

import streamlit as st

from fmqr_core.factors import rolling
from fmqr_core.factors.path import LambdaPath
from fmqr_core.ui import address, choices, parts, results, state, work
from fmqr_core.views import formats
from fmqr_core.views.through_time import charts, findings

panel, settings = results.panel(), state.settings()

with st.container(horizontal=True, vertical_alignment="center", wrap=False):
    words, lengths = st.container(), rolling.lengths(panel)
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
    period = st.selectbox("Period", list(periods), key="period", bind="query-params", width=220)

ends = periods[period]
fits = work.computed(
    ("rolling", LambdaPath.key(panel, settings), settings.lam_multiple, length, ends),
    lambda progress: rolling.roll(panel, settings, length, ends, progress),
)
windows = fits.windows
ranked = [window for window in windows if window.factors["lower"]]
with words:
    parts.lead(findings.story(fits))
if len(ranked) < len(windows):
    parts.explain(
        f"In {len(windows) - len(ranked)} of the windows no factor is left in the lower tail, so "
        "there is no ranking. Move the λ slider to the left to let factors in."
    )

if ranked:
    tails, sizes = choices.views("Tail to tail", "Market value and leverage")
    if tails.open:
        with tails:
            parts.chart(
                charts.tail_player(fits),
                "Press Play, or drag the handle",
                "A loading compares a firm with the others in its window; it is no level of risk. "
                "A firm takes part while it has returns for half the window.",
            )
    if sizes.open:
        with sizes:
            if figure := charts.map_player(fits, panel):
                parts.chart(
                    figure,
                    "The map: press Play, or drag the handle",
                    "Facts that come as series are averaged over each window. The vertical axis is "
                    f"{panel.facts.leverage_definition}. A firm that lacks a figure, or positive "
                    "equity, is not placed.",
                )
            else:
                parts.explain(
                    "These data give no market value and leverage, so there is no map. Add them "
                    "on the Data page."
                )

parts.warn(findings.cautions(fits, panel, settings))
parts.headlines(
    parts.Headline(
        "Firms in a window",
        findings.spread(len(window.loadings) for window in windows),
        f"over {length:,} {panel.period}s",
    ),
    parts.Headline(
        "Lower-tail factors",
        findings.spread(window.factors["lower"] for window in windows),
        f"at each window's own {formats.multiple(settings.lam_multiple)}",
    ),
    parts.Headline(
        "Lower tail breached",
        findings.spread((window.breached["lower"] for window in windows), formats.share),
        f"of {panel.period}s (target {formats.level(settings.tail_share)})",
    ),
    parts.Headline(
        "Best possible fit",
        f"{sum(window.converged for window in windows)} of {len(windows)}",
        "windows are proven",
    ),
)

left, right = st.columns(2) if ranked else (st.container(), None)
with left:
    parts.chart(
        charts.factor_counts(fits, panel, settings.tail_share),
        "Factors and breaches over time",
        "Each point is the window that ends on that date.",
    )
if right:
    with right:
        parts.chart(charts.leader_lines(fits, panel), "The firms that led most often")
    exposure = findings.exposure_table(fits)
    parts.table(
        exposure,
        "Exposure by window",
        "Lower-tail loadings, under each window's last date.",
        formats=dict.fromkeys(exposure, "%.3f"),
        firms=True,
    )
parts.table(
    findings.window_table(fits, settings), "Windows", formats={"λ*": "%.3g", "Gap (%)": "%.4f"}
)
