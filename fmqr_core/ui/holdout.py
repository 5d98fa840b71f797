"""The Lambda page's held-out curves."""

from functools import partial

import streamlit as st

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.path import LambdaPath
from fmqr_core.ui import parts, state, work
from fmqr_core.ui.text import plain
from fmqr_core.views import formats
from fmqr_core.views.tuning import holdout


def holdout_curves(analysis: Analysis) -> None:
    """Both testing errors against lambda, each with a button that takes its minimum."""
    key = "holdout", *LambdaPath.key(analysis.panel, analysis.settings)
    test = work.computed(key, analysis.held_out)
    for criterion, name in holdout.CRITERION_NAMES.items():
        best = test.best(criterion)
        st.button(
            plain(f"Use {formats.multiple(best)}, the least {name.lower()}"),
            key=f"use-{criterion}",
            on_click=partial(state.change, multiple=best),
            disabled=best == analysis.settings.lam_multiple,
            icon=":material/check:",
        )
    parts.show(holdout.section(test, analysis))
