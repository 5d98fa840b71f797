"""From returns to the covariates that predict their quantiles."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fmqr_core.errors import InputError
from fmqr_core.solver.arrays import Array, as_matrix


@dataclass(frozen=True, eq=False)
class Design:
    """A model's view of T rows of returns of m firms.

    Row t of `covariates` (T x 2m: absolute parts, then negative parts) and of `next_scale`
    (T x m) is what is known after row t, so the quantile of the return in row t + 1 is
    `fit.predict(covariates[t]) * next_scale[t]`. `Y` ((T - 1) x m) holds the returns from the
    second row on, divided by their scale, and NaN where they must not count.
    """

    covariates: Array
    next_scale: Array
    Y: Array

    @property
    def X(self) -> Array:
        """The covariates of the rows of Y: (T - 1) x 2m."""
        return self.covariates[:-1]


def magnitudes(returns: Array) -> Array:
    """[|y|, max(-y, 0)] of T x m returns, as T x 2m. A missing return enters as 0."""
    known = np.nan_to_num(returns)
    return np.hstack([np.abs(known), np.maximum(-known, 0.0)])


def paper_design(returns: ArrayLike) -> Design:
    """The paper's design: yesterday's absolute and negative returns, and no rescaling."""
    values = as_matrix(returns, "returns", missing_allowed=True)
    if len(values) < 2:
        raise InputError("A lagged design needs at least two rows of returns.")
    return Design(magnitudes(values), np.broadcast_to(1.0, values.shape), values[1:])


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
    names = [f"{firm} ({part})" for part in ("absolute", "negative") for firm in firms]
    return pd.DataFrame(design.X, dates, names), pd.DataFrame(design.Y, dates, firms)
