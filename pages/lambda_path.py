"""What the penalty does: how many factors it lets in, and what they look like."""

from functools import partial

import streamlit as st

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.path import LambdaPath
from fmqr_core.questions.factors import cautions, sections
from fmqr_core.questions.tuning import holdout
from fmqr_core.ui import choices, parts, results, slider, state, work
from fmqr_core.ui.text import plain
from fmqr_core.views import formats
from fmqr_core.views.section import Section


def along_the_path(steps: list[Analysis]) -> None:
    """The table of the stops that are solved so far."""
    parts.show(Section("", [cautions.of_path(steps)], tables=[sections.path_table(steps)]))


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


if st.query_params.get("view") == "Play the path":  # an older link; the slider itself plays
    del st.query_params["view"]

path, held_out = choices.views("Path", "Held-out test")
if path.open:
    with path:
        slider.penalty(
            partial(sections.path_section, live=True), beneath=along_the_path, dense=True
        )
if held_out.open:
    with held_out:
        slider.penalty()
        held_out_test(results.analysis())
