"""What would 2008 do to the portfolio that I hold now?"""

from contextlib import suppress
from datetime import date
from functools import partial

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.panel.crises import Crisis, crises
from fmqr_core.questions.crises.question import CRISES
from fmqr_core.risk.portfolio import TITLES
from fmqr_core.risk.replay import period_named
from fmqr_core.ui import parts, results, state
from fmqr_core.ui.asking import ask
from fmqr_core.ui.scenario import ends_of
from fmqr_core.views import formats

OWN_DATES = "Dates of my own"


def between(first: date | None, last: date | None) -> None:
    """Make these dates the period, unless one has been cleared."""
    if first and last:
        state.change(past=f"{first}/{last}")


def period_choice(period: Crisis) -> None:
    """A crisis or two dates, and the portfolio."""
    first, last = period.start.date(), period.end.date()
    names = dict.fromkeys([*(one.name for one in crises(panel)), period.name or OWN_DATES])
    earliest, latest = ends_of()
    span = {"min_value": min(earliest, first, last), "max_value": max(latest, first, last)}
    day = partial(st.date_input, format="YYYY-MM-DD", width=130, **span)
    chosen = state.settings().portfolio or ("own" if state.holdings() else "equal")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Crisis",
            list(names),
            width=250,
            **state.mirror(
                "crisis", period.name or OWN_DATES, lambda name: state.change(past=name)
            ),
        )
        day("First day", **state.mirror("first", first, lambda new: between(new, last)))
        day("Last day", **state.mirror("last", last, partial(between, first)))
        st.selectbox(
            "Portfolio",
            list(TITLES),
            format_func=TITLES.__getitem__,
            width=210,
            **state.mirror("portfolio", chosen),
        )


panel, sentence = results.panel(), st.container()
try:
    found = ask(CRISES.function)
except InputError as failure:
    asked = Crisis("", *panel.returns.index[[0, -1]])
    with suppress(InputError):
        asked = period_named(panel, state.settings().past or "")
    period_choice(asked)
    parts.explain(str(failure))
    if failure.message.key == "after" and (end := asked.end.date()) <= ends_of()[1]:
        st.button(f"Move As of to {formats.day(end)}", on_click=partial(state.change, end=end))
else:
    period_choice(found.period)
    parts.show(ask(CRISES.view, found), sentence)
