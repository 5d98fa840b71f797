"""From returns to the covariates that predict their quantiles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fmqr_core.errors import InputError
from fmqr_core.solver.arrays import Array, as_matrix


class Term(NamedTuple):
    """A covariate: the `kind` of thing measured, of the firm in column `firm`, or None for all."""

    firm: int | None
    kind: str


@dataclass(frozen=True, eq=False)
class Design:
    """A model's view of T rows of returns of m firms.

    Row t of `covariates` (T x p, a column for each of `terms`) and of `next_scale` (T x m) is
    what is known after row t, so the quantile of the return in row t + 1 is
    `fit.predict(covariates[t]) * next_scale[t]`. `Y` ((T - 1) x m) holds the returns from the
    second row on, divided by their scale, and NaN where they must not count.
    """

    covariates: Array
    next_scale: Array
    Y: Array
    terms: Sequence[Term] = ()

    @property
    def X(self) -> Array:
        """The covariates of the rows of Y: (T - 1) x p."""
        return self.covariates[:-1]

    def labels(self, firms: pd.Index) -> pd.MultiIndex:
        """The covariates' (firm, kind), given the firms' names. One of no firm has "All firms"."""
        names, terms = [*firms], self.terms or magnitude_terms(len(firms))
        pairs = [("All firms" if firm is None else names[firm], kind) for firm, kind in terms]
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
    """X = [|y|, max(-y, 0)] of the row before, and Y = the returns from the second row on.

    T x m returns give X of (T - 1) x 2m and Y of (T - 1) x m: labelled DataFrames for a
    DataFrame, arrays otherwise. A missing return is 0 in X and stays NaN in Y.
    """
    design = paper_design(returns)
    if not isinstance(returns, pd.DataFrame):
        return design.X, design.Y
    dates, firms = returns.index[1:], returns.columns
    names = [f"{firm} ({part})" for firm, part in design.labels(firms)]
    return pd.DataFrame(design.X, dates, names), pd.DataFrame(design.Y, dates, firms)
