"""Spillovers among a panel's firms. Closing prices give no range, so a move's size stands in."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.measures.spillovers import HORIZON, LAGS, decomposed, latest_volatilities, total_of
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted

FEWEST_ROWS = 40


@dataclass(frozen=True, eq=False)
class FirmSpillovers:
    """The `spillovers` table of the last `rows` rows. `left_out` are firms with too few of them.

    `chance` is the total, in percent, once each firm's days are shuffled apart.
    """

    table: pd.DataFrame
    chance: float
    rows: int
    lags: int
    horizon: int
    left_out: pd.Index

    @property
    def total(self) -> float:
        """The total spillover index, in percent."""
        return total_of(self.table)


def firm_spillovers(panel: Panel, lags: int = LAGS, horizon: int = HORIZON) -> FirmSpillovers:
    """The table of `latest_volatilities`, beside what chance would give."""
    series = latest_volatilities(panel, lags)
    if series.shape[1] < 2 or len(series) < FEWEST_ROWS:
        raise InputError(
            f"Spillovers need two firms that trade, with {counted(FEWEST_ROWS, panel.period)} of "
            "returns in common.",
            "Add firms, or choose a later date.",
        )
    left_out = panel.trading.drop(series.columns)
    apart = pd.DataFrame(np.random.default_rng(0).permuted(series, axis=0))
    table, by_chance = (decomposed(one, lags, horizon) for one in (series, apart))
    return FirmSpillovers(table, total_of(by_chance), len(series), lags, horizon, left_out)
