"""If rates, spreads or the VIX move so far, alone or with some firms, what do the firms do?"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError, Message
from fmqr_core.panel.calendar import spaced_rows
from fmqr_core.panel.panel import ROWS_A_YEAR, ROWS_UNTIL_GONE, Panel
from fmqr_core.panel.wording import counted, listed, quoted
from fmqr_core.risk.correlation import Correlation
from fmqr_core.risk.driver_model import (
    CLEAR,
    FEWEST_ROWS,
    DriverModel,
    average_firm,
    inverse_of,
)
from fmqr_core.risk.forecast import Forecast
from fmqr_core.risk.scenario import Scenario, returns_set_by
from fmqr_core.risk.shape import summed
from fmqr_core.risk.shocks import (
    MARKET,
    Target,
    driver_named,
    drivers_of,
    target_named,
    usual_size,
)
from fmqr_core.risk.state import RiskState
from fmqr_core.solver.arrays import Array, check_positive, check_share
from fmqr_core.volatility import capped, standardised, volatility

HORIZONS = ("day", "month")


def moves_of(panel: Panel) -> pd.DataFrame:
    """The panel's drivers, of which it must have some."""
    if panel.drivers is None:
        raise InputError(
            "These data have no drivers, such as yields, spreads or the VIX.",
            "Add a file of them on the Data page, or fetch tickers such as ^TNX and ^VIX.",
            key="no drivers",
        )
    return panel.drivers


def with_moves(panel: Panel, drivers: pd.DataFrame | None) -> Panel:
    """The panel with a caller's `drivers`, if there are any, in place of its own."""
    return panel if drivers is None else replace(panel, drivers=drivers)


def needs_drivers(panel: Panel, shocks: Mapping[Any, float], horizon: str) -> bool:
    """Whether a scenario is this model's: the one for firms alone knows only the next row."""
    names = shocks.keys() if hasattr(shocks, "keys") else ()
    return horizon != "day" or any(driver_named(panel, name) for name in names)


def usual_driver_shock(panel: Panel) -> dict[Hashable, float]:
    """As people type it: a large, harmful move of the driver that shares now follow most."""
    last = np.array([len(moves_of(panel)) - 1])
    if not (drivers := drivers_of(panel)):
        raise InputError("No driver has a long enough history by this date.", "Choose a later one.")
    links = _links(_stacked(drivers), average_firm(RiskState.of(panel).z), last)[0][0]
    key = drivers[best := int(np.abs(links).argmax())].key
    return {key: float(np.copysign(usual_size(panel, key), -links[best]))}


def horizon_rows(panel: Panel, horizon: str) -> int:
    """The rows that a shock takes: one for "day", whatever a row spans."""
    if horizon not in HORIZONS:
        raise InputError(f"{quoted(horizon)} is no horizon of a shock.", "Choose day or month.")
    return 1 if horizon == "day" else round(ROWS_A_YEAR[panel.period] / 12)


class Followers:
    """The firms that `shocks` leave free, over the `horizon`. So are the drivers not named."""

    def __init__(
        self, panel: Panel, shocks: Mapping[Target, float], horizon: str, multiple: float
    ) -> None:
        self.firms = panel.trading.difference(returns_set_by(shocks).index, sort=False)
        if self.firms.empty:
            raise InputError(
                "This scenario sets every firm's return, so none is left to follow.",
                "Shock fewer firms.",
            )
        places, rows = panel.returns.columns.get_indexer(self.firms), horizon_rows(panel, horizon)
        self.model = DriverModel(RiskState.of(panel).latest, _stacked(shocks), places, rows)
        self._multiple = check_positive(multiple, "multiple")
        # The second case is the calm one, in which all that is shocked stands still.
        self._cases = np.outer([1, 0], list(shocks.values())), np.full(2, len(panel.returns) - 1)
        self.median = self.model.fit(0.5, multiple)
        self.converged = self.median.converged

    def table(self, tau: float) -> pd.DataFrame:
        """That of `stress_test`. A fit that stops short of its optimum clears `converged`."""
        model, outward = self.model, np.sign(check_share(tau, "tau") - 0.5)
        fit = model.fit(tau, self._multiple)
        median, outer = (model.respond(one, *self._cases) for one in (self.median, fit))
        # To know that the drivers stand still can only narrow the forecast's tail.
        usual = Forecast(model.window).firms(tau, model.rows)[0, 0, model.firms]
        excess = outward * np.maximum(outward * (outer.own[1] - usual), 0)
        own, late = (_figures(m, q - excess, outward) for m, q in zip(median, outer, strict=True))
        self.converged &= fit.converged and model.window.converged
        flags = {"linked": model.linked, "late": model.late}
        return pd.DataFrame(own | flags | {f"late_{n}": late[n] for n in late}, self.firms)


def driver_scenario(
    panel: Panel, shocks: Mapping[Target, float], tau: float, horizon: str, multiple: float
) -> Scenario:
    """The table of `Followers`, with what a portfolio needs and what the model says of itself."""
    found = Followers(panel, shocks, horizon, multiple)
    table = found.table(tau).assign(opposite=found.table(1 - tau)["late_quantile"])
    model, rows = found.model, found.model.rows
    residuals = model.residuals(found.median)
    note = (
        f"It rests on {counted(len(residuals), panel.period)} up to "
        f"{panel.returns.index.astype(str)[-1]}, and on the volatilities and correlations then."
    )
    over = {_over(target, rows): size for target, size in shocks.items()}
    said = {"rows": rows, "notes": (note,), "cautions": _cautions(model, list(shocks))}
    return Scenario.of(panel, tau, over, table, residuals, converged=found.converged, **said)


def tendencies(scenario: Scenario) -> pd.Series:
    """By Target, the typical move of each driver that is left free: sigma C R^-1 x, in its unit."""
    panel, shocks = scenario.panel, scenario.shocks
    named = [target_named(panel, one.key) for one in shocks]
    free = [one for one in drivers_of(panel) if one.key not in [one.key for one in named]]
    free += [target_named(panel, "market:")] * all(one.kind != MARKET for one in named)
    moves, count = _stacked([*named, *free]), len(named)
    scale = volatility(moves).clip(1e-9)
    among = Correlation(capped(standardised(moves, scale)), horizon=scenario.rows).matrix()
    weights = inverse_of(among[:count, :count]) @ (list(shocks.values()) / scale[-1, :count])
    return pd.Series(among[count:, :count] @ weights * scale[-1, count:], free)


def links_through_time(panel: Panel, drivers: list[Target]) -> pd.DataFrame:
    """Some dates x `drivers`: each one's correlation with the average firm, as it was then known.

    It is NaN while a driver has too few recent moves.
    """
    moves, last = pd.DataFrame(_stacked(drivers), panel.returns.index), len(panel.returns) - 1
    rows = spaced_rows(min(2 * FEWEST_ROWS, last), last, 200)
    links = _links(moves.to_numpy(), average_firm(RiskState.of(panel).z), rows)[0]
    known = moves.notna().rolling(4 * FEWEST_ROWS, min_periods=1).sum().iloc[rows] >= FEWEST_ROWS
    table = pd.DataFrame(links, known.index).where(known)
    return table.set_axis([one.label for one in drivers], axis="columns")


def _stacked(targets: Iterable[Target]) -> Array:
    return np.column_stack([one.returns for one in targets])


def _links(moves: Array, average: Array, rows: Array) -> tuple[Array, Array]:
    """`rows` x drivers of correlations with the `average` firm, and their standard errors."""
    both = capped(np.column_stack([standardised(moves, volatility(moves).clip(1e-9)), average]))
    known = [Correlation(both[: row + 1]) for row in rows]
    errors = np.array([[one.effective_rows**-0.5] for one in known])
    return np.array([one.matrix()[-1, :-1] for one in known]), errors


def _cautions(model: DriverModel, targets: list[Target]) -> tuple[str, ...]:
    """Of drivers that move nothing, that have ended, or whose link has clearly had both signs."""
    moves, last = _stacked(targets), model.window.start - 1
    rows = spaced_rows(min(model.window.first + FEWEST_ROWS, last), last, 20)
    links, errors = _links(moves, model.average, rows)
    turned = (links > CLEAR * errors).any(axis=0) & (links < -CLEAR * errors).any(axis=0)
    labels, cautions = np.array([one.label for one in targets]), []
    if not model.used.all():
        cause = f"No link of these firms to {listed(labels[~model.used])} is beyond chance"
        cautions.append(Message(f"{cause}, so that shock moves nothing.", key="no link"))
    if (ended := np.isnan(moves[-ROWS_UNTIL_GONE[model.window.state.period] :]).all(axis=0)).any():
        cause = f"The levels of {listed(labels[ended])} end well before the returns do"
        cautions.append(Message(f"{cause}, so the link may be out of date.", "Load later ones."))
    for label, now in zip(labels[turned], links[-1, turned], strict=True):
        cause = (
            f"The link to {label} is unstable: in the years that the model learns from, shares "
            f"have both risen and fallen with it. The correlation is now {now:+.2f}."
        )
        cautions.append(Message(cause, "Try the opposite shock too.", key="unstable"))
    return tuple(cautions)


def _figures(median: Array, outer: Array, outward: float) -> dict[str, Array]:
    """From the shocked and the calm case. The quantile is no nearer its median than if calm.

    Two straight lines would cross somewhere, and no shock makes an outcome more certain.
    """
    gaps = (outward * (outer - median)).max(axis=0).clip(min=0)
    return {"median": median[0], "quantile": median[0] + outward * gaps, "calm": outer[1]}


def _over(target: Target, rows: int) -> Target:
    """With its past moves over `rows` rows, by the date on which each ended."""
    totals = pd.Series(summed(target.returns.to_numpy()[:, None], rows)[:, 0], target.returns.index)
    return replace(target, returns=totals.shift(rows - 1))
