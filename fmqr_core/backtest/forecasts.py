"""Forecasters compared with each other, on the same returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from fmqr_core.backtest import coverage
from fmqr_core.backtest.forecaster import Forecaster
from fmqr_core.backtest.scores import Score, score
from fmqr_core.backtest.walk import FORECASTERS, Forecasts, walk
from fmqr_core.errors import InputError, check_choice
from fmqr_core.factors.models import MODELS
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.parallel import in_threads
from fmqr_core.progress import Progress, part, silent
from fmqr_core.risk.portfolio import Weights, as_weights, returns_of
from fmqr_core.risk.windows import Schedule
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.threads import single_threaded
from fmqr_core.tails import OUTWARD, share_of, tail_of

FEWEST_DUE = 5
"""With fewer breaches to be expected, a test says little."""


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """`scores` by forecaster's name, lowest loss first, all on the same returns.

    `tested` holds each firm's quantiles from the winner, as the tests saw them. Each forecast was
    of the total of `horizon` rows.
    """

    tau: float
    schedule: Schedule
    scores: Mapping[str, Score]
    tested: Sequence[Array]
    notes: tuple[str, ...]
    horizon: int = 1

    def __repr__(self) -> str:
        table = self.table.to_string(float_format="{:.4f}".format, na_rep="–")
        return f"Back-test at tau = {self.tau:g}, lowest loss first\n{table}"

    @property
    def table(self) -> pd.DataFrame:
        """By forecaster: loss, relative_loss and its p_value, breach_rate, shortfall_ratio."""
        rows = {
            name: {
                "loss": one.loss,
                "relative_loss": self.relative_loss(name),
                "p_value": np.nan if name == self.benchmark else self.compare(name).p_value,
                "breach_rate": one.breach_rate,
                "shortfall_ratio": one.shortfall_ratio,
            }
            for name, one in self.scores.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index")

    @property
    def level(self) -> float:
        """The promised rate of breaches."""
        return share_of(self.tau)

    @property
    def winner(self) -> str:
        """The forecaster with the lowest loss, be it by chance: see `decisive`."""
        return next(iter(self.scores))

    @property
    def rival(self) -> str | None:
        """The best on the other side from the winner, ours against the baselines, or the next."""
        others = list(self.scores)[1:]
        opposed = [name for name in others if (name in MODELS) != (self.winner in MODELS)]
        return next(iter(opposed or others), None)

    @property
    def decisive(self) -> bool:
        """Whether the winner's lead over its rival is more than noise.

        Where hardly a breach is due, the narrowest forecast leads every day, and proves nothing.
        """
        due = self.level * self.scores[self.winner].firms["forecasts"].sum() / self.horizon
        if self.rival is None or due < FEWEST_DUE:
            return False
        return self.compare(self.winner, self.rival).p_value < coverage.SIGNIFICANCE

    @cached_property
    def perfect(self) -> dict[str, float]:
        """The share of firms that a perfect forecaster would get through each test."""
        return coverage.perfect_passes(self.tested, self.level)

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
        return coverage.diebold_mariano(self.excess_loss(name, rival).to_numpy(), self.horizon)


def compare_forecasts(
    data: Panel | pd.DataFrame,
    tau: float = 0.01,
    models: Iterable[str] | str | None = None,
    *,
    weights: Weights | None = None,
    start: int | None = None,
    window: int | None = None,
    step: int | None = None,
    expanding: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Backtest:
    """The back-test: forecast each return from its past alone, with each model and baseline.

    Parameters
    ----------
    data : Panel or DataFrame
        Log returns in percent.
    tau : float
        The quantile level; above 0.5 it is an upper tail.
    models : names, optional
        As in `walk_forward`; by default all seven. "garch" and "published" are the slow ones.
    weights : DataFrame, Series or Holdings, optional
        Portfolios x firms, to be tested in place of the firms.
    start, window, step : int, optional
        Rows before the first forecast, to fit on, and between fits: 1,250, 1,250 and 250, or in
        proportion on a panel of fewer than 2,500.
    expanding : bool
        Fit on all earlier rows.
    workers, scheduler, progress
        As in `walk_forward`.

    Returns
    -------
    Backtest
        `.table` by forecaster, and `.scores[name].firms` by firm. A loss is the mean check loss,
        in log percent. `.winner` has the lowest, and `.decisive` says if that is more than noise.

    Examples
    --------
    >>> returns = fq.load_dataset("demo").returns.iloc[:, :4]
    >>> fq.compare_forecasts(returns, 0.05, ["forecast", "historical"]).winner
    'forecast'
    """
    if expanding and window is not None:
        remedy = "Give a start in place of the window."
        raise InputError("An expanding window has no length.", remedy)
    names = dict.fromkeys([models] if isinstance(models, str) else models or FORECASTERS)
    forecasters = [FORECASTERS[check_choice(name, FORECASTERS, "model")] for name in names]
    panel = as_panel(data)
    returns = panel.returns
    if weights is not None:
        weights = as_weights(weights, panel)
    usual = Schedule.usual(len(returns))
    window = usual.start if window is None else window
    schedule = Schedule(
        window if start is None else start,
        None if expanding else window,
        usual.step if step is None else step,
    )

    def walked(one: Forecaster, report: Progress) -> Forecasts:
        return walk(panel, one, [tau], schedule, workers, scheduler, report, weights)[0]

    # A slow forecaster shares its windows among processes, and the quick ones share two threads.
    if workers or scheduler or any(one.slow for one in forecasters):
        count = len(forecasters)
        walks = [walked(one, part(progress, at, count)) for at, one in enumerate(forecasters)]
    else:
        with single_threaded():
            tasks = [partial(walked, one) for one in forecasters]
            walks = in_threads(tasks, progress, "Back-testing the forecasts")
    return backtest(returns if weights is None else returns_of(returns, weights), walks, schedule)


def backtest(
    returns: pd.DataFrame, forecasts: Sequence[Forecasts], schedule: Schedule, horizon: int = 1
) -> Backtest:
    """Score `forecasts`, all of one level and `schedule`, on the returns that each one covers."""
    tau, returns = forecasts[0].tau, returns.iloc[schedule.start :]
    usable = [one for one in forecasts if (one.quantiles + returns).count().any()]
    covered = np.all([one.quantiles.notna() for one in usable], axis=0)
    actual = returns.where(covered & returns.notna())
    if not usable or not actual.count().any():
        raise InputError(
            "No return could be forecast: the firms have too few earlier returns.",
            "Train on more rows, or widen the dates.",
        )

    notes = [
        f"{one.forecaster.title} {what} {where}."
        for one in forecasts
        for what, where in one.troubles.items()
    ]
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
    # A shortfall of zero, as on a stale price, has no score. Those cells then count for none.
    deep = actual.notna().to_numpy(copy=True)
    for one in usable:
        if one.shortfalls is not None:
            deep &= OUTWARD[tail_of(tau)] * one.shortfalls.to_numpy() > 0
    scores = {one.forecaster.name: score(actual, one, deep, horizon) for one in usable}
    ranked = dict(sorted(scores.items(), key=lambda item: item[1].loss))

    best = min(usable, key=lambda one: scores[one.forecaster.name].loss)
    columns = zip(best.quantiles.to_numpy().T, actual.notna().to_numpy().T, strict=True)
    tested = [quantiles[rows][::horizon] for quantiles, rows in columns if rows.any()]
    return Backtest(tau, schedule, ranked, tested, tuple(notes), horizon)
