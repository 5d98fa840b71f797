"""Overview's card of what has changed, with the user's limits."""

from datetime import date

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.factors.settings import OWN_DATA
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.changes import question
from fmqr_core.questions.changes.sections import verdict
from fmqr_core.ui import parts, sidebar, state
from fmqr_core.ui.asking import ask
from fmqr_core.ui.text import plain
from fmqr_core.views.section import Section
from fmqr_core.watch.changes import staleness
from fmqr_core.watch.limits import EACH, MEASURES, Limit

_SHOWN = 4


def card(panel: Panel) -> None:
    """The gravest alerts, then the limits. Either may fail without the other."""
    settings, readings = state.settings(), []
    if settings.source == OWN_DATA and not settings.end:
        parts.warn(staleness(panel, date.today()))
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            sentence = st.container(width="stretch")
            sidebar.date_choice("Since", "since", panel, -2, inline=True)
            _limit_choice(panel)
        listing = st.container(gap="xsmall")
        try:
            readings = ask(question.readings)
            limits = ask(question.LIMITS.view, readings)
            parts.show(Section("", limits.cautions, limits.headlines[:5], notes=[limits.lead]))
        except InputError as failure:
            parts.warn([failure.message.after("The limits cannot be checked. ")])
        try:
            found, alerts = ask(question.alerts, readings)
        except InputError as failure:
            sentence.caption(plain(failure))
            return
    sentence.markdown(f"**{plain(verdict(found, alerts))}**")
    marks = {"limit": ":red[:material/error:] "}
    said = [f"- {marks.get(one.kind, '')}{plain(one.message)}" for one in alerts]
    with listing:
        parts.warn(found.cautions)
        if said:
            st.markdown("\n".join(said[:_SHOWN]))
        if rest := said[_SHOWN:]:
            st.expander(f"{len(rest)} more").markdown("\n".join(rest))


def _limit_choice(panel: Panel) -> None:
    limits = state.settings().limits
    names = {"": "The portfolio", EACH: "Each firm"}
    names |= {str(firm): panel.label(firm) for firm in sorted(panel.trading, key=panel.label)}

    def add() -> None:
        new = Limit(*(st.session_state[f"limit-{part}"] for part in Limit._fields))
        same = str(new).rpartition("=")[0] + "="
        state.set_limits((*(one for one in limits if not one.startswith(same)), str(new)))

    with st.popover(f"Limits ({len(limits)})", icon=":material/speed:"):
        for text in limits:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.text(text, width="stretch")
                others = tuple(one for one in limits if one != text)
                st.button("Remove", f"remove-{text}", on_click=state.set_limits, args=(others,))
        with st.form("limit", border=False):
            st.selectbox("Limit on", names, format_func=names.__getitem__, key="limit-name")
            st.selectbox("Of", MEASURES, format_func=MEASURES.__getitem__, key="limit-measure")
            label = f"At most (% in a {panel.period}, at 99% confidence)"
            st.number_input(label, 0.01, 1000.0, 5.0, 0.5, "%g", "limit-percent", required=True)
            st.form_submit_button("Set the limit", on_click=add)
