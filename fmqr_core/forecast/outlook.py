"""What the forecast model expects after the last row."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.factors.standardised import forecast_design
from fmqr_core.forecast.portfolio import checked_weights, portfolio_returns
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.tails import beyond, tail_of


def forecast_tails(
    data: Panel | pd.DataFrame,
    tau: float = 0.01,
    weights: pd.DataFrame | None = None,
    *,
    horizon: int = 1,
) -> pd.DataFrame:
    """By firm or portfolio: the `quantile` and `shortfall` of the next `horizon` rows' return."""
    panel = as_panel(data)
    returns = panel.returns
    if weights is not None:
        weights = checked_weights(weights, returns.columns)
        values = portfolio_returns(returns.to_numpy(), weights.to_numpy())
        returns = pd.DataFrame(values, columns=weights.index)
    design = forecast_design(returns)
    z = design.Y[-1250:][~np.isnan(design.Y[-1250:])]
    level = np.quantile(z, tau)
    shape = np.array([level, z[beyond(z, level, tail_of(tau)) | (z == level)].mean()])
    tails = np.outer(design.next_scale[-1], shape) * np.sqrt(horizon)
    table = pd.DataFrame(tails, returns.columns, ["quantile", "shortfall"])
    return table if weights is not None else table.loc[panel.trading].reindex(table.index)


@dataclass(frozen=True, eq=False)
class Aftermath:
    """Each trading firm's quantile after a shock, and after an ordinary day in its place.

    `after` and `calm` are rows ahead (1, 2, ...) x firms, each for that row's return alone.
    `total` is firms x (calm, after), for the return over all those rows, without the shock itself.
    """

    after: pd.DataFrame
    calm: pd.DataFrame
    total: pd.DataFrame


def carry_shock(
    data: Panel | pd.DataFrame, shock: pd.Series, tau: float = 0.05, horizon: int = 10
) -> Aftermath:
    """Let `shock` (log returns in percent, by firm) be the next row, and forecast those after."""
    panel = as_panel(data)
    returns = panel.returns.reset_index(drop=True)
    ahead = pd.RangeIndex(1, horizon + 1, name="ahead")
    calm = forecast_tails(returns, tau)["quantile"][panel.trading]
    shocked = pd.concat([returns, shock.to_frame().T], ignore_index=True)
    after = forecast_tails(shocked, tau)["quantile"][panel.trading]
    paths = pd.DataFrame([calm + (after - calm) * 0.9**k for k in range(horizon)], ahead)
    total = {"calm": calm * np.sqrt(horizon), "after": -np.sqrt((paths**2).sum())}
    return Aftermath(paths, pd.DataFrame([calm] * horizon, ahead), pd.DataFrame(total))
