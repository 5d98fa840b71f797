"""The ranking and the standard measures of the current panel, computed once for all pages."""

from collections.abc import Hashable, Sequence

import pandas as pd

from fmqr_core.measures.standard import measure_history, standard_measures
from fmqr_core.panel.panel import Panel
from fmqr_core.risk.exposure import ExposureHistory, exposure_history, rank_exposure
from fmqr_core.ui.work import cached


def ranking(panel: Panel, intervals: bool = True) -> pd.DataFrame:
    """`rank_exposure`."""
    key = "ranking", panel.digest, intervals
    return cached(key, lambda: rank_exposure(panel, intervals=intervals))


def history(panel: Panel) -> ExposureHistory:
    """`exposure_history`."""
    return cached(("ranking history", panel.digest), lambda: exposure_history(panel))


def measures(panel: Panel, **crisis: float) -> pd.DataFrame:
    """`standard_measures`, with its `crash` and `capital_ratio`."""
    key = "measures", panel.full_digest, *crisis.items()
    return cached(key, lambda: standard_measures(panel, **crisis))


def past_measure(
    panel: Panel, name: str, firms: Sequence[Hashable] | None = None, **crisis: float
) -> pd.DataFrame:
    """`measure_history`."""
    key = "measure history", panel.full_digest, name, firms and tuple(firms), *crisis.items()
    return cached(key, lambda: measure_history(panel, name, firms, **crisis))
