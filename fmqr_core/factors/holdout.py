"""The paper's second choice of lambda: fit the early rows, and judge by the later ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.progress import Progress, part, silent
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.loss import hit_rate, mean_check_loss
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.solver.solvers import Published, solver_for

HELD_OUT = 0.25
CRITERIA = ("penalised_error", "test_loss")

_FEWEST_RETURNS = 10
_TURNED = 1.02


@dataclass(frozen=True, eq=False)
class Split:
    """Earlier rows to fit and later rows to test. Y keeps the columns where `firms` is True."""

    X: Array
    Y: Array
    test_X: Array
    test_Y: Array
    firms: np.ndarray


def split_in_time(X: Array, Y: Array) -> Split:
    """Hold out the last quarter of the rows. Firms with too few returns before it are left out."""
    cut = round((1 - HELD_OUT) * len(Y))
    firms = np.isfinite(Y[:cut]).sum(axis=0) >= _FEWEST_RETURNS
    if not np.isfinite(Y[cut:, firms]).any():
        raise InputError(
            "No firm has returns both in the last quarter of the dates and before it, so nothing "
            "can be held out. Widen the dates."
        )
    return Split(X[:cut], Y[:cut, firms], X[cut:], Y[cut:, firms], firms)


def held_out_errors(fit: Fit, X: Array, Y: Array) -> dict[str, float]:
    """On rows that `fit` has not seen: its mean check loss, the paper's eq:cv, and its hit rate."""
    quantiles = fit.predict(X)
    loss = mean_check_loss(Y, quantiles, fit.tau)
    return {
        "test_loss": loss,
        "penalised_error": loss + fit.lam * float(fit.singular_values.sum()),
        "test_hit_rate": hit_rate(Y, quantiles),
    }


def holdout_curves(
    split: Split,
    taus: Sequence[float],
    lams: Sequence[float],
    intercept: bool = False,
    published: Published | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """By (lambda, tau): `held_out_errors`, `factors` and `converged`.

    Goes down the falling `lams` until both errors, summed over `taus`, have clearly turned upward.
    """
    solvers = {
        tau: solver_for(Problem(split.X, split.Y, tau, intercept), published) for tau in taus
    }
    rows = []
    for index, lam in enumerate(lams):
        report = part(progress, index, len(lams), "Testing each λ on the held-out dates")
        for side, (tau, solve) in enumerate(solvers.items()):
            fit = solve(lam, progress=part(report, side, len(solvers)))
            found = {"lambda": lam, "tau": tau, "factors": fit.rank, "converged": fit.converged}
            rows.append(found | held_out_errors(fit, split.test_X, split.test_Y))
        errors = pd.DataFrame(rows).groupby("lambda")[list(CRITERIA)].sum()
        if (errors.loc[lam] > _TURNED * errors.min()).all():
            break
    return pd.DataFrame(rows).set_index(["lambda", "tau"])
