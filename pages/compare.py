"""The view that was pinned as A, beside the present one as B."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.factors.selection import select, year_before
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.compare import sections as compare
from fmqr_core.questions.request import Request
from fmqr_core.ui import address, choices, parts, ranked, results, sidebar, slider, state
from fmqr_core.ui.asking import asking
from fmqr_core.views import formats

Measure = Callable[[Request, str], compare.Side]

whole, b, pinned = state.panels()[state.settings().source], state.settings(), address.pinned()
earlier = year_before(results.panel())
a = pinned or replace(b, end=earlier)


def by_loading(request: Request, name: str) -> compare.Side:
    """Through the cache that the Factors page fills."""
    analysis = results.analysis_of(request.panel, request.settings, request.progress)
    return compare.by_loading(analysis, name)


def side(letter: str, settings: Settings, name: str, measure: Measure) -> compare.Side:
    """One view, by that measure."""
    try:
        with asking() as request:
            return measure(replace(request, panel=select(whole, settings), settings=settings), name)
    except InputError as failure:
        raise InputError(failure.message.after(f"{letter} ({name}) cannot be ranked. ")) from None


def show(measure: Measure, panel: Panel) -> None:
    if with_model := measure is by_loading:
        slider.penalty()
    elif measure is compare.by_loss:
        ranked.horizon_choice(panel)
    elif measure is compare.by_capital:
        with st.container(horizontal=True):
            sidebar.crisis_choice()
    first, second = compare.side_names(a, b, whole, with_model)
    parts.show(compare.section(whole, side("A", a, first, measure), side("B", b, second, measure)))


MEASURES: dict[str, Measure] = {
    "Who is at risk": compare.by_loss,
    "Value at risk": compare.by_value_at_risk,
    "Capital": compare.by_capital,
    "Factor loadings": by_loading,
}

parts.note(
    "B is the present view: change its date, firms or model. A is "
    + ("the view that you pinned." if pinned else f"{formats.day(earlier)}, until you pin a view.")
)
# Risk has no factor model, so two models or two λ differ in their loadings alone.
only_models = a != b and len(set(compare.side_names(a, b, whole, with_model=False))) == 1
choices.show_open({name: partial(show, one) for name, one in MEASURES.items()}, -only_models)
