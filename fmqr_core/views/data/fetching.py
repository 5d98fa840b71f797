"""What a fetch from Yahoo Finance could not get."""

from collections.abc import Sequence

import pandas as pd

from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.sources.yahoo.client import Problem
from fmqr_core.views.section import Section, Table


def shortfall(panel: Panel, problems: Sequence[Problem]) -> Section:
    """A warning, and each problem with its reason."""
    rows = pd.DataFrame(problems, columns=["Ticker", "Outcome", "Reason"]).set_index("Ticker")
    caption = "The rest is kept on this computer, so fetching again asks only for these."
    return Section(
        "",
        [f"Loaded {counted(panel.returns.shape[1], 'firm')}, but not all that was asked for."],
        tables=[Table(rows, "What could not be fetched", caption)],
    )
