"""Fits on windows that slide through the dates. Each sees its own rows only, and has its own λ*."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.common import common_design
from fmqr_core.factors.groups import Groups
from fmqr_core.factors.named import Factor, named_in_both
from fmqr_core.factors.selection import FEWEST_RETURNS
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.crises import crises
from fmqr_core.panel.panel import ROWS_A_YEAR, Panel
from fmqr_core.panel.wording import counted
from fmqr_core.parallel import in_threads
from fmqr_core.progress import Progress, part, silent
from fmqr_core.solver.threads import single_threaded
from fmqr_core.tails import TAILS, Tail, level_of

WHOLE_SPAN = "Whole span"

_MOST_WINDOWS = 20
_YEARS = {"6 months": 0.5} | {counted(years, "year"): years for years in (1, 2, 3, 6, 10)}
_USUAL_ROWS = 500


@dataclass(frozen=True, eq=False)
class Window:
    """The fit of the dates `first` to `last`. `loadings` is its firms x tails, on factor 1.

    Of its `factors`, `found` lie beyond noise, and a named model has them in `named`. It fits
    them without a penalty, so it has no `lam_star` or `gap`.
    `trading` are those of its firms that still traded on its last date.
    """

    first: pd.Timestamp
    last: pd.Timestamp
    loadings: pd.DataFrame = field(repr=False)
    lam_star: float
    factors: Mapping[Tail, int]
    found: Mapping[Tail, int]
    breached: Mapping[Tail, float]
    gap: float
    converged: bool
    trading: pd.Index = field(repr=False)
    named: Mapping[Tail, list[Factor]] = field(default_factory=dict, repr=False)

    def firms(self, panel: Panel) -> pd.DataFrame:
        """The facts of its firms, each series averaged over its dates."""
        observed = panel.returns.loc[self.first : self.last, self.loadings.index].notna()
        return panel.facts.averaged(observed)


@dataclass(frozen=True, eq=False, repr=False)
class Rolling:
    """`windows` of `length` rows, oldest first. `unfitted` says why not, by last date."""

    length: int
    windows: Sequence[Window]
    unfitted: Mapping[pd.Timestamp, str]

    def __repr__(self) -> str:
        fitted = counted(len(self.windows), "window")
        return f"Rolling: {fitted} of {self.length:,} rows; {len(self.unfitted)} unfitted"

    @property
    def exposure(self) -> pd.DataFrame:
        return self.loadings

    @property
    def loadings(self) -> pd.DataFrame:
        """Last dates x firms: the lower-tail loading; NaN where the firm or factor is absent."""
        return pd.DataFrame({window.last: window.loadings["lower"] for window in self.windows}).T


def lengths(panel: Panel) -> dict[str, int]:
    """The window lengths in rows that leave room to slide, by name, shortest first."""
    rows, a_year = len(panel.returns), ROWS_A_YEAR[panel.period]
    fewest = FEWEST_RETURNS + 1  # the first row only predicts
    if rows < fewest + 5:
        raise InputError(
            f"Sliding windows need at least {counted(fewest + 5, panel.period)}, and there are "
            f"{rows}.",
            "Widen the dates, or load a longer history.",
        )
    named = {name: int(years * a_year) for name, years in _YEARS.items()}
    half = max(rows // 2, fewest)
    usable = {name: length for name, length in named.items() if fewest <= length <= 0.75 * rows}
    return usable or {counted(half, panel.period): half}


def usual_length(panel: Panel) -> str:
    """The longest of `lengths` that is at most 500 rows and half the panel, or else the first."""
    options, most = lengths(panel), min(_USUAL_ROWS, len(panel.returns) / 2)
    short = [name for name, length in options.items() if length <= most]
    return short[-1] if short else next(iter(options))


def periods(panel: Panel, length: int) -> dict[str, tuple[int, ...]]:
    """By period, the whole span or a crisis, the rows at which its windows end.

    Those of a crisis begin a little before it and end a little after.
    """
    dates = panel.returns.index
    earliest, latest = length - 1, len(dates) - 1
    spans = {WHOLE_SPAN: (earliest, latest)}
    for crisis in crises(panel):
        start, end = dates.searchsorted([crisis.start, crisis.end])
        margin = max((end - start) // 6, ROWS_A_YEAR[panel.period] // 6)
        if end > earliest:
            spans[crisis.name] = max(start - margin, earliest), min(end + margin, latest)
    return {name: _evenly(*span, _MOST_WINDOWS) for name, span in spans.items()}


def roll(
    panel: Panel, settings: Settings, length: int, ends: Sequence[int], progress: Progress = silent
) -> Rolling:
    """Fit the `length` rows up to each of the rows `ends`."""

    def attempt(end: int, report: Progress) -> Window | str:
        try:
            return _fit(panel, slice(end + 1 - length, end + 1), settings, report)
        except InputError as error:
            return str(error)

    if settings.spec.named:
        with single_threaded():
            fits = in_threads([partial(attempt, end) for end in ends], progress, "Counting factors")
    else:  # a penalised fit takes a core for each tail
        fits = [
            attempt(end, part(progress, at, len(ends), f"Fitting window {at + 1} of {len(ends)}"))
            for at, end in enumerate(ends)
        ]
    by_date = zip(panel.returns.index[list(ends)], fits, strict=True)
    unfitted = {last: one for last, one in by_date if isinstance(one, str)}
    if not (windows := [one for one in fits if isinstance(one, Window)]):
        raise InputError(f"No window can be fitted. {' '.join(dict.fromkeys(unfitted.values()))}")
    return Rolling(length, windows, unfitted)


def roll_evenly(
    panel: Panel, settings: Settings, length: int | None, count: int, progress: Progress = silent
) -> Rolling:
    """`roll` over the whole span. Without a `length`, the windows have the usual one."""
    length, rows = length or lengths(panel)[usual_length(panel)], len(panel.returns)
    if not FEWEST_RETURNS < length <= rows or count < 1:
        raise InputError(f"Ask for at least one window, of {FEWEST_RETURNS + 1} to {rows} rows.")
    return roll(panel, settings, length, _evenly(length - 1, rows - 1, count), progress)


def _evenly(first: int, last: int, count: int) -> tuple[int, ...]:
    """Up to `count` rows from `first` to `last`. A single one is the last."""
    return tuple(np.unique(np.linspace(last, first, count).round().astype(int)).tolist())


def _fit(panel: Panel, rows: slice, settings: Settings, progress: Progress) -> Window:
    returns = panel.returns.iloc[rows]
    # A firm that is there for a few rows only could top the ranking by chance.
    counts = returns.count()
    present = counts >= max(counts.max() / 2, FEWEST_RETURNS)
    if not present.any():
        raise InputError(f"No firm has the {FEWEST_RETURNS} returns that a fit needs.")
    window = Panel(returns.loc[:, present], panel.facts)
    if settings.spec.named:
        return _counted(window, settings.tail_share, progress)
    analysis = Analysis.of(window, settings, progress=progress)
    return Window(
        returns.index[0],
        returns.index[-1],
        analysis.loadings(),
        analysis.lam_star,
        {tail: analysis.fit(tail).rank for tail in TAILS},
        {tail: analysis.found(tail) for tail in TAILS},
        {tail: analysis.breach_rate(tail) for tail in TAILS},
        analysis.gap,
        analysis.converged,
        window.trading,
        {tail: [] for tail in TAILS},
    )


def _counted(panel: Panel, share: float, progress: Progress) -> Window:
    """Named factors do not depend on lambda, so their window needs no penalised fit."""
    progress(0.0, "Counting the factors")
    returns = panel.returns
    design = common_design(returns.to_numpy(dtype=float), panel.period)
    lower, upper = (Groups.of(design, level_of(tail, share)) for tail in TAILS)
    factors = named_in_both(lower, upper, panel)
    first = {tail: found[0].loadings if found else np.nan for tail, found in factors.items()}
    counts = {tail: len(found) for tail, found in factors.items()}
    return Window(
        returns.index[0],
        returns.index[-1],
        pd.DataFrame(first, returns.columns),
        lam_star=np.nan,
        factors=counts,
        found=counts,
        breached={"lower": lower.breach_rate, "upper": upper.breach_rate},
        gap=np.nan,
        converged=True,
        trading=panel.trading,
        named=factors,
    )
