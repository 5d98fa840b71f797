"""The few combinations of drivers that set the firms' bad cases, along the path of λ."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.driver_model import DriverModel
from fmqr_core.risk.drivers import moves_of
from fmqr_core.risk.shocks import drivers_of
from fmqr_core.risk.state import USUAL_WINDOW, RiskState
from fmqr_core.risk.stress_model import LEVEL
from fmqr_core.solver.result import Fit

STOPS = (0.02, 0.05, 0.1, 0.15, 0.25, 0.35, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0)
"""Multiples of λ*. The last leaves no combination on usual panels."""

LARGE = 2.5
"""In volatilities, the move by which drivers are compared."""


@dataclass(frozen=True, eq=False)
class Combinations:
    """The `fit` at one λ. Columns count its combinations from 0, the strongest first.

    `moves` is by driver and "rises" or "falls": how far a LARGE move, with the other drivers
    still, pushes each combination, where the strongest push is 1. `firms` is by firm how far that
    strongest push lowers its bad case through this combination, in log percent.
    """

    fit: Fit
    moves: pd.DataFrame
    firms: pd.DataFrame


def combination_path(
    panel: Panel, tau: float = LEVEL, progress: Progress = silent
) -> dict[float, Combinations]:
    """By each of STOPS, all firms on all the drivers that cover most of the last years."""
    recent = moves_of(panel).tail(USUAL_WINDOW).count()
    drivers = [one for one in drivers_of(panel) if recent[one.returns.name] > 0.8 * recent.max()]
    if not drivers:
        raise InputError("No driver has a long enough history by this date.", "Choose a later one.")
    state, firms = RiskState.of(panel), panel.returns.columns.get_indexer(panel.trading)
    model = DriverModel(state.latest, np.column_stack([one.returns for one in drivers]), firms)
    alone = LARGE * np.eye(len(drivers))
    eves = np.full(2 * len(drivers), len(panel.returns) - 1)
    X, spread = model.covariates(np.vstack([alone, -alone]), eves)
    moves = [(one.label, way) for way in ("rises", "falls") for one in drivers]
    path = {}
    for place, stop in enumerate(reversed(STOPS)):
        progress(place / len(STOPS), "Fitting the firms to the drivers along the λ path")
        fit = model.fit(tau, stop)
        pushes = -(X * spread) @ fit.directions
        strongest = pushes[np.abs(pushes).argmax(axis=0), np.arange(fit.rank)]
        lowered = model.exposures(fit) * strongest * model.widths[-1, :, None]
        path[stop] = Combinations(
            fit,
            pd.DataFrame(pushes / strongest, pd.MultiIndex.from_tuples(moves)),
            pd.DataFrame(lowered, panel.trading).dropna(),
        )
    return dict(sorted(path.items()))
