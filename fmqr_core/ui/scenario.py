"""One scenario, as both the page of firms and that of drivers choose and show it."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.contagion import question
from fmqr_core.risk import shocks
from fmqr_core.risk.combinations import STOPS
from fmqr_core.risk.stress import eve_of, worst_day
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE, fit_stress
from fmqr_core.tails import level_of
from fmqr_core.ui import address, parts, results, state
from fmqr_core.ui.asking import ask, call
from fmqr_core.ui.tail import tail_choice
from fmqr_core.ui.text import plain
from fmqr_core.views import formats

PENALTY = "stress-multiple"
_UNITS = {"%": "Ordinary percent: −50 halves the price.", "bp": "Basis points: 100 are one point."}

Usual = Callable[[Panel], dict[Any, float]]
"""The shocks, as people type them, that stand until the user has chosen some."""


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
            **state.mirror(
                "penalty", multiple(), lambda to: st.query_params.update({PENALTY: str(to)})
            ),
        )


def use(sizes: dict[str, float]) -> None:
    """Make these sizes, in ordinary percent or basis points, the scenario."""
    st.session_state["contagion_emptied"] = not sizes
    state.change(shocks=shocks.written(sizes, results.panel()))


def current_shocks(known: Panel, usual: Usual) -> dict[str, float]:
    """The scenario as people type it, under the keys of the choice where they exist."""
    try:
        typed = shocks.typed(state.settings().shocks, known)
    except InputError as failure:
        state.notify(f"{failure} The usual scenario stands in.")
        state.change(shocks=())
        typed = []
    if not typed and not st.session_state.get("contagion_emptied"):
        return usual(known)
    return {shocks.key_of(known, name): size for name, size in typed}


def shock_choice(panel: Panel, usual: Usual) -> dict[str, float]:
    """What is shocked, and by how much or on which past day."""
    day, known = state.settings().replay, panel
    if day is not None:
        with suppress(InputError):  # the scenario itself says what is wrong with the date
            known = eve_of(panel, day)
    sizes = current_shocks(known, usual)
    names = {key: key for key in sizes} | shocks.offered(known)

    def choose(keys: list[str]) -> None:
        use({key: sizes.get(key, shocks.usual_size(known, key)) for key in keys})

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
            placeholder="A firm, a group, a driver or the market",
            width=300,
            **state.mirror("names", [*sizes], choose),
        )
        for key in sizes if day is None else ():
            st.number_input(
                plain(f"{names[key]} ({(unit := shocks.unit_of(known, key))})"),
                step=5.0,
                format="%g",
                help=_UNITS[unit],
                width=170,
                **state.mirror(f"size-{key}", sizes[key], partial(resize, sizes, key)),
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
                **state.mirror("day", day, lambda new: state.change(replay=new or day)),
            )
        else:
            horizon_choice(panel)
            saved_scenarios(shocks.written(sizes, known))
        st.toggle(
            f"Replay a past {panel.period}", **state.mirror("replay", day is not None, replay)
        )
        tail_choice()
    return sizes


def horizon_choice(panel: Panel) -> None:
    """How long the shock takes."""
    spans = {"day": f"One {panel.period}", "month": "A month"}
    over = state.mirror("over", state.settings().over)
    st.selectbox("Within", list(spans), format_func=spans.__getitem__, width=120, **over)


def ends_of(panel: Panel | None = None) -> list[date]:
    """The first and last date of `panel`, or else of all the data, whatever the As of date."""
    dates = (panel or state.panels()[state.settings().source]).returns.index
    return [dates[0].date(), dates[-1].date()]


def resize(sizes: dict[str, float], key: str, size: float | None) -> None:
    """Change one shock, unless no price can fall so far."""
    try:
        shocks.typed(shocks.written({key: size or 0.0}), results.panel())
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


def scenario_view(panel: Panel, usual: Usual = shocks.usual_shock) -> None:
    """One scenario, or one past day."""
    # Too small a panel gets its reason, and no controls.
    call(fit_stress, panel, level(), multiple())
    sentence = st.container()
    if not (sizes := shock_choice(panel, usual)):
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
        scenario = ask(question.scenario, level(), multiple(), shocks.written(sizes, panel))
    except InputError as failure:
        (parts.explain if failure.message.key == "too short" else parts.error)(str(failure))
        return
    parts.show(ask(question.SCENARIO.view, scenario), sentence)
    penalty_choice()
