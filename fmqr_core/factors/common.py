"""The design of the common-factor model: every firm measured against its own usual size.

With z = return / the firm's mean |return|, the target is asinh(2 z), which in a tail is the log of
the move. Quantiles pass through a monotone map, so a factor multiplies a firm's usual tail, and one
wild day cannot run away with the fit.
"""

import numpy as np
from numpy.typing import ArrayLike

from fmqr_core.errors import InputError
from fmqr_core.factors.design import Design, magnitude_terms, magnitudes
from fmqr_core.solver.arrays import Array, as_matrix
from fmqr_core.volatility import FEWEST_MOVES, ewma, is_stale

# In rows: three weeks of days. A mean of fewer than four weeks or months is mostly noise.
HALF_LIVES = {"day": 15, "week": 4, "month": 4}
# Added under the logs of sizes and of falls, so that a quiet spell does not look like an event.
_FLOORS = 0.1, 0.2


def common_design(returns: ArrayLike, period: str = "day") -> Design:
    """Targets asinh(2 z), and covariates log(a + 0.1) and log(2 f + 0.2), centred.

    a and f are exponential means of a firm's |z| and of its falls. `returns` is T x m. A missing or
    stale one is no target, and counts as a usual move. The covariates are 0, and False in
    `Design.known`, before a firm lists and from two half-lives after its last return.
    """
    values = as_matrix(returns, "returns", missing_allowed=True)
    if len(values) < 2:
        raise InputError("A lagged design needs at least two rows of returns.")
    # A fit needs targets for every firm, so one that hardly ever moves keeps its zeros.
    moving = (np.abs(values) > 0).sum(axis=0) >= FEWEST_MOVES
    values = np.where(is_stale(values) & moving, np.nan, values)
    seen = ~np.isnan(values)
    usual = np.nansum(np.abs(values), axis=0) / np.maximum(seen.sum(axis=0), 1)
    z, m = values / np.where(usual > 0, usual, 1), len(usual)

    sizes = (magnitudes(z) * np.repeat([1, 2], m) - 1) * np.tile(seen, 2)
    covariates = np.log(_memory(sizes, period) + np.repeat(_FLOORS, m) + 1)
    known = np.tile((seen | (_memory(seen, period) > 0.25)) & moving, 2)
    covariates -= covariates.sum(axis=0, where=known) / np.maximum(known.sum(axis=0), 1)
    covariates *= known
    scale = np.broadcast_to(usual / 2, values.shape)
    return Design(covariates, scale, np.arcsinh(2 * z[1:]), magnitude_terms(m), np.sinh, known)


def _memory(values: np.ndarray, period: str) -> Array:
    """Each column's exponential mean up to each row, starting from 0."""
    half_life, rows = HALF_LIVES[period], np.arange(1, len(values) + 1)[:, None]
    return ewma(values, half_life) * (1 - 0.5 ** (rows / half_life))
