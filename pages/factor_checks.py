"""For the method's reader: the choice of λ, the luck of the sample, and the proof of each fit."""

from functools import partial

import streamlit as st

from fmqr_core.factors.analysis import Analysis, along_path
from fmqr_core.factors.intervals import RESAMPLES
from fmqr_core.factors.path import LambdaPath
from fmqr_core.questions.factors import findings, sections
from fmqr_core.questions.tuning import holdout, intervals
from fmqr_core.ui import address, choices, parts, results, slider, state, work
from fmqr_core.ui.text import plain
from fmqr_core.views import formats


def held_out_test(analysis: Analysis) -> None:
    """Both testing errors against lambda, each with a button that takes its minimum."""
    key = "holdout", *LambdaPath.key(analysis.panel, analysis.settings)
    test, buttons = work.computed(key, analysis.held_out), st.container(horizontal=True)
    for criterion, name in holdout.CRITERION_NAMES.items():
        best = test.best(criterion)
        buttons.button(
            plain(f"Use {formats.multiple(best)}, the least {name.lower()}"),
            key=f"use-{criterion}",
            on_click=partial(state.change, multiple=best),
            disabled=best == analysis.settings.lam_multiple,
            icon=":material/check:",
        )
    parts.show(holdout.section(test, analysis))


def how_sure(analysis: Analysis) -> None:
    """On request, the order of the lower tail's loadings with its intervals."""
    if not (numbers := range(1, analysis.lower.rank + 1)):
        parts.explain("The lower tail has no factor, so there is no order to test.")
        return
    st.write(
        "Would another run of history have ordered the loadings differently? This refits the model "
        "to many reshuffled histories. Each takes about as long as one fit."
        + " It tests the factors as fitted, before they are rotated and named."
        * analysis.settings.spec.named
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        address.page_value("factor", numbers)
        number = st.selectbox("Factor", numbers, key="factor", bind="query-params", width=80)
        resamples = st.selectbox("Resamples", (50, RESAMPLES, 1000), 1, key="resamples", width=130)
        fit = *LambdaPath.key(analysis.panel, analysis.settings), analysis.settings.lam_multiple
        key = "bootstrap", *fit, number, resamples
        done = work.peek(key) is not None
        asked = st.button("Compute intervals", type="primary", disabled=done)
    if asked or done:
        found = work.computed(
            key, lambda told: analysis.intervals(number, resamples, progress=told)
        )
        parts.show(intervals.section(found, analysis))


def along_the_path(analysis: Analysis) -> None:
    """Every stop of the slider in a table."""
    with work.progress_bar() as progress:
        analysis.solved.complete(progress)
    parts.lead(findings.breaches(analysis))
    parts.show(sections.path_section(along_path(analysis, analysis.solved)))


TABS = {
    "Along the path": along_the_path,
    "Held-out test": held_out_test,
    "How sure is the ranking?": how_sure,
}
slider.penalty()
choices.show_open(
    {name: lambda _, show=show: show(results.analysis()) for name, show in TABS.items()}
)
