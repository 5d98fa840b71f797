"""The view that was pinned as A, beside the present one as B."""

from dataclasses import replace

from fmqr_core.errors import InputError
from fmqr_core.factors.selection import select, year_before
from fmqr_core.factors.settings import Settings
from fmqr_core.questions.compare import sections as compare
from fmqr_core.ui import address, choices, parts, results, slider, state, work
from fmqr_core.views import formats

whole, b, pinned = state.panels()[state.settings().source], state.settings(), address.pinned()
earlier = year_before(results.panel())
a = pinned or replace(b, end=earlier)


def side(letter: str, settings: Settings, name: str, with_model: bool) -> compare.Side:
    """One view's ranking: by its loadings, or else by expected loss."""
    try:
        panel = select(whole, settings)
        if not with_model:
            return compare.by_loss(panel, name)
        with work.progress_bar() as progress:
            return compare.by_loading(results.analysis_of(panel, settings, progress), name)
    except InputError as failure:
        raise InputError(f"{letter} ({name}) cannot be ranked. {failure}") from failure


def show(heading: str, with_model: bool) -> None:
    first, second = compare.side_names(a, b, whole, with_model)
    try:
        sides = side("A", a, first, with_model), side("B", b, second, with_model)
    except InputError as failure:
        parts.explain(str(failure))
    else:
        parts.show(compare.section(whole, *sides, heading))


parts.note(
    "B is the present view: change its date, λ or model. A is "
    + ("the view that you pinned." if pinned else f"{formats.day(earlier)}, until you pin a view.")
)
# The ranking by risk has no model, so two models or two λ differ in their loadings alone.
same_days = len(set(compare.side_names(a, b, whole, with_model=False))) == 1
at_risk, factor = choices.views(
    "Who is at risk", "Factor loadings", first=int(same_days and a != b)
)
if at_risk.open:
    with at_risk:
        show(compare.LOSS, with_model=False)
else:
    with factor:
        slider.penalty()
        show(compare.LOADING, with_model=True)
