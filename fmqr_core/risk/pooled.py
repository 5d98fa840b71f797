"""One quantile regression for all firms, log-linear in their predictors, and drawn to a prior."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from fmqr_core.solver.arrays import Array, row_blocks

SHARE = 0.02
"""The regression is of the quantile that leaves this share beyond it."""

_BAND = 0.1  # of the smoothed check loss, in logarithms
_NEAR = 0.25  # a smaller move, over the base, is inside any quantile that the fit tries
_MOST_STEPS, _LONGEST_STEP, _SETTLED = 30, 0.3, 1e-3  # of Newton's method, in coefficients


class Sample:
    """What the check loss needs of many cells: the `mean` predictor, and the large moves alone.

    It takes predictors x rows x firms, and the outward `moves` over their base, NaN if none.
    `X` is large moves x predictors, `y` their logarithms, and `weights` their shares of all cells.
    """

    def __init__(self, predictors: Array, moves: Array, weights: Array) -> None:
        weights = np.where(np.isnan(moves), 0, weights).astype(np.float32).ravel()
        weights /= weights.sum()
        cells, large = predictors.reshape(len(predictors), -1), np.flatnonzero(moves > _NEAR)
        self.X, self.y = cells[:, large].T, np.log(moves.ravel()[large])
        self.weights, self.mean = weights[large], cells @ weights


def fit_pooled(samples: Sequence[Sample], prior: Array, ridge: Array | float) -> tuple[Array, bool]:
    """The coefficients of log(move), and whether Newton's method settled on them.

    A quantile of the logarithm is the logarithm of the quantile, so the problem is convex: the
    mean smoothed check loss, plus `ridge` / 2 times the squared distance from `prior`.
    """
    coef, penalty = prior.copy(), np.broadcast_to(ridge, prior.shape) * len(samples)
    for _ in range(_MOST_STEPS):
        gradient, hessian = penalty * (coef - prior), np.diag(penalty)
        for sample in samples:
            gradient += SHARE * sample.mean
            for rows in row_blocks(*sample.X.shape):
                X, weights = sample.X[rows].astype(float), sample.weights[rows]
                hits = expit((sample.y[rows] - X @ coef) / _BAND)
                gradient -= (weights * hits) @ X
                hessian += (X.T * (weights * hits * (1 - hits) / _BAND)) @ X
        step = np.linalg.solve(hessian, gradient)
        coef -= step * _LONGEST_STEP / max(np.abs(step).sum() / 2, _LONGEST_STEP)
        if np.abs(step).max() < _SETTLED:
            return coef, True
    return coef, False
