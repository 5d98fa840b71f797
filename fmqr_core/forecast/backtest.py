"""Forecasts scored against what happened, and against each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.models import MODELS
from fmqr_core.forecast import coverage
from fmqr_core.forecast.walk import Forecasts
from fmqr_core.panel.panel import period_of
from fmqr_core.panel.wording import counted, listed
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.loss import check_loss
from fmqr_core.tails import beyond, share_of, tail_of

TESTS = ("kupiec", "christoffersen", "dynamic_quantile")
SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class Score:
    """How one forecaster did. A breach is a return beyond the quantile, on the side of its tail.

    `firms` has, by firm: forecasts, breaches, breach_rate, loss (the mean check loss), each of
    TESTS with its "_p" value, and the basel zone where it applies. `daily` has, by date, the mean
    loss and the breach_rate over firms.
    """

    title: str
    firms: pd.DataFrame
    daily: pd.DataFrame

    @property
    def loss(self) -> float:
        """The mean over firms of each firm's mean check loss, in the unit of the returns."""
        return float(self.firms["loss"].mean())

    @property
    def breach_rate(self) -> float:
        """The share of all forecasts that were breached."""
        return float(self.firms["breaches"].sum() / self.firms["forecasts"].sum())

    def passing(self, test: str) -> float:
        """The share of firms that pass one of TESTS.

        Firms breach together, so one test on their pooled breaches would reject far too often.
        """
        return float((self.firms[f"{test}_p"] >= SIGNIFICANCE).mean())

    @property
    def zones(self) -> dict[str, int]:
        """The number of firms in each Basel zone; empty where the traffic light does not apply."""
        counts = {zone: int((self.firms["basel"] == zone).sum()) for zone in coverage.ZONES}
        return counts if any(counts.values()) else {}


@dataclass(frozen=True, eq=False)
class Backtest:
    """`scores` by forecaster's name, lowest loss first, all on the same returns."""

    tau: float
    scores: Mapping[str, Score]
    notes: tuple[str, ...]

    @property
    def level(self) -> float:
        """The promised rate of breaches."""
        return share_of(self.tau)

    @property
    def winner(self) -> str:
        """The forecaster with the lowest loss."""
        return next(iter(self.scores))

    @cached_property
    def benchmark(self) -> str:
        """The baseline with the lowest loss; without any baseline, the winner."""
        return next((name for name in self.scores if name not in MODELS), self.winner)

    def relative_loss(self, name: str) -> float:
        """That forecaster's loss over the benchmark's; NaN if the benchmark's is zero."""
        return self.scores[name].loss / (self.scores[self.benchmark].loss or np.nan)

    def excess_loss(self, name: str, rival: str | None = None) -> pd.Series:
        """By date, that forecaster's mean loss less that of `rival`, by default the benchmark."""
        return self.scores[name].daily["loss"] - self.scores[rival or self.benchmark].daily["loss"]

    def compare(self, name: str, rival: str | None = None) -> coverage.Outcome:
        """The Diebold-Mariano test of `excess_loss`. A negative statistic favours `name`."""
        return coverage.diebold_mariano(self.excess_loss(name, rival).to_numpy())


def backtest(returns: pd.DataFrame, forecasts: Sequence[Forecasts]) -> Backtest:
    """Score `forecasts`, all of one level and schedule, on the returns that each of them covers."""
    tau, dates = forecasts[0].tau, forecasts[0].quantiles.index
    returns = returns.iloc[-len(dates) :]
    usable = [one for one in forecasts if (one.quantiles + returns).count().any()]
    actual = returns.where(
        np.all([one.quantiles.notna() for one in usable], axis=0) & returns.notna()
    )
    if not usable or not actual.count().any():
        raise InputError(
            "No return could be forecast: the firms have too few earlier returns. Train on more "
            "rows, or widen the dates."
        )

    notes = [note for one in forecasts for note in one.notes]
    notes += [
        f"{one.forecaster.title} is left out: it could forecast no firm from so few returns."
        for one in forecasts
        if one not in usable
    ]
    if (lost := returns.count() - actual.count()).any():
        notes.append(
            f"{counted(lost.sum(), 'return')} of {listed(lost.index[lost > 0])} lack a forecast "
            "from some model, after too short a history or a failed fit. To keep the comparison "
            "fair, no model is scored on them."
        )
    scores = {one.forecaster.name: _score(actual, one) for one in usable}
    ranked = sorted(scores.items(), key=lambda item: item[1].loss)
    return Backtest(tau, dict(ranked), tuple(notes))


def _score(returns: pd.DataFrame, forecasts: Forecasts) -> Score:
    quantiles, tau = forecasts.quantiles, forecasts.tau
    residuals = (returns - quantiles).to_numpy()
    scored, losses = ~np.isnan(residuals), check_loss(residuals, tau)
    breaches, level = beyond(residuals, 0, tail_of(tau)), share_of(tau)
    basel = level == coverage.BASEL_LEVEL and period_of(returns.index) == "day"
    columns = zip(returns, scored.T, breaches.T, losses.T, quantiles.to_numpy().T, strict=True)
    firms = {
        firm: _firm(breached[rows], loss[rows], forecast[rows], level, basel)
        for firm, rows, breached, loss, forecast in columns
        if rows.any()
    }
    totals = {"loss": np.nansum(losses, axis=1), "breach_rate": breaches.sum(axis=1)}
    daily = pd.DataFrame(totals, returns.index).div(scored.sum(axis=1), axis="index").dropna()
    return Score(forecasts.forecaster.title, pd.DataFrame.from_dict(firms, orient="index"), daily)


def _firm(
    breaches: coverage.Breaches, losses: Array, quantiles: Array, level: float, basel: bool
) -> dict[str, object]:
    row: dict[str, object] = {
        "forecasts": len(breaches),
        "breaches": breaches.sum(),
        "breach_rate": breaches.mean(),
        "loss": losses.mean(),
    }
    outcomes = (
        coverage.kupiec(breaches, level),
        coverage.christoffersen(breaches, level),
        coverage.dynamic_quantile(breaches, quantiles, level),
    )
    for test, outcome in zip(TESTS, outcomes, strict=True):
        row |= {test: outcome.statistic, f"{test}_p": outcome.p_value}
    last_year = breaches[-coverage.BASEL_DAYS :]
    applies = basel and len(last_year) == coverage.BASEL_DAYS
    return row | {"basel": coverage.basel_zone(int(last_year.sum())) if applies else None}
