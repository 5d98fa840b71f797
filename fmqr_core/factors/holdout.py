"""The paper's second choice of lambda: fit the early rows, and judge by the later ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.design import Design
from fmqr_core.factors.path import lambda_star
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Progress, part, silent
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.loss import hit_rate, mean_check_loss
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.solver.solvers import solver_for

HELD_OUT = 0.25
CRITERIA = ("penalised_error", "test_loss")

GRID = (1.0, 0.7, 0.5, 0.4, 0.3, 0.25, 0.2, 0.16, 0.125, 0.1, 0.085, 0.07, 0.06, 0.05, 0.04, 0.03)
"""The multiples of lambda* that are tried."""

_FEWEST_RETURNS = 10
_TURNED = 1.02


@dataclass(frozen=True, eq=False, repr=False)
class HeldOut:
    """`curves` holds `held_out_errors`, `factors` and `converged` by (multiple, tau).

    `dates` were held out. The firms `left_out` have too few returns before them.
    """

    curves: pd.DataFrame
    dates: pd.Index
    left_out: pd.Index

    def __repr__(self) -> str:
        least = ", ".join(f"{name} at {self.best(name):g} lambda*" for name in CRITERIA)
        return f"HeldOut: the last {len(self.dates):,} rows; least {least}"

    @property
    def errors(self) -> pd.DataFrame:
        """Multiples x criteria, averaged over the tails, since one lambda serves both."""
        return self.curves.groupby("multiple", sort=False)[list(CRITERIA)].mean()

    def best(self, criterion: str = "penalised_error") -> float:
        """The multiple with the least error; the largest of them, if several tie."""
        return float(self.errors[criterion].idxmin())


def hold_out(
    panel: Panel,
    design: Design,
    settings: Settings,
    taus: Sequence[float],
    progress: Progress = silent,
) -> HeldOut:
    """Go down GRID, which hangs from the early rows' lambda*, until both errors have turned."""
    cut = round((1 - HELD_OUT) * len(design.Y))
    firms = np.isfinite(design.Y[:cut]).sum(axis=0) >= _FEWEST_RETURNS
    (X, test_X), (Y, test_Y) = np.split(design.X, [cut]), np.split(design.Y[:, firms], [cut])
    if not np.isfinite(test_Y).any():
        raise InputError(
            "No firm has returns both in the last quarter of the dates and before it, so nothing "
            "can be held out.",
            "Widen the dates.",
        )
    lam_star, intercept = lambda_star(X, Y, settings), settings.has_intercept
    method = settings.spec.published, settings.spec.pace
    solvers = {t: solver_for(Problem(X, Y, t, intercept), *method) for t in taus}
    rows = []
    for index, multiple in enumerate(GRID):
        report = part(progress, index, len(GRID), "Testing each λ on the held-out dates")
        for side, (tau, solve) in enumerate(solvers.items()):
            fit = solve(multiple * lam_star, progress=part(report, side, len(solvers)))
            row = {"multiple": multiple, "tau": tau, "factors": fit.rank}
            rows.append(row | {"converged": fit.converged} | held_out_errors(fit, test_X, test_Y))
        curves = pd.DataFrame(rows).set_index(["multiple", "tau"])
        test = HeldOut(curves, panel.returns.index[cut + 1 :], panel.returns.columns[~firms])
        if (test.errors.loc[multiple] > _TURNED * test.errors.min()).all():
            break
    return test


def held_out_errors(fit: Fit, X: Array, Y: Array) -> dict[str, float]:
    """On rows that `fit` has not seen: its mean check loss, the paper's eq:cv, and its hit rate."""
    quantiles = fit.predict(X)
    loss = mean_check_loss(Y, quantiles, fit.tau)
    return {
        "test_loss": loss,
        "penalised_error": loss + fit.lam * float(fit.singular_values.sum()),
        "test_hit_rate": hit_rate(Y, quantiles),
    }
