"""The choice of lambda on held-out days."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from fmqr_core.factors.design import Design
from fmqr_core.factors.holdout import CRITERIA, holdout_curves, split_in_time
from fmqr_core.factors.path import lambda_star
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.progress import Progress, part, silent
from fmqr_core.solver.solvers import Published
from fmqr_core.tails import TAILS
from fmqr_core.views import formats
from fmqr_core.views.factors.tables import TAIL_NAMES

GRID = (1.0, 0.7, 0.5, 0.4, 0.3, 0.25, 0.2, 0.16, 0.125, 0.1, 0.085, 0.07, 0.06, 0.05, 0.04, 0.03)
"""The multiples of lambda* that are tried."""

CRITERION_NAMES = {"penalised_error": "Penalised testing error", "test_loss": "Held-out loss"}


@dataclass(frozen=True, eq=False)
class HeldOut:
    """`curves` holds `holdout_curves` by (multiple, tau), from a fit to the first `rows` rows.

    `left_out` are the column numbers of the firms with too few returns in those rows.
    """

    curves: pd.DataFrame
    rows: int
    left_out: list[int]

    @property
    def errors(self) -> pd.DataFrame:
        """Multiples x criteria, averaged over the tails, since one lambda serves both."""
        return self.curves.groupby("multiple", sort=False)[list(CRITERIA)].mean()

    def best(self, criterion: str = "penalised_error") -> float:
        """The multiple with the least error; the largest of them, if several tie."""
        return float(self.errors[criterion].idxmin())


def hold_out(
    design: Design, settings: Settings, taus: Sequence[float], progress: Progress = silent
) -> HeldOut:
    """Test the grid at these levels. It hangs from the lambda* of the rows that are fitted."""
    split = split_in_time(design.X, design.Y)
    early = replace(design, covariates=design.covariates[: len(split.Y) + 1], Y=split.Y)
    lam_star = lambda_star(early, settings, part(progress, 0, 10))
    multiples = {multiple * lam_star: multiple for multiple in GRID}
    curves = holdout_curves(
        split,
        taus,
        list(multiples),
        settings.has_intercept,
        published(settings),
        lambda share, activity: progress(0.1 + 0.9 * share, activity),
    )
    curves = curves.rename(index=multiples, level="lambda").rename_axis(["multiple", "tau"])
    return HeldOut(curves, len(split.Y), (~split.firms).nonzero()[0].tolist())


def best_multiple(design: Design, settings: Settings, progress: Progress) -> float:
    """The multiple of lambda* with the least penalised testing error, at `settings.tau` alone."""
    return hold_out(design, settings, [settings.tau], progress).best()


def published(settings: Settings) -> Published | None:
    """The settings of Algorithm A.1, if the model uses it."""
    return None if settings.spec.exact else Published()


def finding(test: HeldOut, panel: Panel) -> str:
    """What was held out, and which lambda did best there."""
    dates, loss = panel.returns.index[1:], test.errors["test_loss"]
    first, count = formats.day(dates[test.rows]), counted(len(dates) - test.rows, panel.period)
    gain = 1 - loss.min() / loss.iloc[0] if loss.iloc[0] else 0.0
    best = formats.multiple(test.best("test_loss"))
    return (
        f"Fitted before {first} and tested on the {count} since, the model does best at {best}"
        + (f": its loss there is {formats.share(gain)} lower than at λ*." if gain else ".")
    )


def cautions(test: HeldOut, panel: Panel, settings: Settings) -> list[str]:
    """The reasons not to trust the minima."""
    found = []
    if GRID[-1] in map(test.best, CRITERIA):
        found.append(
            f"An error is still falling at {formats.multiple(GRID[-1])}, the smallest λ tried, so "
            "its minimum may lie lower."
        )
    missed = test.curves.index[~test.curves["converged"]].unique("multiple")
    if settings.spec.exact and len(missed):
        found.append(f"The fit did not converge at {listed(map(formats.multiple, missed))}.")
    if test.left_out:
        names = listed(panel.returns.columns[test.left_out])
        found.append(f"Left out of the test, with too few returns before it begins: {names}.")
    return found


def table(test: HeldOut) -> pd.DataFrame:
    """By multiple of lambda*: both errors, and each tail's factors and held-out breach rate."""
    rows = test.errors.rename(columns=CRITERION_NAMES)
    for tail, tau in zip(TAILS, test.curves.index.unique("tau"), strict=False):
        curve = test.curves.xs(tau, level="tau")
        breached = curve["test_hit_rate"] if tail == "lower" else 1 - curve["test_hit_rate"]
        rows[f"{TAIL_NAMES[tail]}: factors"] = curve["factors"]
        rows[f"{TAIL_NAMES[tail]}: breached (%)"] = 100 * breached
    return rows.rename_axis("Multiple of λ*")
