"""Standardised returns: each one divided by its firm's volatility, as known the row before.

Every row is built from that row and earlier ones only. docs/forecasts.md says how the constants
were chosen; they are the same for every panel.
"""

import numpy as np
from numpy.typing import ArrayLike

from fmqr_core.errors import InputError
from fmqr_core.factors.design import Design, magnitude_terms, magnitudes
from fmqr_core.solver.arrays import Array, as_matrix
from fmqr_core.volatility import FEWEST_MOVES, WARM_UP, is_stale, standardised, volatility

CAP = 8.0
"""A standardised return counts for this much at most, so that one firm cannot set the factor."""

_ORDINARY = 0.8  # the mean size of a standardised return
_MEMORY = 0.7


def forecast_design(returns: ArrayLike, scale: Array | None = None) -> Design:
    """Standardised returns as targets, and their recent sizes as covariates.

    `returns` is T x m. A missing or stale return is no target, and an ordinary move as a covariate.
    `scale` is their `volatility`, if that is known already.
    """
    values = as_matrix(returns, "returns", missing_allowed=True)
    if len(values) <= WARM_UP + 1:
        raise InputError(f"The forecast model needs at least {WARM_UP + 2} rows of returns.")
    stale = is_stale(values)
    values = np.where(stale, np.nan, values)
    scale = volatility(values) if scale is None else scale

    z = standardised(values, scale)
    ordinary = np.repeat([_ORDINARY, _ORDINARY / 2], values.shape[1])
    sizes = magnitudes(z.clip(-CAP, CAP))
    np.copyto(sizes, ordinary, where=np.tile(np.isnan(z), 2))
    for row in range(1, len(sizes)):
        sizes[row] += _MEMORY * (sizes[row - 1] - sizes[row])

    # A fit needs targets for every firm, so one that hardly ever moves keeps its zeros.
    z[stale & ((np.abs(values) > 0).sum(axis=0) < FEWEST_MOVES)] = 0.0
    terms = magnitude_terms(values.shape[1])
    return Design(sizes, np.nan_to_num(scale, nan=1.0), z[1:], terms)
