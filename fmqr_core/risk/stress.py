"""If these firms move so far on one day, what do the others do that day?"""

import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fmqr_core.errors import ConvergenceWarning, InputError
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.links import links_between, recent_correlation, standardise
from fmqr_core.risk.shocks import MARKET, Target, resolved, scenario_of, target_named
from fmqr_core.risk.stress_model import (
    FEWEST_ROWS,
    LEVEL,
    MULTIPLE,
    StressModel,
    fit_stress,
)
from fmqr_core.solver.arrays import Array

ALIKE = 0.75
"""A past day resembles a scenario if all that is shocked went at least this share of the way."""

_APART = 0.95  # keeps the weights of two shocks that nearly always come together in bounds


@dataclass(frozen=True, eq=False)
class Scenario:
    """`shocks`, in log percent, on the row after `panel`'s last, and what follows from them.

    `others` is the table of `stress_test`, for the firms that trade. `shocked` is the return of
    each firm that a shock sets, and `common` the shocks' correlation with the others' mean.
    `alike` are the past dates that resemble the scenario, and
    `beyond` the shocks that exceed all of their own past. A replay has its `day`, and `actual`
    is then what the others did, counted as `late_median` is.
    """

    panel: Panel
    model: StressModel
    shocks: Mapping[Target, float]
    shocked: pd.Series
    others: pd.DataFrame
    common: float
    alike: pd.Index
    beyond: tuple[Target, ...]
    day: pd.Timestamp | None = None
    actual: pd.Series | None = None


def stress_test(
    data: Panel | pd.DataFrame,
    shocks: Mapping[Any, float],
    tau: float = LEVEL,
    *,
    multiple: float = MULTIPLE,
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
    tau : float
        The level of the tail: 0.05 is a 1-in-20 bad outcome, and 0.95 a good one.
    multiple : float
        The penalty, over this model's own λ*. Lower lets the firms' tails differ more.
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
    """
    panel = as_panel(data)
    model = fit_stress(panel, tau, multiple, progress)
    if not model.converged:
        message = "The fit behind this stress test stopped short of its optimum."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    scenario = stress(panel, model, shocks)
    firms, flags = panel.returns.columns.drop(scenario.shocked.index), ["linked", "late"]
    table = scenario.others.reindex(firms)
    return table.assign(**scenario.others[flags].reindex(firms, fill_value=False))


def stress(panel: Panel, model: StressModel, shocks: Mapping[Any, float]) -> Scenario:
    """The scenario `shocks`, under the `model` of this panel."""
    sizes = resolved(panel, shocks)
    shocked: dict[Hashable, float] = {}
    for target in sorted(sizes, key=lambda one: -len(one.firms)):  # the narrowest has the last word
        shocked |= dict.fromkeys(target.firms, sizes[target])
    free = ~model.firms.isin(list(shocked))
    if not free.any():
        raise InputError(
            "This scenario sets every firm's return, so none is left to follow. Shock fewer firms, "
            "or the market."
        )
    past = pd.DataFrame(
        {place: one.returns * np.sign(sizes[one]) for place, one in enumerate(sizes)}
    )
    reach = np.abs(list(sizes.values()))
    return Scenario(
        panel,
        model,
        sizes,
        pd.Series(shocked, dtype=float),
        *_followers(model, sizes, free),
        alike=past.index[(past >= ALIKE * reach).all(axis="columns")],
        beyond=tuple(one for one, new in zip(sizes, past.max() < reach - 1e-9, strict=True) if new),
    )


def run_scenario(
    panel: Panel,
    texts: Iterable[str],
    day: date | None = None,
    fit: Callable[[Panel], StressModel] | None = None,
    progress: Progress = silent,
) -> Scenario:
    """The scenario that people write as `texts`, such as "JPM=-30", or its `replay` on `day`.

    `fit` gives a panel's model, where the usual one will not do.
    """
    known = panel if day is None else eve_of(panel, day)
    model = fit(known) if fit else fit_stress(known, progress=progress)
    shocks = scenario_of(known, texts)
    return stress(panel, model, shocks) if day is None else replay(panel, known, model, shocks)


def eve_of(panel: Panel, day: date) -> Panel:
    """The panel as known before `day`. A date without returns means the last one before it."""
    dates = panel.returns.index
    if pd.Timestamp(day) > dates[-1] + pd.Timedelta(days=4):
        raise InputError(f"These data end on {dates[-1]:%Y-%m-%d}, so {day} cannot be replayed.")
    row = int(dates.searchsorted(pd.Timestamp(day) + pd.Timedelta(days=1))) - 1
    if row < FEWEST_ROWS:
        raise InputError(
            f"A replay learns from earlier {panel.period}s alone, and needs {FEWEST_ROWS} of them.",
            "Choose a later date.",
        )
    return panel.as_of(dates[row - 1])


def replay(panel: Panel, eve: Panel, model: StressModel, names: Iterable[Hashable]) -> Scenario:
    """The row after `eve`: `names` move as they did, and the `model` of the eve gives the rest."""
    row = len(eve.returns)
    day, whole = panel.returns.index[row], panel.as_of(panel.returns.index[row])
    shocks = {}
    for target in (target_named(eve, name) for name in names):
        source = target_named(whole, target.key).returns if target.kind == MARKET else None
        size = (panel.returns[target.firms].mean(axis="columns") if source is None else source)[day]
        if np.isnan(size):
            raise InputError(
                f"There is no return for {target.label} on {day:%Y-%m-%d}. Replay another date."
            )
        shocks[target.key] = size
    scenario = stress(eve, model, shocks)
    others = scenario.others
    first, second = (
        panel.returns.reset_index(drop=True).reindex([row, row + 1])[others.index].values
    )
    actual = pd.Series(first + np.where(others["late"], second, 0), others.index)
    return replace(scenario, day=day, actual=actual)


def worst_day(panel: Panel, names: Iterable[Hashable]) -> pd.Timestamp:
    """The date on which `names` fell most on average, of those with enough before them."""
    past = pd.DataFrame([target_named(panel, name).returns.to_numpy() for name in names]).T
    known = (past.abs() > 0).cumsum().min(axis="columns").shift(fill_value=0)
    falls = past.mean(axis="columns", skipna=False)[known >= min(known.max(), 250)].dropna()
    return panel.returns.index[falls.idxmin() if len(falls) else -1]


def _followers(
    model: StressModel, shocks: Mapping[Target, float], free: Array
) -> tuple[pd.DataFrame, float]:
    """`others` and `common`, from each firm's regression on all the shocks at once."""
    parts = zip(*(_sender(model, target) for target in shocks), strict=True)
    z, volatility, same_day, following, linked = map(np.array, parts)
    among = _APART * recent_correlation(z.T)
    np.fill_diagonal(among, 1)
    # Correlations from histories of different lengths need not fit together.
    values, vectors = np.linalg.eigh(among)
    inverse = vectors / np.maximum(values, 1 - _APART) @ vectors.T
    whole = np.array([target.kind == MARKET for target in shocks])
    sizes = np.array(list(shocks.values())) / volatility
    same_day, following = (np.where(free, one, np.nan)[None] for one in (same_day, following))
    table = model.respond(sizes[None], same_day, following, inverse, whole)
    late = (following[0] > 0).any(axis=0)
    figures = {name: values[0] for name, values in table.items()}
    firms = pd.DataFrame(figures | {"linked": linked.any(axis=0) | late, "late": late}, model.firms)
    return firms[free], float(model.common(same_day, inverse)[0])


def _sender(model: StressModel, target: Target) -> tuple[Any, ...]:
    """Its moves and volatility, and its links to each firm: same row, next row, beyond chance."""
    moves, links = model.moves, model.links
    if target.kind == "firm":
        place = model.firms.get_loc(target.key)
    else:
        moves, place = standardise(target.returns.to_numpy()[:, None], moves.turbulence), 0
        links = links_between(moves.z, model.moves.z, model.firms.isin(target.firms)[None])
    found = links.recent[place], links.following[place], links.linked[place]
    return moves.z[:, place], moves.volatility[place], *found
