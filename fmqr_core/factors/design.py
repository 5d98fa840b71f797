"""From returns to the covariates that predict their quantiles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fmqr_core.errors import InputError
from fmqr_core.panel.checks import refuse_prices
from fmqr_core.solver.arrays import Array, Mask, as_matrix
from fmqr_core.solver.result import Fit


class Term(NamedTuple):
    """A covariate: the `kind` of thing measured, of the firm in column `firm`, or None for all."""

    firm: int | None
    kind: str


@dataclass(frozen=True, eq=False)
class Design:
    """A model's view of T rows of returns of m firms.

    Row t of `covariates` (T x p, a column for each of `terms`) and of `next_scale` (T x m) is
    what is known after row t, so the quantile of the return in row t + 1 is
    `unbend(fit.predict(covariates[t])) * next_scale[t]`. `Y` ((T - 1) x m) holds the returns from
    the second row on, on the fit's scale, and NaN where they must not count. `known` is False
    where a covariate only stands in for one that is missing.
    """

    covariates: Array
    next_scale: Array
    Y: Array
    terms: Sequence[Term]
    unbend: Callable[[Array], Array] = np.asarray
    known: Mask | None = None

    @property
    def X(self) -> Array:
        """The covariates of the rows of Y: (T - 1) x p."""
        return self.covariates[:-1]

    def in_percent(self, fitted: Array) -> Array:
        """The quantiles in percent that a fit's values at the last rows of `covariates` mean."""
        return self.unbend(fitted) * self.next_scale[-len(fitted) :]

    def extrapolates(self, fit: Fit, returns: pd.DataFrame) -> list[pd.Timestamp]:
        """The dates of `returns` (T x m) when most firms' quantile is twice their largest move.

        A model that is linear in yesterday's moves gives such after one firm's collapse.
        """
        widths = np.abs(self.in_percent(fit.predict(self.covariates))[:-1])
        seen = returns.iloc[1:].notna().to_numpy()
        too_wide = seen & (widths > 2 * returns.abs().max().to_numpy())
        return list(returns.index[1:][too_wide.sum(axis=1) > seen.sum(axis=1) / 2])

    def labels(self, firms: pd.Index) -> pd.MultiIndex:
        """The covariates' (firm, kind), given the firms' names. One of no firm has "All firms"."""
        pairs = [("All firms" if firm is None else firms[firm], kind) for firm, kind in self.terms]
        return pd.MultiIndex.from_tuples(pairs, names=["firm", "kind"])


def magnitude_terms(firms: int) -> list[Term]:
    """What the columns of `magnitudes` are."""
    return [Term(firm, kind) for kind in ("absolute", "negative") for firm in range(firms)]


def magnitudes(returns: Array) -> Array:
    """[|y|, max(-y, 0)] of T x m returns, as T x 2m. A missing return enters as 0."""
    known = np.nan_to_num(returns)
    return np.hstack([np.abs(known), np.maximum(-known, 0.0)])


def paper_design(returns: ArrayLike) -> Design:
    """The paper's design: yesterday's absolute and negative returns, and no rescaling."""
    values = as_matrix(returns, "returns", missing_allowed=True)
    if len(values) < 2:
        raise InputError("A lagged design needs at least two rows of returns.")
    scale = np.broadcast_to(1.0, values.shape)
    return Design(magnitudes(values), scale, values[1:], magnitude_terms(values.shape[1]))


def lagged_design(
    returns: pd.DataFrame | ArrayLike,
) -> tuple[pd.DataFrame, pd.DataFrame] | tuple[Array, Array]:
    """The paper's covariates: the size of every firm's move, and of its fall, the row before.

    Parameters
    ----------
    returns : DataFrame or array, T x m
        Log returns in percent, oldest row first. Prices, and dates out of order, raise InputError.

    Returns
    -------
    X : DataFrame or array, (T - 1) x 2m
        [|y|, max(-y, 0)] of the row before, dated by the row that it predicts. A missing y is 0.
    Y : DataFrame or array, (T - 1) x m
        The returns from the second row on. A missing one stays NaN.

    Examples
    --------
    >>> X, Y = fq.lagged_design(pd.DataFrame({"A": [1.0, -2.0, 3.0]}))
    >>> X
       A (absolute)  A (negative)
    1           1.0           0.0
    2           2.0           2.0
    """
    values = as_matrix(returns, "returns", missing_allowed=True)
    refuse_prices(values)
    if isinstance(returns, pd.DataFrame | pd.Series) and not _oldest_first(returns.index):
        raise InputError(
            "The dates must run oldest first, or each day is explained by a later one.",
            "Pass returns.sort_index().",
        )
    design = paper_design(values)
    if not isinstance(returns, pd.DataFrame):
        return design.X, design.Y
    dates, firms = returns.index[1:], returns.columns
    names = [f"{firm} ({part})" for firm, part in design.labels(firms)]
    return pd.DataFrame(design.X, dates, names), pd.DataFrame(design.Y, dates, firms)


def _oldest_first(index: pd.Index) -> bool:
    """False only for labels that are dates, as such or as text, and out of order however read."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return index.is_monotonic_increasing
    if index.inferred_type not in ("string", "date", "datetime"):
        return True
    readings = (
        pd.to_datetime(index, errors="coerce", format="mixed", dayfirst=dayfirst, utc=True)
        for dayfirst in (False, True)
    )
    return any(dates.hasnans or dates.is_monotonic_increasing for dates in readings)
