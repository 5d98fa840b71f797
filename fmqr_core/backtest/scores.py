"""One forecaster's forecasts, scored against what happened."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.backtest import coverage
from fmqr_core.backtest.walk import Forecasts
from fmqr_core.panel.panel import period_of
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.loss import check_loss
from fmqr_core.tails import OUTWARD, share_of, tail_of


@dataclass(frozen=True, eq=False, repr=False)
class Score:
    """How one forecaster did. A breach is a return beyond the quantile, on the side of its tail.

    `firms` has, by firm: forecasts, breaches, breach_rate, loss (the mean check loss), each test
    with its "_p" value, the basel zone, shortfall_ratio and fissler_ziegel; NaN where one does not
    apply. `daily` has, by date, the mean loss and the breach_rate over firms. `shortfall_ratio`
    is the sum of all returns that breached over the sum of their forecast shortfalls.
    """

    title: str
    firms: pd.DataFrame
    daily: pd.DataFrame
    shortfall_ratio: float

    def __repr__(self) -> str:
        return f"{self.title}: error {self.loss:.4g}, {self.breach_rate:.2%} breached"

    @property
    def loss(self) -> float:
        """The mean over firms of each firm's mean check loss, in the unit of the returns."""
        return float(self.firms["loss"].mean())

    @property
    def breach_rate(self) -> float:
        """The share of all forecasts that were breached."""
        return float(self.firms["breaches"].sum() / self.firms["forecasts"].sum())

    @property
    def fissler_ziegel(self) -> float:
        """The mean over firms of the joint score of quantile and shortfall. Lower is better."""
        return float(self.firms["fissler_ziegel"].mean())

    def passing(self, test: str) -> float:
        """The share of firms that pass one of TESTS or "mcneil_frey", of those that took it.

        Firms breach together, so one test on their pooled breaches would reject far too often.
        """
        return float((self.firms[f"{test}_p"].dropna() >= coverage.SIGNIFICANCE).mean())

    @property
    def zones(self) -> dict[str, int]:
        """The number of firms in each Basel zone; empty where the traffic light does not apply."""
        counts = {zone: int((self.firms["basel"] == zone).sum()) for zone in coverage.ZONES}
        return counts if any(counts.values()) else {}


def score(returns: pd.DataFrame, forecasts: Forecasts, deep: np.ndarray, horizon: int) -> Score:
    """Score `forecasts` on the `returns` that are not NaN, and their shortfalls where `deep`.

    Totals of `horizon` rows overlap, so the tests take every `horizon`-th of them.
    """
    side, level = OUTWARD[tail_of(forecasts.tau)], share_of(forecasts.tau)
    moves, quantiles = (side * np.asfortranarray(one) for one in (returns, forecasts.quantiles))
    shortfalls = np.full_like(moves, np.nan)
    if forecasts.shortfalls is not None:
        shortfalls[deep] = side * forecasts.shortfalls.to_numpy()[deep]
    scored, breaches = ~np.isnan(moves), moves > quantiles
    losses = check_loss(quantiles - moves, level)
    basel = level == coverage.BASEL_LEVEL and horizon == 1 and period_of(returns.index) == "day"

    def tested(column: int) -> dict[str, object]:
        """That firm's row of `Score.firms`."""
        rows = scored[:, column]
        own, edges, depths = (one[:, column][rows] for one in (moves, quantiles, shortfalls))
        out, known = own > edges, ~np.isnan(depths)
        row = {"forecasts": len(own), "breaches": out.sum(), "breach_rate": out.mean()}
        row["loss"] = losses[:, column][rows].mean()
        for test, outcome in coverage.breach_tests(out[::horizon], edges[::horizon], level).items():
            row |= {test: outcome.statistic, f"{test}_p": outcome.p_value}
        applies = basel and len(out) >= coverage.BASEL_DAYS
        apart = out & known & (np.arange(len(own)) % horizon == 0)
        outcome = coverage.mcneil_frey(own[apart], depths[apart])
        joint = coverage.fissler_ziegel(own[known], edges[known], depths[known], level)
        return row | {
            "basel": coverage.basel_zone(out[-coverage.BASEL_DAYS :].sum()) if applies else None,
            "shortfall_ratio": _ratio(own[out], depths[out]),
            "mcneil_frey": outcome.statistic,
            "mcneil_frey_p": outcome.p_value,
            "fissler_ziegel": joint.mean() if known.any() else np.nan,
        }

    columns = np.flatnonzero(scored.any(axis=0)).tolist()
    firms = pd.DataFrame([tested(column) for column in columns], returns.columns[columns])
    totals = {"loss": np.nansum(losses, axis=1), "breach_rate": breaches.sum(axis=1)}
    daily = pd.DataFrame(totals, returns.index).div(scored.sum(axis=1), axis="index").dropna()
    ratio = _ratio(moves[breaches], shortfalls[breaches])
    return Score(forecasts.forecaster.title, firms, daily, ratio)


def _ratio(moves: Array, shortfalls: Array) -> float:
    known = ~np.isnan(shortfalls)
    return float(moves[known].sum() / shortfalls[known].sum()) if known.any() else np.nan
