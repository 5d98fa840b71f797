"""The Lambda page's held-out curves."""

from functools import partial

import streamlit as st

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.path import LambdaPath
from fmqr_core.ui import parts, state, work
from fmqr_core.ui.text import plain
from fmqr_core.views import formats, style
from fmqr_core.views.tuning import charts as tuning
from fmqr_core.views.tuning import holdout

_MEANINGS = {
    "penalised_error": "The paper's rule: the held-out loss, plus the penalty that the fit pays.",
    "test_loss": "How far the quantiles miss on dates that the fit has not seen. Lower is better.",
}


def holdout_curves(analysis: Analysis) -> None:
    """Both testing errors against lambda, each with a button that takes its minimum."""
    panel, settings = analysis.panel, analysis.settings
    taus = analysis.lower.tau, analysis.upper.tau
    test = work.computed(
        ("holdout", *LambdaPath.key(panel, settings)),
        partial(holdout.hold_out, analysis.design, settings, taus),
    )
    st.markdown(plain(holdout.finding(test, panel)))
    parts.warn(holdout.cautions(test, panel, settings))
    unit = f"Mean of both tails ({settings.spec.factor_unit})"
    for column, (criterion, name) in zip(
        st.columns(2), holdout.CRITERION_NAMES.items(), strict=True
    ):
        best = test.best(criterion)
        with column:
            st.button(
                plain(f"Use {formats.multiple(best)}, the least {name.lower()}"),
                key=f"use-{criterion}",
                on_click=partial(state.change, multiple=best),
                disabled=best == settings.lam_multiple,
                icon=":material/check:",
            )
            curve = {name: (test.errors[criterion], style.ACCENT)}
            parts.chart(tuning.testing_errors(curve, unit), name, _MEANINGS[criterion])
    parts.table(
        holdout.table(test),
        "On the held-out dates",
        "A λ picked here has seen these dates, so its loss on them flatters it.",
        formats={"Multiple of λ*": "%g"} | dict.fromkeys(holdout.CRITERION_NAMES.values(), "%.5f"),
    )
