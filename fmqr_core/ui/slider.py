"""A slider whose answer follows the hand, and the one for λ that the factor pages share."""

import hashlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from fmqr_core.factors.analysis import Analysis, along_path
from fmqr_core.factors.path import LambdaPath
from fmqr_core.ui import live, parts, results, state
from fmqr_core.views import formats, style
from fmqr_core.views.section import Section

Stop = TypeVar("Stop", int, float)

_component = st.components.v2.component("slider", **live.sources(), isolate_styles=False)


def slider(
    label: str,
    stops: Mapping[Stop, str],
    value: Stop,
    on_release: Callable[[Stop], None] | None,
    *,
    key: str,
    help: str = "",
    ends: tuple[str, str] | None = None,
    section_at: Callable[[Stop], Section | None] | None = None,
    depends_on: object = (),
    solved: Callable[[], Collection[Stop]] | None = None,
    on_pick: Callable[[int], None] | None = None,
    dense: bool = False,
) -> None:
    """A slider over `stops`, each a value and its name, that stands at `value`.

    With `section_at`, a stop's Section, but for its tables, stands under the slider and
    follows its drag. The browser keeps them until the text of `depends_on` changes. It marks the
    stops that are not yet `solved`, and asks until they are. `on_pick` hears the `number` of a
    headline that has one, when it is clicked. `dense` fits the first four charts in the window.
    """
    names = list(stops.values())
    fixed = {
        "label": label,
        "help": help,
        "ends": ends or (names[0], names[-1]),
        "value": value,
        "reports": on_release is not None,
        "live": section_at is not None,
        "dense": dense,
        "version": hashlib.sha256(repr(depends_on).encode()).hexdigest(),
        "source": parts.source_line(),
        "format": st.session_state.get("image_format", "PNG").lower(),
    }

    def release() -> None:
        chosen = (st.session_state[key].get("released") or {}).get("value")
        for stop in stops:
            if on_release and stop == chosen:
                on_release(stop)
                st.rerun()

    def pick() -> None:
        if on_pick and (number := st.session_state[key].get("number")):
            on_pick(number)
            st.rerun()

    def mount() -> None:
        said: dict[str, Any] = st.session_state.get(key) or {}
        ready = solved() if solved else stops
        request = said.get("wanted") or {"stops": [value]}
        wanted = [stop for stop in ready if stop in request["stops"]]
        found = {stop: section_at(stop) for stop in wanted} if section_at else {}
        news = live.encoded({stop: _marked(one) for stop, one in found.items() if one})
        news["stops"] = [{"value": at, "name": stops[at], "solved": at in ready} for at in stops]
        news["released"] = (said.get("released") or {}).get("at")
        news["asked"] = request.get("at")  # an answer that is like the last would not be delivered
        heard = _component(
            key=key,
            data=fixed | news,
            on_released_change=release,
            on_wanted_change=lambda: None,
            on_firm_change=lambda: None,
            on_number_change=pick,
        )
        if heard.firm is not None:
            parts.open_firm(heard.firm)

    # A fragment answers the browser's requests without stopping the background's solving. But a
    # release then waits for the page's work to end, so a bare slider is none.
    (st.fragment(mount) if section_at else mount)()


def penalty(
    section_of: Callable[[Analysis, list[Analysis]], Section] | None = None,
    *depends_on: object,
    on_pick: Callable[[int], None] | None = None,
) -> None:
    """The slider for λ, whose release sets it for the whole product.

    `section_of` takes the analysis at one stop, and those at all the stops solved so far.
    """
    chosen = results.analysis()
    settings = chosen.settings
    stops = sorted({*chosen.solved.stops, settings.lam_multiple})
    steps: dict[float, Analysis] = {}

    def solved() -> Collection[float]:
        steps.clear()
        steps.update({one.settings.lam_multiple: one for one in along_path(chosen, chosen.solved)})
        return steps

    slider(
        "Penalty λ",
        {stop: formats.multiple(stop) for stop in stops},
        settings.lam_multiple,
        lambda stop: state.change(multiple=stop),
        key="penalty",
        ends=("More factors", "Fewer factors"),
        help="To the left, more factors and a closer fit. λ* is the paper's choice.",
        section_at=section_of and (lambda stop: section_of(steps[stop], [*steps.values()])),
        depends_on=(LambdaPath.key(chosen.panel, settings), chosen.panel.full_digest, depends_on),
        solved=solved,
        on_pick=on_pick,
        dense=True,
    )


def _marked(section: Section) -> Section:
    if not results.panel().simulated:
        return section
    charts = [replace(one, figure=style.marked_simulated(one.figure)) for one in section.charts]
    return replace(section, charts=charts)
