"""Both tails' fits at the chosen lambda, with the dates and firms put back on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors import summary
from fmqr_core.factors.design import Design
from fmqr_core.factors.holdout import HeldOut, hold_out
from fmqr_core.factors.intervals import RESAMPLES, Intervals, bootstrap
from fmqr_core.factors.named import Factor
from fmqr_core.factors.path import LambdaPath
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Progress, part, silent
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.result import Fit
from fmqr_core.tails import OUTWARD, TAILS, Tail, beyond

if TYPE_CHECKING:
    from fmqr_core.factors.rolling import Rolling


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Both tails' fits of a panel, as `analyse` gives them. Factors count from 1.

    Attributes
    ----------
    panel, settings : Panel, Settings
        What was fitted, and how.
    solved : LambdaPath
        The fits at other lambdas so far, which `at` and `path` share.
    lower, upper : Fit
        Each tail's arrays, in log percent.

    Examples
    --------
    >>> model = fq.analyse(fq.load_dataset("demo").returns.iloc[:, :20], tau=0.05)
    >>> model.rank, model.at(multiple=300).rank
    (1, 0)
    """

    panel: Panel
    settings: Settings
    solved: LambdaPath
    lower: Fit
    upper: Fit

    @classmethod
    def of(
        cls,
        panel: Panel,
        settings: Settings,
        path: LambdaPath | None = None,
        progress: Progress = silent,
    ) -> "Analysis":
        """Fit both tails of `panel`, which `select` has cut. `path` lends what it has solved.

        A named model's own lambda depends on the data, so it is written into the settings.
        """
        if path is None:
            path, progress = LambdaPath(panel, settings, part(progress, 0, 2)), part(progress, 1, 2)
        if settings.multiple is None and settings.spec.named:
            settings = replace(settings, multiple=path.own_multiple(progress))
        multiple = settings.lam_multiple
        path.solve([multiple], progress)
        return cls(panel, settings, path, path.lower.fits[multiple], path.upper.fits[multiple])

    def __repr__(self) -> str:
        return summary.heading(self)

    def _repr_html_(self) -> str:
        return summary.as_html(self)

    def summary(self) -> str:
        """Each tail's factors, breaches and gap, and the highest loadings, as text."""
        return summary.as_text(self)

    @property
    def design(self) -> Design:
        """The covariates and targets that were fitted."""
        return self.solved.design

    @property
    def lam_star(self) -> float:
        """The paper's simulated lambda*."""
        return self.solved.lam_star

    def noise(self, tail: Tail) -> float:
        """That tail's `noise_lambda`: below it, chance alone gives factors."""
        return self.solved.tail(tail).noise.lam

    @property
    def noise_lam(self) -> float:
        """The larger of the two tails' `noise`."""
        return max(map(self.noise, TAILS))

    def found(self, tail: Tail) -> int:
        """How many of that tail's factors enter beyond noise. They are its first."""
        fit = self.fit(tail)
        return self.solved.tail(tail).found(fit)

    def all_named(self, tail: Tail) -> list[Factor]:
        """That tail's factors beyond chance, in order of entry. Only "common" has any."""
        self.fit(tail)
        return self.solved.named(self.panel)[tail]

    def named(self, tail: Tail) -> list[Factor]:
        """Those of `all_named` that this lambda holds."""
        return self.all_named(tail)[: self.fit(tail).rank]

    def entries(self, tail: Tail) -> dict[str, float]:
        """By name, the largest multiple of lambda* that holds the factor, of those solved yet."""
        rising = reversed(self.solved.tail(tail).fits.items())
        return {one.name: at for at, fit in rising for one in self.all_named(tail)[: fit.rank]}

    def named_loadings(self, tail: Tail) -> pd.DataFrame:
        """Firms x the `found` factors, rotated and named. Larger means a wider tail.

        The average member of a factor has 1. Models other than "common" only number theirs.
        """
        if self.settings.spec.named:
            columns = {one.name: one.loadings for one in self.named(tail)}
        else:
            columns = self._numbered(self.fit(tail).loadings, tail)
        return pd.DataFrame(columns, self.returns.columns)

    def named_factors(self, tail: Tail) -> pd.DataFrame:
        """Dates x the same factors, dated by the return that they predict. Larger is wider.

        In "common", exp(loading x factor) multiplies a firm's usual tail.
        """
        if self.settings.spec.named:
            columns = {one.name: one.series.to_numpy()[:-1] for one in self.named(tail)}
        else:
            columns = self._numbered(OUTWARD[tail] * self.fit(tail).factors(self.design.X), tail)
        return pd.DataFrame(columns, self.returns.index)

    def _numbered(self, values: Array, tail: Tail) -> dict[str, Array]:
        return {f"Factor {k + 1}": values[:, k] for k in range(self.found(tail))}

    def extrapolates(self) -> list[pd.Timestamp]:
        """The dates on which most firms' fitted tail is twice any move that they ever made."""
        lower, upper = (self.design.extrapolates(self.fit(t), self.panel.returns) for t in TAILS)
        return sorted({*lower, *upper})

    def fit(self, tail: Tail) -> Fit:
        """That tail's fit."""
        if tail not in TAILS:
            raise InputError(f'A tail is "lower" or "upper"; got {tail!r}.')
        return self.lower if tail == "lower" else self.upper

    @property
    def rank(self) -> int:
        """The number of factors of the tail that has more."""
        return max(self.lower.rank, self.upper.rank)

    @property
    def converged(self) -> bool:
        """Whether both tails' fits are solved exactly, to their tolerance."""
        return self.lower.converged and self.upper.converged

    @property
    def gap(self) -> float:
        """The larger of the two tails' duality gaps."""
        return max(self.lower.gap, self.upper.gap)

    def tails_with(self, number: int) -> list[Tail]:
        """The tails that have a factor of that number."""
        if number < 1:
            raise InputError(f"Factors count from 1; got {number}.")
        return [tail for tail in TAILS if self.fit(tail).rank >= number]

    @property
    def returns(self) -> pd.DataFrame:
        """The returns that have a fitted quantile: all rows but the first."""
        return self.panel.returns.iloc[1:]

    def breach_rate(self, tail: Tail) -> float:
        """The share of returns beyond that tail's quantile. Its target is `settings.tail_share`."""
        return self.fit(tail).breach_rate

    def factor(self, number: int = 1) -> pd.DataFrame:
        """Dates x tails, dated by the return that it predicts. NaN for a tail that lacks it."""
        X, tails = self.design.X, self.tails_with(number)
        series = {tail: X @ self.fit(tail).weights[:, number - 1] for tail in tails}
        return pd.DataFrame(series, self.returns.index).reindex(columns=TAILS)

    def loadings(self, number: int = 1) -> pd.DataFrame:
        """Firms x tails. NaN for a tail that lacks the factor."""
        loadings = {
            tail: self.fit(tail).loadings[:, number - 1] for tail in self.tails_with(number)
        }
        return pd.DataFrame(loadings, self.returns.columns).reindex(columns=TAILS)

    def quantiles(self, tail: Tail) -> pd.DataFrame:
        """Fitted quantiles in percent, labelled like `returns`, and NaN where the return is."""
        return self._quantiles[tail]

    def next_quantiles(self, tail: Tail) -> pd.Series:
        """By firm, the quantile in percent of the return after the last row.

        NaN for a firm that no longer trades.
        """
        values = self.design.in_percent(self.fit(tail).predict(self.design.covariates[-1]))[0]
        return pd.Series(values, self.returns.columns).where(
            self.returns.columns.isin(self.panel.trading)
        )

    def breaches(self, tail: Tail) -> pd.DataFrame:
        """True where a return lies beyond that tail's quantile, labelled like `returns`."""
        return beyond(self.returns, self.quantiles(tail), tail)

    def at(self, multiple: float, progress: Progress = silent) -> "Analysis":
        """The same model at this multiple of lambda*. What is solved already is kept."""
        return self.of(self.panel, replace(self.settings, multiple=multiple), self.solved, progress)

    def path(
        self, multiples: Sequence[float] | None = None, progress: Progress = silent
    ) -> pd.DataFrame:
        """The singular values: multiples of lambda* x (tail, factor), 0 before a factor enters."""
        falling = sorted(set(self.solved.stops if multiples is None else multiples), reverse=True)
        self.solved.solve(falling, progress)
        rows = {
            (multiple, tail, number): value
            for tail in TAILS
            for multiple, fit in self.solved.tail(tail).fits.items()
            for number, value in enumerate(fit.singular_values if fit.rank else [0.0], 1)
        }
        table = pd.Series(rows).rename_axis(["multiple", "tail", "factor"]).loc[falling]
        return table.unstack(["tail", "factor"], 0.0).sort_index(axis="columns").loc[falling]

    def rolling(
        self, length: int | None = None, windows: int = 20, progress: Progress = silent
    ) -> "Rolling":
        """The model refitted on evenly spaced `windows` of `length` rows, by default about 500."""
        from fmqr_core.factors.rolling import roll_evenly

        return roll_evenly(self.panel, self.settings, length, windows, progress)

    def held_out(self, progress: Progress = silent) -> HeldOut:
        """Both tails fitted to the early dates, and tested on the last quarter at each lambda."""
        taus = self.lower.tau, self.upper.tau
        return hold_out(self.panel, self.design, self.settings, taus, progress)

    def intervals(
        self,
        number: int = 1,
        resamples: int = RESAMPLES,
        tail: Tail = "lower",
        *,
        workers: int | None = None,
        progress: Progress = silent,
    ) -> Intervals:
        """90% intervals for a factor's loadings, and for the ranks of the firms that still trade.

        Each resample takes about as long as one fit. `workers` processes share them.
        """
        firms, settings = self.returns.columns, self.settings
        # Where no firm trades any more, all are history alike.
        ranked = firms.isin(self.panel.trading) | self.panel.trading.empty
        return bootstrap(
            self.design.X,
            self.design.Y,
            self.fit(tail),
            number,
            ranked=pd.Series(ranked, firms),
            resamples=resamples,
            seed=settings.seed,
            published=settings.spec.published,
            intercept=settings.has_intercept,
            workers=workers,
            progress=progress,
        )

    @cached_property
    def crossings(self) -> pd.Series:
        """By firm, in how many rows the lower quantile lies above the upper one."""
        return (self.quantiles("lower") > self.quantiles("upper")).sum()

    @cached_property
    def _quantiles(self) -> dict[Tail, pd.DataFrame]:
        scale = np.where(self.returns.isna(), np.nan, self.design.next_scale[:-1])
        values = {tail: self.design.unbend(self.fit(tail).predict(self.design.X)) for tail in TAILS}
        for quantiles in values.values():
            quantiles *= scale
        labels = self.returns.index, self.returns.columns
        return {tail: pd.DataFrame(values[tail], *labels, copy=False) for tail in TAILS}


def along_path(analysis: Analysis, path: LambdaPath) -> list[Analysis]:
    """`analysis` at each lambda that `path` has solved for both tails, largest first."""
    lower, upper = path.lower.fits, path.upper.fits
    stops = {at: replace(analysis.settings, multiple=at) for at in lower if at in upper}
    return [Analysis(analysis.panel, stops[at], path, lower[at], upper[at]) for at in stops]
