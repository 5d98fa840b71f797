"""How a quantile is scored."""

import numpy as np
from numpy.typing import ArrayLike

from fmqr_core.solver.arrays import Array


def check_loss(residuals: Array, tau: float) -> Array:
    """The check loss of each residual (return less quantile), in its unit; NaN stays NaN."""
    return np.maximum(tau * residuals, (tau - 1) * residuals)


def mean_check_loss(returns: ArrayLike, quantiles: ArrayLike, tau: float) -> float:
    """The mean over firms (columns) of each firm's mean check loss on its observed rows."""
    losses = check_loss(np.asarray(returns) - np.asarray(quantiles), tau)
    counts = np.isfinite(losses).sum(axis=0)
    return float(np.mean(np.nansum(losses, axis=0)[counts > 0] / counts[counts > 0]))


def hit_rate(returns: ArrayLike, quantiles: ArrayLike) -> float:
    """The share of observed returns that lie below their quantile."""
    residuals = np.asarray(returns) - np.asarray(quantiles)
    return float(np.count_nonzero(residuals < 0) / np.count_nonzero(np.isfinite(residuals)))
