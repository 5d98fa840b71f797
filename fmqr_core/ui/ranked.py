"""The ranking and the standard measures of the current panel, computed once for all pages."""

from collections.abc import Hashable, Sequence

import pandas as pd

from fmqr_core.measures.standard import measure_history, standard_measures
from fmqr_core.panel.panel import Panel
from fmqr_core.risk.exposure import ExposureHistory, exposure_history, rank_exposure
from fmqr_core.ui import state
from fmqr_core.ui.asking import call


def ranking(panel: Panel, intervals: bool = True) -> pd.DataFrame:
    """`rank_exposure`."""
    return call(rank_exposure, panel, intervals=intervals)


def history(panel: Panel) -> ExposureHistory:
    """`exposure_history`."""
    return call(exposure_history, panel)


def measures(panel: Panel) -> pd.DataFrame:
    """`standard_measures`, in the chosen crash."""
    return call(standard_measures, panel, **state.settings().crisis)


def past_measure(panel: Panel, name: str, firms: Sequence[Hashable] | None = None) -> pd.DataFrame:
    """`measure_history`, in the chosen crash."""
    return call(measure_history, panel, name, firms, **state.settings().crisis)
