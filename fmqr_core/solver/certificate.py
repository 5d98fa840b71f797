"""A fit's duality gap, from the slopes theta (n x m) that the descent left.

Repairs make theta's bound valid, and tight. They move the free cells, those strictly inside
[tau - 1, tau]. These lie on the fit, so moving them costs the bound next to nothing.
"""

import numpy as np

from fmqr_core.solver.arrays import Array, leading_singular, spectral_norm
from fmqr_core.solver.problem import duality_gap
from fmqr_core.solver.result import Fit
from fmqr_core.solver.smoothed import SmoothedLoss
from fmqr_core.solver.subspace import SubspaceIteration

_TINY = np.finfo(float).tiny
# Polishing is skipped where it is too far from lambda to work, or would cost more than a round.
_FARTHEST, _HIGHEST_RANK, _MOST_TERMS = 1.03, 16, 4_000_000


def certify(
    fit: Fit, loss: SmoothedLoss, subspace: SubspaceIteration, norm: float, last: bool
) -> tuple[float, float]:
    """The gap of `fit`, and the norm of the score, given `subspace`'s estimate of that norm.

    A gap above `fit.tol` may be an estimate, unless this is the `last` round. Any other is the
    certificate: for the true problem, on all cells, in double precision.
    """
    problem, theta = loss.problem, loss.dual_point()
    _balance(loss, theta)
    value = problem.value(theta)
    if last or duality_gap(fit, value, norm) <= fit.tol:
        score = problem.score(theta)
        norm = spectral_norm(score)
        if duality_gap(fit, value, norm) > fit.tol:
            subspace.restart(*leading_singular(score, 0.9 * fit.lam))
    elif fit.rank and norm < _FARTHEST * fit.lam:
        _polish(fit, loss, subspace, theta)
        _balance(loss, theta)
        polished = problem.value(theta)
        if duality_gap(fit, polished, fit.lam) <= fit.tol:
            polished_norm = spectral_norm(problem.score(theta))
            if duality_gap(fit, polished, polished_norm) <= fit.tol:
                value, norm = polished, polished_norm
    return duality_gap(fit, value, norm), norm


def _polish(fit: Fit, loss: SmoothedLoss, subspace: SubspaceIteration, theta: Array) -> None:
    """Move theta the least that brings the score's leading singular values to just under lambda.

    Their errors enter the gap to first order, and all others only to second. So once they are
    gone, the gap closes about as fast as the objective settles.
    """
    U, strengths, V = subspace.leading(fit.rank, 0.99 * fit.lam)
    problem, (rows, columns), (m, rank) = loss.problem, loss.curved(), V.shape
    if rank > _HIGHEST_RANK or not 0 < len(rows) * rank**2 < _MOST_TERMS:
        return
    goal = np.minimum(strengths, fit.lam * (1 - fit.tol))
    goal[: fit.rank] = fit.lam * (1 - fit.tol)

    factors, weighted, free = loss.factors(U), V * problem.weights[:, None], theta[rows, columns]
    room = (problem.tau - free) * (free - problem.tau + 1)
    by_row, by_firm = factors[rows], weighted[columns]
    if problem.has_intercept:
        # Moves that are centred within each firm leave its column's sum at zero.
        share = room / (np.bincount(columns, room, m)[columns] + _TINY)
        by_row -= np.transpose([np.bincount(columns, share * f, m) for f in by_row.T])[columns]

    # To first order only the symmetric part of U' score V moves its singular values.
    i, j = np.triu_indices(rank)
    effects = by_row[:, i] * by_firm[:, j] + by_row[:, j] * by_firm[:, i]
    wanted = np.diag(goal) - factors.T @ (theta @ weighted)
    gram = effects.T @ (effects * room[:, None])
    if ridge := 1e-12 * gram.trace():
        moves = np.linalg.solve(gram + ridge * np.eye(len(gram)), (wanted + wanted.T)[i, j])
        theta[rows, columns] = (free + room * (effects @ moves)).clip(problem.tau - 1, problem.tau)


def _balance(loss: SmoothedLoss, theta: Array) -> None:
    """Give theta the zero column sums that an intercept asks of the dual."""
    problem = loss.problem
    if not problem.has_intercept:
        return
    (rows, columns), surplus = loss.curved(), theta.sum(axis=0)
    room = np.where(surplus[columns] > 0, problem.tau - 1, problem.tau) - theta[rows, columns]
    capacity = np.abs(np.bincount(columns, room, len(surplus)))
    share = np.abs(surplus) / np.maximum(capacity, np.abs(surplus) + _TINY)
    theta[rows, columns] += share[columns] * room

    # Where the free cells had too little room, shrink the heavier sign of the column.
    short = np.flatnonzero(capacity < np.abs(surplus))
    up, down = np.maximum(theta[:, short], 0), np.minimum(theta[:, short], 0)
    rise, fall = up.sum(axis=0), -down.sum(axis=0)
    level = np.minimum(rise, fall)
    theta[:, short] = up * (level / (rise + _TINY)) + down * (level / (fall + _TINY))
