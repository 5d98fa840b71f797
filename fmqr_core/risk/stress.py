"""If these firms move so far on one day, what do the others do that day?"""

import operator
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fmqr_core.errors import ConvergenceWarning, InputError
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.drivers import Followers, driver_scenario, needs_drivers, with_moves
from fmqr_core.risk.scenario import Scenario, returns_set_by
from fmqr_core.risk.senders import Senders
from fmqr_core.risk.shocks import MARKET, driver_named, resolved, scenario_of, target_named
from fmqr_core.risk.stress_model import FEWEST_ROWS, LEVEL, MULTIPLE, fit_stress


def stress_test(
    data: Panel | pd.DataFrame,
    shocks: Mapping[Any, float],
    tau: float = LEVEL,
    *,
    multiple: float = MULTIPLE,
    drivers: pd.DataFrame | None = None,
    horizon: str = "day",
    progress: Progress = silent,
) -> pd.DataFrame:
    """What the other firms do on the day of a shock, which is the day after the last row.

    It shows what tends to happen together, and is no proof of cause.

    Parameters
    ----------
    data : Panel or DataFrame
        Log returns in percent. It needs two firms and 40 rows, and learns from the last 1,250.
    shocks : mapping
        Log returns in percent, by firm, sector, country or "market". A sector's or country's is
        the return of each of its firms. The market is the panel's index, or else the firms' mean.
        A driver's is in its own unit, and drivers that are not named move as they tend to.
    tau : float
        The level of the tail: 0.05 is a 1-in-20 bad outcome, and 0.95 a good one.
    multiple : float
        The penalty, over this model's own λ*. Lower lets the firms' tails differ more.
    drivers : DataFrame, optional
        Dates x drivers, in place of a Panel's own: moves in basis points for a yield or spread,
        and in log percent for an index or price.
    horizon : "day" or "month"
        How long the shock takes, and so what the returns span.
    progress : callable
        Called with the share done and a few words.

    Returns
    -------
    DataFrame
        By other firm, in log percent. NaN for a firm that no longer trades.

        - `median`, `quantile`: its return on the shock's own day. They never cross.
        - `calm`: its quantile if what is shocked stands still instead.
        - `linked`: whether its link to some shock is beyond chance.
        - `late`: whether it takes a shock on its next day, as where its market closes earlier.
        - `late_median`, `late_quantile`, `late_calm`: the same over both days for a late firm,
          and unchanged for any other.

    Examples
    --------
    >>> panel = fq.load_dataset("demo").select(sectors=["Banks"])
    >>> table = fq.stress_test(panel, {"Demo Bank 01": -10.0})
    >>> bool((table["quantile"] < table["calm"]).all())
    True
    >>> rates = fq.stress_test(panel, {"Demo credit spread": 25.0}, horizon="month")
    >>> bool((rates["median"] < 0).all())
    True
    """
    panel = with_moves(as_panel(data), drivers)
    if needs_drivers(panel, shocks, horizon):
        found = Followers(panel, sizes := resolved(panel, shocks), horizon, multiple)
        others, converged = found.table(tau), found.converged
    else:
        model = fit_stress(panel, tau, multiple, progress)
        sizes = resolved(panel, shocks)
        others, converged = Senders(model, sizes).followers(model), model.converged
    if not converged:
        message = "The fit behind this stress test stopped short of its optimum."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    firms, flags = panel.returns.columns.drop(returns_set_by(sizes).index), ["linked", "late"]
    return others.reindex(firms).assign(**others[flags].reindex(firms, fill_value=False))


def any_scenario(
    panel: Panel,
    shocks: Mapping[Any, float],
    tau: float = LEVEL,
    multiple: float = MULTIPLE,
    horizon: str = "day",
    call: Callable[..., Any] = operator.call,
) -> Scenario:
    """`shocks`, by the model that suits them. `call(function, ...)` may keep what is slow."""
    if needs_drivers(panel, shocks, horizon):
        return call(driver_scenario, panel, resolved(panel, shocks), tau, horizon, multiple)
    model = call(fit_stress, panel, tau, multiple)
    senders = Senders(model, sizes := resolved(panel, shocks))
    others = senders.followers(model)
    others["opposite"] = senders.followers(model.opposite)["late_quantile"]
    known = np.isfinite(model.moves).sum(axis=0)
    young = listed(map(panel.label, model.firms[known < FEWEST_ROWS]), 4)
    note = (
        f"It rests on the {counted(len(model.scales), panel.period)} up to "
        f"{panel.returns.index.astype(str)[-1]}, and on each firm's forecast then."
    ) + f" Too young for links of their own, and given the usual: {young}." * bool(young)
    said = {"converged": model.converged and model.opposite.converged, "notes": (note,)}
    return Scenario.of(panel, model.tau, sizes, others, senders.residuals, **said)


def run_scenario(
    panel: Panel,
    texts: Iterable[str],
    day: date | None = None,
    solve: Callable[[Panel, Mapping[Any, float]], Scenario] = any_scenario,
) -> Scenario:
    """The scenario that people write as `texts`, such as "JPM=-30".

    On a past `day`, what they name moves as it did, and the model of the eve gives the rest.
    """
    if day is None:
        return solve(panel, scenario_of(panel, texts))
    eve = eve_of(panel, day)
    row = len(eve.returns)
    replayed = panel.returns.index[row]
    whole, shocks = panel.as_of(replayed), {}
    for target in (target_named(eve, name) for name in scenario_of(eve, texts)):
        if target.firms.empty:
            shocks[target.key] = target_named(whole, target.key).returns[replayed]
        else:
            shocks[target.key] = panel.returns[target.firms].mean(axis="columns")[replayed]
        if np.isnan(shocks[target.key]):
            cause = f"There is no return for {target.label} on {replayed:%Y-%m-%d}."
            raise InputError(cause, "Replay another date.")
    scenario = solve(eve, shocks)
    firms = scenario.draws.columns
    late = scenario.others["late"].reindex(firms, fill_value=False)
    actual = panel.returns.iloc[row][firms] + panel.returns[row + 1 : row + 2][firms].sum() * late
    other = f"There are no returns for {day}, so this is the {panel.period} that ended before it."
    cautions = (other,) * (replayed != pd.Timestamp(day)) + scenario.cautions
    return replace(scenario, day=replayed, actual=actual, cautions=cautions)


def eve_of(panel: Panel, day: date) -> Panel:
    """The panel as known before `day`. A date between two rows means the first of them."""
    dates = panel.returns.index
    if pd.Timestamp(day) > dates[-1]:
        raise InputError(
            f"{day} cannot be replayed: it lies after the last date in use, {dates[-1]:%Y-%m-%d}.",
            "Move the as-of date to that day, if the data reach it.",
        )
    row = int(dates.searchsorted(pd.Timestamp(day) + pd.Timedelta(days=1))) - 1
    if row < FEWEST_ROWS:
        raise InputError(
            f"A replay learns from earlier {panel.period}s alone, and needs {FEWEST_ROWS} of them.",
            "Choose a later date.",
        )
    return panel.as_of(dates[row - 1])


def worst_day(panel: Panel, names: Iterable[Hashable]) -> pd.Timestamp:
    """The date on which `names` fell most on average, of those with enough before them.

    For a driver it is the market's worst, since a driver may do harm by rising.
    """
    names = [MARKET if driver_named(panel, name) else name for name in names]
    past = pd.DataFrame([target_named(panel, name).returns.to_numpy() for name in names]).T
    known = (past.abs() > 0).cumsum().min(axis="columns").shift(fill_value=0)
    falls = past.mean(axis="columns", skipna=False)[known >= min(known.max(), 250)].dropna()
    return panel.returns.index[falls.idxmin() if len(falls) else -1]
