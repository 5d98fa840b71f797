"""The view that was pinned as A, beside the present one as B."""

from dataclasses import replace

from fmqr_core.factors.selection import select, year_before
from fmqr_core.factors.settings import Settings
from fmqr_core.ui import address, choices, parts, results, slider, state, work
from fmqr_core.views import compare

whole, b, pinned = state.panels()[state.settings().source], state.settings(), address.pinned()
a = pinned or replace(b, end=year_before(results.panel()))


def loadings(settings: Settings, name: str) -> compare.Side:
    with work.progress_bar() as progress:
        return compare.by_loading(
            results.analysis_of(select(whole, settings), settings, progress), name
        )


parts.note(
    "B is the present view: change its date, λ or model. "
    + ("A is the view that you pinned." if pinned else "A is a year earlier, until you pin a view.")
)
# The ranking by risk has no model, so two models or two λ differ in their loadings alone.
same_days = len(set(compare.side_names(a, b, whole, with_model=False))) == 1
at_risk, factor = choices.views(
    "Who is at risk", "Factor loadings", first=int(same_days and a != b)
)
if at_risk.open:
    with at_risk:
        names = compare.side_names(a, b, whole, with_model=False)
        sides = [
            compare.by_loss(select(whole, one), name)
            for one, name in zip((a, b), names, strict=True)
        ]
        parts.show(compare.section(whole, *sides, heading=compare.LOSS))
else:
    with factor:
        slider.penalty()
        names = compare.side_names(a, b, whole, with_model=True)
        parts.show(compare.section(whole, *map(loadings, (a, b), names), heading=compare.LOADING))
