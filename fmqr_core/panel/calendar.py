"""The rows on which a figure is taken: a month ago, a year ago, or through time."""

import numpy as np
import pandas as pd

from fmqr_core.panel.panel import ROWS_A_YEAR, Panel

GONE = "No longer trades"


def row_before(panel: Panel, months: int) -> int:
    """The last row that lies at least `months` before the panel's last; negative if none does."""
    dates = panel.returns.index
    if panel.period == "day" and isinstance(dates, pd.DatetimeIndex):
        return int(dates.searchsorted(dates[-1] - pd.DateOffset(months=months), "right")) - 1
    return len(dates) - 1 - round(months * ROWS_A_YEAR[panel.period] / 12)


def spaced_rows(first: int, last: int, most: int) -> np.ndarray:
    """At most `most` evenly spaced rows from `first` on, ending with `last`."""
    return np.arange(last, first - 1, -((last - first) // most + 1))[::-1]
