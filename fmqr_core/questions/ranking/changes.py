"""What a month has changed in the ranking."""

import pandas as pd

from fmqr_core.panel.panel import Panel
from fmqr_core.questions.ranking import charts, exposure
from fmqr_core.views.section import Chart


def changes_charts(panel: Panel, ranking: pd.DataFrame) -> list[Chart]:
    """The largest changes of a month; none if the history is too short."""
    changes = exposure.readable(ranking)["change_month"].dropna()
    if changes.empty:
        return []
    largest = changes[changes.abs().nlargest(exposure.SHOWN).index].sort_values(ascending=False)
    words = [f"{change:+z.2f}".replace("-", "−") for change in largest]
    figure = charts.bars(panel, largest, "Change in bad-day loss (% points)", words)
    caption = (
        f"The largest changes in the {exposure.horizon_of(panel, ranking)}'s figure. It rose for "
        f"{(changes > 0).sum():,} of {len(changes):,} firms."
    )
    return [Chart(figure, "What changed in a month", caption, firms=True, key="changes")]
