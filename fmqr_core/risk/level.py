"""The level of risk: the typical firm's loss if the next day is a bad one, against its own past."""

from dataclasses import dataclass

import pandas as pd

from fmqr_core.panel.panel import Panel
from fmqr_core.risk.exposure import LEVEL, exposure_on
from fmqr_core.risk.state import RiskState

HIGH = 0.75
"""Risk is high if this share of past dates had less."""


@dataclass(frozen=True, eq=False)
class RiskLevel:
    """`typical` is by date, in log percent.

    If it ends high, and was last higher three months ago or more, `highest_since` is that date.
    """

    typical: pd.Series
    highest_since: pd.Timestamp | None = None

    @property
    def above(self) -> float:
        """The share of past dates on which it was lower."""
        return float((self.typical.iloc[:-1] < self.typical.iloc[-1]).mean())


def risk_level(panel: Panel, loss: pd.DataFrame) -> RiskLevel:
    """From the `loss` of the panel's `exposure_history` for the next day.

    That refits rarely, so a date is named only once a fit of that very evening agrees.
    """
    typical, state = loss.median(axis="columns").dropna(), RiskState.of(panel)
    for day in typical.index[typical > typical.iloc[-1]][::-1]:
        if RiskLevel(typical).above < HIGH or day > typical.index[-1] - pd.DateOffset(months=3):
            break
        own_risk, link = exposure_on(state, LEVEL, "day", panel.returns.index.get_indexer([day]))
        typical[day] = pd.Series((own_risk * link)[0]).median()
        if typical[day] > typical.iloc[-1]:
            return RiskLevel(typical, day)
    return RiskLevel(typical)
