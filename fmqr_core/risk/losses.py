"""What a scenario costs: in market value, in capital, for a portfolio, and in the days after.

A firm that takes the shock a day late is counted to its next close.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.measures.market import mean_firm
from fmqr_core.measures.standard import has_accounts, srisk, standard_measures
from fmqr_core.risk.outlook import Aftermath, carry_shock
from fmqr_core.risk.portfolio import refuse_gone
from fmqr_core.risk.stress import Scenario
from fmqr_core.solver.arrays import Array
from fmqr_core.units import ordinary


@dataclass(frozen=True)
class Joint:
    """The `median` and the `quantile` of several firms together, as shares of their value."""

    median: float
    quantile: float


def firm_losses(scenario: Scenario) -> pd.DataFrame:
    """By trading firm, shocked ones included; NaN where the facts are lacking.

    `median` and `quantile` are in log percent. In the panel's money come `market_value`, the
    `value_lost` at the median, and the capital `shortfall_before` and `shortfall_after` that loss.
    """
    panel, table = scenario.panel, _returns(scenario)
    value, owed = panel.latest["market_value"][table.index], np.nan
    if has_accounts(panel):
        owed = standard_measures(panel)["liabilities"][table.index]
    lost = -ordinary(table["median"]) / 100
    return table.assign(
        market_value=value,
        value_lost=value * lost,
        shortfall_before=srisk(owed, value, 0.0),
        shortfall_after=srisk(owed, value, lost),
    )


def joint_return(scenario: Scenario, weights: pd.Series) -> Joint:
    """What the firms held at `weights` (shares of the whole, negative where short) return.

    Quantiles do not add. So the firms' own are joined as their outcomes were on past shock days.
    """
    refuse_gone(scenario.panel, weights.index)
    table, tau = _returns(scenario), scenario.model.tau
    median, tail = table.to_numpy().T
    draws = median + _past_outcomes(scenario) * (tail - median)
    held = weights.reindex(table.index, fill_value=0.0).to_numpy() / 100
    typical, outer = ordinary(median) @ held, np.quantile(ordinary(draws) @ held, tau)
    return Joint(float(typical), float((min if tau <= 0.5 else max)(outer, typical)))


def days_after(scenario: Scenario) -> Aftermath:
    """The forecast model's tails over the next ten rows, with each firm moved about its median."""
    typical = scenario.others["late_median"]
    return carry_shock(scenario.panel, scenario.shocked, scenario.model.tau, typical=typical)


def _returns(scenario: Scenario) -> pd.DataFrame:
    table = scenario.others.reindex(scenario.model.firms)
    return pd.DataFrame(
        {name: table[f"late_{name}"].fillna(scenario.shocked) for name in ("median", "quantile")}
    )


def _past_outcomes(scenario: Scenario) -> Array:
    """Past shocks x firms, scaled so that each firm's median is 0 and its quantile 1."""
    model = scenario.model
    outcomes = model.outcomes[np.isfinite(model.outcomes).any(axis=1)]
    shared = mean_firm(outcomes)[:, None]
    # Those were single firms' shocks. One that says more of the system leaves less of it open.
    usual = np.mean(model.common(model.links.recent[:, None], np.ones((1, 1))) ** 2)
    still_open = np.clip((1 - scenario.common**2) / max(1 - usual, 1e-6), 1e-4, 1)
    outcomes = np.nan_to_num(outcomes - shared) + np.sqrt(still_open) * shared
    median, tail = np.quantile(outcomes, [0.5, model.tau], axis=0)
    return (outcomes - median) / np.where(tail == median, np.inf, tail - median)
