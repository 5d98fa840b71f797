"""Whether the models forecast, out of sample and against the usual baselines."""

import streamlit as st

from fmqr_core.tails import level_of
from fmqr_core.ui import backtest, parts, results, state
from fmqr_core.ui.tail import tail_choice
from fmqr_core.views.backtest import charts
from fmqr_core.views.backtest import findings as reading

panel, settings = results.panel(), state.settings()
sentence = st.container()
with st.container(horizontal=True, vertical_alignment="center"):
    tail = tail_choice()
    shown_place = st.container(width="content")
    schedule = backtest.schedule_choice(panel)
    names = backtest.forecaster_choice(panel, settings, schedule)

tau = level_of(tail, settings.tail_share)
result = backtest.result(panel, settings, names, tau, schedule)
with sentence:
    parts.lead(reading.verdict(result))
with shown_place:
    name = backtest.shown_choice(result)
title = result.scores[name].title

parts.warn(reading.cautions(result, panel.period))
parts.headlines(*backtest.headlines(result, name, panel.period))

left, right = st.columns([3, 2])
with left:
    parts.chart(
        charts.cumulative_loss(result, panel),
        "Loss against the best baseline",
        "Below the dashed line, a model is ahead. One far behind runs off the top.",
    )
with right:
    parts.chart(
        charts.breach_share(result, name, panel),
        f"Firms breached each {panel.period}",
        f"{title}. A spike is a shock that struck many firms at once.",
    )

parts.table(
    reading.comparison(result),
    "All models",
    f"{reading.protocol(result, schedule, panel.period)} {reading.comparison_key(result)}",
    formats=reading.FORMATS,
)
for note in result.notes:
    parts.note(note)
parts.table(
    reading.by_firm(result, name),
    f"{title}: firm by firm",
    "A p-value under 0.05 fails that test.",
    formats=reading.FORMATS,
    firms=True,
)
