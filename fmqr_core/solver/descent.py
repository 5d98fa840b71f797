"""One round's descent of the smoothed loss, at a fixed rank."""

from functools import partial

import numpy as np

from fmqr_core.solver.active import ActiveSet
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.curvature import Preconditioner
from fmqr_core.solver.lbfgs import Lbfgs
from fmqr_core.solver.smoothed import SmoothedLoss


def descend(
    loss: SmoothedLoss,
    A: Array,
    B: Array,
    lam: float,
    precondition: Preconditioner,
    runs: list[int],
    margin: Array | None,
) -> tuple[Array, Array]:
    """Improve A and B, and leave the slopes there in `loss.theta`.

    Each of `runs` is a number of L-BFGS steps, with an update of the multipliers between two. With
    a `margin`, only the cells within so many bands of the fit are evaluated, if they are few.
    """

    def split(vector: Array) -> tuple[Array, Array]:
        return vector[: A.size].reshape(A.shape), vector[A.size :].reshape(B.shape)

    def gradient(cells: SmoothedLoss | ActiveSet, point: Array) -> Array:
        return _joined(*cells.gradient(*split(point))) + penalty * point

    def descend_on(cells: SmoothedLoss | ActiveSet) -> tuple[Array, Array]:
        search = Lbfgs(lambda vector: _joined(*precondition(*split(vector))), penalised)
        point = _joined(A, B)
        for run, steps in enumerate(runs):
            if run:
                cells.update_multipliers()
            point = search.descend(partial(gradient, cells), point, steps)
        return split(point)

    penalised = _joined(np.ones(A.shape), np.indices(B.shape)[1] < A.shape[1])
    penalty = lam * penalised
    # Without a cell that it needed, a descent can run off without end. So it is then done again.
    for widened in () if margin is None else (margin, 2 * margin):
        if (cells := ActiveSet.near(loss, A, B, widened)) is None:
            break
        if cells.settle(*(found := descend_on(cells))):
            return found
    return descend_on(loss)


def _joined(A: Array, B: Array) -> Array:
    return np.concatenate([A.ravel(), B.ravel()])
