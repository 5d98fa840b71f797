"""The ranking and the standard measures of the current panel, computed once for all pages."""

from collections.abc import Hashable, Sequence

import pandas as pd
import streamlit as st

from fmqr_core.measures.standard import measure_history
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.ranking.exposure import horizon_name
from fmqr_core.risk.exposure import HORIZONS, ExposureHistory, exposure_history
from fmqr_core.ui import state
from fmqr_core.ui.asking import call


def horizon_choice(panel: Panel) -> str:
    """The next day or the coming year, which all of the firms' pages share."""
    return st.segmented_control(
        "Horizon",
        HORIZONS,
        required=True,
        format_func=lambda one: horizon_name(panel, one).capitalize(),
        **state.mirror("horizon", state.settings().horizon),
        help="The first shows a crash the same evening. The second is what lasts.",
    )


def history(panel: Panel) -> ExposureHistory:
    """`exposure_history`, at the chosen horizon."""
    return call(exposure_history, panel, horizon=state.settings().horizon)


def past_measure(panel: Panel, name: str, firms: Sequence[Hashable] | None = None) -> pd.DataFrame:
    """`measure_history`, in the chosen crash."""
    return call(measure_history, panel, name, firms, **state.settings().crisis)
