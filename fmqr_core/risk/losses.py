"""What a scenario costs: in market value, in capital, for a portfolio, and in the days after.

A firm that takes the shock a day late is counted to its next close.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fmqr_core.measures.standard import CAPITAL_RATIO, has_accounts, srisk, standard_measures
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.risk.drivers import with_moves
from fmqr_core.risk.outlook import Aftermath, carry_shock
from fmqr_core.risk.portfolio import RUIN, Weights, as_weights
from fmqr_core.risk.scenario import Scenario
from fmqr_core.risk.stress import any_scenario
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE
from fmqr_core.units import logged, ordinary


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
    return logged(held[["median", "quantile"]].clip(lower=RUIN))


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


def days_after(scenario: Scenario) -> Aftermath:
    """The forecast's tails over the next ten rows, with each firm moved about its median."""
    typical = scenario.others["late_median"]
    return carry_shock(scenario.panel, scenario.shocked, scenario.tau, typical=typical)
