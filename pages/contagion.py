"""If this firm falls, who falls with it?"""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.measures.firm_spillovers import firm_spillovers
from fmqr_core.measures.spillovers import HORIZON, LAGS
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.contagion import question
from fmqr_core.questions.contagion.charts import groupings
from fmqr_core.questions.contagion.network import network_section
from fmqr_core.questions.contagion.spillovers import spillover_section
from fmqr_core.risk import shocks
from fmqr_core.risk.gauges import co_movement
from fmqr_core.risk.network import tail_network
from fmqr_core.risk.stress import eve_of, worst_day
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE, fit_stress
from fmqr_core.tails import level_of
from fmqr_core.ui import address, choices, parts, state
from fmqr_core.ui.asking import ask, call
from fmqr_core.ui.scenario import mirror, show_scenario
from fmqr_core.ui.tail import tail_choice
from fmqr_core.ui.text import plain
from fmqr_core.views import formats

PENALTY = "stress-multiple"
STOPS = (0.02, 0.05, 0.1, 0.15, 0.25, 0.35, 0.5, 0.7, 1.0, 2.0)
MOST_PAIRS = 50


def multiple() -> float:
    """This page's λ, over its own λ*."""
    return float(address.page_value(PENALTY, STOPS) or MULTIPLE)


def level() -> float:
    """That of the tail which `tail_choice` shows."""
    return level_of(st.session_state.get("tail", "lower"), LEVEL)


def penalty_choice() -> None:
    """The λ slider, folded away since it changes little."""
    with st.expander("Expert settings", icon=":material/tune:"):
        st.select_slider(
            "Penalty λ",
            STOPS,
            format_func=formats.multiple,
            help="To the left, each firm's tail follows its own past shock days more closely. The "
            f"report and the back-test use {formats.multiple(MULTIPLE)}.",
            **mirror("penalty", multiple(), lambda to: st.query_params.update({PENALTY: str(to)})),
        )


def use(sizes: dict[str, float]) -> None:
    """Make these returns, in ordinary percent, the scenario."""
    st.session_state["contagion_emptied"] = not sizes
    state.change(shocks=shocks.written(sizes))


def current_shocks(known: Panel) -> dict[str, float]:
    """The scenario in ordinary percent, under the keys of the choice where they exist."""
    try:
        typed = shocks.typed(state.settings().shocks)
    except InputError as failure:
        state.notify(f"{failure} The usual scenario stands in.")
        state.change(shocks=())
        typed = []
    if not typed and not st.session_state.get("contagion_emptied"):
        return shocks.usual_shock(known)
    return {shocks.key_of(known, name): size for name, size in typed}


def shock_choice(panel: Panel) -> dict[str, float]:
    """What is shocked, and by how much or on which past day."""
    day, known = state.settings().replay, panel
    if day is not None:
        with suppress(InputError):  # the scenario itself says what is wrong with the date
            known = eve_of(panel, day)
    sizes = current_shocks(known)
    names = {key: key for key in sizes} | shocks.offered(known)

    def replay(on: bool) -> None:
        # Pin the firms too, since the usual one may be another on that day.
        use(sizes)
        try:
            day = worst_day(panel, sizes) if on and sizes else panel.returns.index[-1]
        except InputError:
            day = panel.returns.index[-1]
        state.change(replay=day.date() if on else None)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.multiselect(
            "Shock",
            list(names),
            format_func=names.__getitem__,
            placeholder="A firm, a sector, a country or the market",
            width=300,
            **mirror("names", [*sizes], lambda keys: use({k: sizes.get(k, -10.0) for k in keys})),
        )
        for key in sizes if day is None else ():
            st.number_input(
                plain(f"{names[key]} (%)"),
                step=5.0,
                format="%g",
                help="Ordinary percent: −50 halves the price.",
                width=170,
                **mirror(f"size-{key}", sizes[key], partial(resize, sizes, key)),
            )
        if day is not None:
            first, last = ends_of()
            st.date_input(
                "Date",
                min_value=min(first, day),
                max_value=max(last, day),
                format="YYYY-MM-DD",
                help="At first, their worst.",
                width=130,
                **mirror("day", day, lambda new: state.change(replay=new or day)),
            )
        else:
            saved_scenarios(shocks.written(sizes))
        st.toggle(f"Replay a past {panel.period}", **mirror("replay", day is not None, replay))
        tail_choice()
    return sizes


def ends_of(panel: Panel | None = None) -> list[date]:
    """The first and last date of `panel`, or else of all the data, whatever the As of date."""
    dates = (panel or state.panels()[state.settings().source]).returns.index
    return [dates[0].date(), dates[-1].date()]


def resize(sizes: dict[str, float], key: str, size: float | None) -> None:
    """Change one shock, unless no price can fall so far."""
    try:
        shocks.typed(shocks.written({key: size or 0.0}))
    except InputError as failure:
        state.notify(str(failure))
    else:
        use(sizes | {key: size or 0.0})


def saved_scenarios(current: tuple[str, ...]) -> None:
    """Save this scenario under a name, or open or delete another."""

    def save() -> None:
        name = st.session_state["contagion-name"].strip() or ", ".join(current)
        state.set_scenarios({**state.scenarios(), name: current})

    def delete(name: str) -> None:
        state.set_scenarios({key: one for key, one in state.scenarios().items() if key != name})

    with st.popover(f"Saved ({len(state.scenarios())})", icon=":material/bookmark:"):
        for name, texts in state.scenarios().items():
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.button(
                    plain(name),
                    f"contagion-open-{name}",
                    plain(", ".join(texts)),
                    partial(state.change, shocks=texts),
                    width="stretch",
                )
                st.button("Delete", f"contagion-delete-{name}", on_click=partial(delete, name))
        with st.form("contagion-save", clear_on_submit=True, border=False):
            st.text_input("Name this scenario", max_chars=60, key="contagion-name")
            st.form_submit_button("Save", on_click=save, disabled=not current)


def scenario_view(panel: Panel) -> None:
    """One scenario, or one past day."""
    call(
        fit_stress, panel, level(), multiple()
    )  # too small a panel gets its reason, and no controls
    sentence = st.container()
    if not shock_choice(panel):
        parts.explain("Choose what to shock.")
        return
    day = state.settings().replay
    if day and ends_of(panel)[1] < day <= ends_of()[1]:
        later, end = formats.day(day), formats.day(panel.returns.index[-1])
        parts.explain(f"{later} lies after the As of date, {end}, so it cannot be replayed yet.")
        st.button(
            f"Move As of to {later}", "contagion-move", on_click=partial(state.change, end=day)
        )
        return
    try:
        scenario = ask(question.scenario, level(), multiple())
    except InputError as failure:
        parts.error(failure)
        return
    show_scenario(scenario, sentence)
    penalty_choice()


def network_view(panel: Panel) -> None:
    """Each firm shocked in turn."""
    network, labels = call(tail_network, panel, level(), multiple=multiple()), groupings(panel)
    with st.container(horizontal=True, vertical_alignment="center"):
        sentence, label = st.container(), None
        if len(labels) > 1:
            label = st.selectbox("Group by", labels[::-1], format_func=str.capitalize, width=130)
        tail_choice()
    section = network_section(panel, network, label)
    with sentence:
        parts.lead(section.lead)
    parts.show(replace(section, lead=""))


def spillover_view(panel: Panel) -> None:
    """Diebold and Yilmaz's table."""
    answer = st.container()
    with st.expander("Expert settings", icon=":material/tune:"), st.container(horizontal=True):
        lags = st.number_input("Lags", 1, 10, LAGS, width=130)
        horizon = st.number_input(f"Horizon ({panel.period}s)", 1, 50, HORIZON, width=130)
    with answer:
        with st.spinner("Fitting the VAR"):
            result = call(firm_spillovers, panel, lags, horizon)
        history = None
        with suppress(InputError):  # a short panel has a table, but no room to slide a window
            history = call(co_movement, panel)["spillover"]
        pairs = len(result.table) <= MOST_PAIRS
        parts.show(spillover_section(panel, result, history, pairs))
        if not pairs:
            parts.note("For the table of all pairs, run: fmqr network SOURCE --json")


VIEWS = {
    "Scenario": scenario_view,
    "Who spreads damage": network_view,
    "Spillovers": spillover_view,
}

choices.show_open(VIEWS)
