"""What a scenario costs: in market value, in capital, for a portfolio, and in the days after.

A firm that takes the shock a day late is counted to its next close.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fmqr_core.measures.standard import CAPITAL_RATIO, has_accounts, srisk, standard_measures
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.parallel import in_threads
from fmqr_core.progress import Progress
from fmqr_core.risk.drivers import with_moves
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.portfolio import Weights, as_weights
from fmqr_core.risk.scenario import Scenario
from fmqr_core.risk.shape import widths_ahead
from fmqr_core.risk.state import USUAL_WINDOW, RiskState
from fmqr_core.risk.stress import any_scenario
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE
from fmqr_core.solver.arrays import Array
from fmqr_core.tails import share_of, tail_of
from fmqr_core.units import as_log_return, ordinary


def scenario_losses(
    data: Panel | pd.DataFrame,
    shocks: Mapping[Any, float],
    tau: float = LEVEL,
    weights: Weights | None = None,
    *,
    multiple: float = MULTIPLE,
    drivers: pd.DataFrame | None = None,
    horizon: str = "day",
    capital_ratio: float = CAPITAL_RATIO,
) -> pd.DataFrame:
    """What the scenario of `stress_test` costs each firm, or each portfolio.

    Parameters
    ----------
    data, shocks, tau, multiple, drivers, horizon
        As for `stress_test`.
    weights : DataFrame, Series or Holdings, optional
        Portfolios x firms, as shares of value and negative where short.
    capital_ratio : float
        The share of its assets that a firm must hold as capital.

    Returns
    -------
    DataFrame
        By portfolio, or else by trading firm with the shocked included: the `median` and
        `quantile` of its return, in log percent. A firm also has, in the panel's money, its
        `market_value`, the `value_lost` at the median, and its capital `shortfall_before` and
        `shortfall_after` that loss. They are NaN where the facts are lacking.

    Examples
    --------
    >>> panel = fq.load_dataset("demo").select(sectors=["Banks"])
    >>> bank = fq.scenario_losses(panel, {"Demo Bank 01": -69.3}).loc["Demo Bank 01"]
    >>> f"{bank['value_lost'] / bank['market_value']:.0%}"
    '50%'
    """
    panel = with_moves(as_panel(data), drivers)
    scenario = any_scenario(panel, shocks, tau, multiple, horizon)
    if weights is None:
        return firm_losses(scenario, capital_ratio)
    held = as_weights(weights, panel).apply(scenario.held, axis="columns")
    return as_log_return(held[["median", "quantile"]])


def firm_losses(
    scenario: Scenario, ratio: float = CAPITAL_RATIO, actual: bool = False
) -> pd.DataFrame:
    """The firms' table of `scenario_losses`. With `actual`, a replay's money is what was lost."""
    panel, table = scenario.panel, scenario.returns
    value, owed = panel.latest["market_value"][table.index], np.nan
    if has_accounts(panel):
        owed = standard_measures(panel)["liabilities"][table.index]
    lost = -ordinary(scenario.actual if actual else table["median"]) / 100
    return table.assign(
        market_value=value,
        value_lost=value * lost,
        shortfall_before=srisk(owed, value, 0.0, ratio),
        shortfall_after=srisk(owed, value, lost, ratio),
    )


@dataclass(frozen=True, eq=False)
class Aftermath:
    """Each trading firm's quantile after a shock, and after an ordinary day in its place.

    `after` and `calm` are rows ahead (1, 2, ...) x firms, each for that row's return alone.
    `total` is firms x (calm, after), for the return over all those rows, without the shock itself.
    """

    after: pd.DataFrame
    calm: pd.DataFrame
    total: pd.DataFrame


def days_after(scenario: Scenario, rows: int = 10) -> Aftermath:
    """Let the scenario be the next row, and forecast those after.

    A firm that is not shocked makes a move of its ordinary size, up or down from its median.
    """
    panel, side = scenario.panel, tail_of(scenario.tau)
    tail, firms = Outlook.of(panel, side).forecast.window.tail(side), panel.returns.columns
    past, dates = panel.returns.tail(USUAL_WINDOW), None
    if isinstance(past.index, pd.DatetimeIndex):
        dates = past.index.append(past.index[-1:] + past.index.diff().median())
    size = past.abs().ewm(halflife=20).mean().iloc[-1].where(firms.isin(panel.trading))

    def after(row: pd.Series) -> Array:
        """Rows ahead x firms: the widths, had the row after the last been `row`."""
        features = RiskState(pd.DataFrame(np.vstack([past, row[firms]]), dates)).features
        return np.array([one[-1] for one in widths_ahead(*tail.widths(features), rows)])

    def widths(centre: pd.Series, spread: pd.Series, _: Progress) -> pd.DataFrame:
        both = np.sqrt(after(centre + spread) * after(centre - spread))
        return pd.DataFrame(both, pd.RangeIndex(1, rows + 1, name="ahead"), firms)[panel.trading]

    free = size.mask(firms.isin(scenario.shocked.index), 0)
    cases = (0 * size, size), (scenario.returns["median"], free)
    calm, shaken = in_threads([partial(widths, *case) for case in cases])
    daily, whole = (tail.multiples(share_of(scenario.tau), span)[0] for span in (1, rows))
    totals = pd.DataFrame({"calm": (calm**2).sum(), "after": (shaken**2).sum()}) ** 0.5
    return Aftermath(daily * shaken, daily * calm, whole * totals)
