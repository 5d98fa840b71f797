"""Driver scenarios out of sample: on the days of large moves, did the bad case hold?"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.refitting import solve_each
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.panel.wording import listed
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.driver_model import FEWEST_ROWS, DriverModel
from fmqr_core.risk.drivers import horizon_rows, moves_of, with_moves
from fmqr_core.risk.shape import summed
from fmqr_core.risk.state import RiskState, Window
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE
from fmqr_core.risk.windows import Schedule
from fmqr_core.solver.arrays import Array, check_share
from fmqr_core.solver.loss import check_loss
from fmqr_core.tails import beyond, tail_of
from fmqr_core.volatility import volatility

LARGE = {"day": 2.5, "month": 1.75}
"""By horizon, the volatilities from which a move is tested. Large months would be too few."""

ALL, ONE = "all", "one"


@dataclass(frozen=True, eq=False)
class DriverRecord:
    """`cases` has a row for each date, firm and set of drivers `given`: ALL, or the ONE that moved.

    Its other columns are `driver`, that one, and the `actual` return, the `quantile` and the
    `rival`'s, in log percent. The rival is each firm's quantile regression on the raw moves.
    """

    cases: pd.DataFrame
    tau: float
    horizon: str
    converged: bool

    @property
    def scores(self) -> pd.DataFrame:
        """By `given`: the count of dates, both breach rates, and the ratio of the check losses."""
        return self._scored(self.cases, "given")

    @property
    def by_driver(self) -> pd.DataFrame:
        """The same by driver, where it alone was given."""
        return self._scored(self.cases[self.cases["given"] == ONE], "driver")

    def _scored(self, cases: pd.DataFrame, by: str) -> pd.DataFrame:
        scored = {}
        for name in ("quantile", "rival"):
            scored[f"{name}_loss"] = check_loss(cases["actual"] - cases[name], self.tau)
            scored[f"{name}_breached"] = beyond(cases["actual"], cases[name], tail_of(self.tau))
        means = pd.DataFrame(scored, cases.index).groupby(cases[by], sort=False).mean()
        return pd.DataFrame(
            {
                "dates": cases.groupby(by, sort=False)["date"].nunique(),
                "breached": means["quantile_breached"],
                "rival_breached": means["rival_breached"],
                "loss_ratio": means["quantile_loss"] / means["rival_loss"],
            }
        )


def backtest_drivers(
    data: Panel | pd.DataFrame,
    tau: float = LEVEL,
    horizon: str = "day",
    *,
    drivers: pd.DataFrame | None = None,
    triggers: list[str] | None = None,
    multiple: float = MULTIPLE,
    schedule: Schedule | None = None,
    progress: Progress = silent,
) -> DriverRecord:
    """Test driver scenarios on each past date of a large move, from earlier dates alone.

    Parameters
    ----------
    data, tau, horizon, drivers, multiple, progress
        As for `stress_test`.
    triggers : list of str, optional
        The drivers whose large moves are tested; by default all.
    schedule : Schedule, optional
        By default a fit each year on the five before, or fewer fits on a large panel.

    Returns
    -------
    DriverRecord
        `scores` has the breach rate, and the check loss over that of each firm's own quantile
        regression, with all drivers given and with only the one that moved. `cases` has each case.

    Examples
    --------
    >>> record = fq.backtest_drivers(fq.load_dataset("demo").select(countries=["Midland"]))
    >>> list(record.scores.index)
    ['all', 'one']
    """
    panel, tau = with_moves(as_panel(data), drivers), check_share(tau, "tau")
    moves, rows = moves_of(panel), horizon_rows(panel, horizon)
    values = moves.to_numpy()
    sizes = np.abs(summed(values, rows))[1:] / volatility(values)[:-1].clip(1e-9)
    if unknown := set(triggers or ()) - set(moves.columns):
        raise InputError(f"There is no driver {listed(unknown)}.", "Check the spelling.")
    sizes = np.nan_to_num(sizes) * moves.columns.isin(triggers or moves.columns) / rows**0.5
    mover = np.r_[-1, np.where(sizes.max(axis=1) > LARGE[horizon], sizes.argmax(axis=1), -1)]
    reading = partial(_read, moves=moves, mover=mover, rows=rows, tau=tau, multiple=multiple)
    firms = len(panel.returns.columns) * (len(moves.columns) + 1)
    if schedule is None:
        late = int(moves.notna().any(axis="columns").argmax())  # drivers may begin after the firms
        schedule = Schedule.quick(len(moves) - late, firms)
        schedule = replace(schedule, start=schedule.start + late)
    pieces = schedule.walk(RiskState.of(panel), reading, "Back-testing the drivers", progress)
    if not (tables := [table for piece in pieces for table in piece]):
        raise InputError(
            "No driver made a large move after enough dates to learn from.",
            "Load a longer history.",
        )
    cases = pd.concat(tables, ignore_index=True).dropna()
    return DriverRecord(cases.drop(columns="solved"), tau, horizon, bool(cases["solved"].all()))


def _read(
    window: Window, moves: pd.DataFrame, mover: Array, rows: int, tau: float, multiple: float
) -> list[pd.DataFrame]:
    """The cases that begin in the window. `mover` is by row the place of a driver, or -1."""
    state, past = window.state, slice(window.first, window.start - rows + 1)
    totals, returns = summed(moves.to_numpy(), rows), summed(state.returns, rows)
    firms = np.flatnonzero(np.isfinite(returns[past]).sum(axis=0) >= 2 * FEWEST_ROWS)
    known = np.flatnonzero(np.isfinite(totals[past]).mean(axis=0) > 0.8)
    days = window.start + np.flatnonzero(np.isin(mover[window.start : window.stop], known))
    sets = [(ONE, [one], days[mover[days] == one]) for one in known]
    tables = []
    for given, named, tested in [(ALL, list(known), days), *sets]:
        tested = tested[np.isfinite(totals[tested][:, named]).all(axis=1)]
        if not (len(tested) and len(firms)):
            continue
        model = DriverModel(window, moves.to_numpy()[:, named], firms, rows)
        fit, shocks = model.fit(tau, multiple), totals[tested][:, named]
        rival = _regressions(totals[past][:, named], returns[past][:, firms], tau)
        figures = {
            "date": state.table.index[tested].repeat(len(firms)),
            "driver": moves.columns[mover[tested]].repeat(len(firms)),
            "firm": np.tile(state.table.columns[firms], len(tested)),
            "actual": returns[tested][:, firms].ravel(),
            "quantile": model.respond(fit, shocks, tested - 1).own.ravel(),
            "rival": (rival[0] + shocks @ rival[1:]).ravel(),
        }
        solved = fit.converged and window.converged
        tables.append(pd.DataFrame(figures).assign(given=given, solved=solved))
    return tables


def _regressions(X: Array, Y: Array, tau: float) -> Array:
    """(1 + k) x m: each column's own quantile regression on X, by reweighted least squares."""
    seen = np.isfinite(Y) & np.isfinite(X).all(axis=1, keepdims=True)
    X, Y = np.nan_to_num(np.column_stack([np.ones(len(X)), X])), np.nan_to_num(Y)
    squares, size = (X[:, :, None] * X[:, None]).reshape(len(X), -1), X.shape[1]
    weights = seen.astype(float)
    for _ in range(40):
        normal = (weights.T @ squares).reshape(-1, size, size)
        coef = solve_each(normal, (weights * Y).T @ X, ridge=1e-9).T
        left = Y - X @ coef
        weights = seen * np.where(left < 0, 1 - tau, tau) / np.abs(left).clip(1e-3)
    return coef
