"""What the forecast model expects after the last row: the one source of value at risk."""

import warnings
from dataclasses import dataclass
from numbers import Integral

import pandas as pd

from fmqr_core.errors import ConvergenceWarning, InputError
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.panel.wording import listed
from fmqr_core.risk.forecast import Forecast
from fmqr_core.risk.portfolio import Weights, as_weights, lined_up, refuse_gone
from fmqr_core.risk.state import RiskState, Window
from fmqr_core.solver.arrays import Array, check_share
from fmqr_core.tails import OUTWARD, Tail, level_of, share_of, tail_of
from fmqr_core.units import RUIN, as_log_return
from fmqr_core.volatility import FEWEST_MOVES, WARM_UP

MEASURES = ("quantile", "shortfall")
LONGEST_HORIZON = 60
NOT_CONVERGED = "The forecast model's fit did not converge, so its figures may be somewhat off."


def forecast_tails(
    data: Panel | pd.DataFrame,
    tau: float = 0.01,
    weights: Weights | None = None,
    *,
    horizon: int = 1,
) -> pd.DataFrame:
    """Value at risk and expected shortfall of the row after the last, by firm or portfolio.

    Parameters
    ----------
    data : Panel or DataFrame
        Log returns in percent. The model is fitted on the last 1,250 rows.
    tau : float
        The quantile level; above 0.5 it is an upper tail. No two levels cross.
    weights : DataFrame, Series or Holdings, optional
        Portfolios x firms, as shares of value, rebalanced each row, and negative where short.
        They are not rescaled: what is missing from 1 is cash.
    horizon : int
        Forecast the total of this many rows, up to 60.

    Returns
    -------
    DataFrame
        By firm or portfolio, `quantile` and `shortfall` (the mean beyond it), as signed log
        returns in percent. NaN for a firm that no longer trades. A loss of the whole value or
        more has no log return: it is given as 99.99%, with a warning.

    Examples
    --------
    >>> returns = fq.load_dataset("demo").returns.iloc[:, :4]
    >>> weights = pd.DataFrame(0.25, ["Equal"], returns.columns)
    >>> quantile, shortfall = fq.forecast_tails(returns, 0.01, weights).loc["Equal"]
    >>> shortfall < quantile < 0
    True
    """
    panel, tau = as_panel(data), check_share(tau, "tau")
    if weights is not None:
        weights = as_weights(weights, panel)
    outlook = Outlook.of(panel, tail_of(tau))
    tails = outlook.tails(share_of(tau), weights, horizon)
    warn_unless_settled(outlook.forecast.window)
    if weights is not None and (ruined := tails["shortfall"] <= as_log_return(RUIN)).any():
        message = f"More than the whole value can be lost by: {listed(tails.index[ruined])}."
        warnings.warn(f"{message} That is given as a loss of {-RUIN}%.", stacklevel=2)
    return tails


def risk_contributions(
    data: Panel | pd.DataFrame, weights: Weights, tau: float = 0.01, *, horizon: int = 1
) -> pd.DataFrame:
    """Each holding's share of a portfolio's value at risk, by Euler's rule.

    Parameters
    ----------
    data, weights, tau, horizon
        As for `forecast_tails`.

    Returns
    -------
    DataFrame
        Portfolios x firms, as `weights` is. Each row sums to 1, and a hedge's share is negative.

    Examples
    --------
    >>> returns = fq.load_dataset("demo").returns.iloc[:, :4]
    >>> shares = fq.risk_contributions(returns, pd.Series(0.25, returns.columns))
    >>> shares.shape, round(float(shares.sum(axis=None)), 6)
    ((1, 4), 1.0)
    """
    panel, tau = as_panel(data), check_share(tau, "tau")
    weights, outlook = as_weights(weights, panel), Outlook.of(panel, tail_of(tau))
    shares = weights.apply(outlook.shares, axis="columns", args=(horizon, share_of(tau)))
    warn_unless_settled(outlook.forecast.window)
    return shares


@dataclass(frozen=True, eq=False)
class Outlook:
    """One `side` of the row after the last of `panel`, for any level and portfolio."""

    panel: Panel
    forecast: Forecast
    side: Tail = "lower"

    @classmethod
    def of(cls, panel: Panel, side: Tail = "lower") -> "Outlook":
        """Fit the model as a walk forward would for the row after the last."""
        window = RiskState.of(panel).latest
        if not window.can_fit:
            raise InputError(
                f"A forecast needs a firm whose price has changed at least {FEWEST_MOVES} times.",
                "Widen the dates, or load a longer history.",
            )
        window.tail(side)
        return cls(panel, Forecast(window), side)

    @property
    def cautions(self) -> list[str]:
        """What the user must be told about the fit."""
        return [] if self.forecast.window.converged else [NOT_CONVERGED]

    def tails(
        self, share: float, weights: pd.DataFrame | None = None, horizon: int = 1
    ) -> pd.DataFrame:
        """As `forecast_tails`, for the level that leaves `share` beyond it."""
        if weights is not None:
            return as_log_return(self.percent(share, weights, horizon))
        values = self.forecast.firms(level_of(self.side, share), _checked(horizon))[:, -1]
        table = pd.DataFrame(values.T, self.panel.returns.columns, MEASURES)
        return table.loc[self.panel.trading].reindex(table.index)

    def percent(self, share: float, weights: pd.DataFrame, horizon: int = 1) -> pd.DataFrame:
        """The portfolios' `tails` in ordinary percent, where a loss may pass 100."""
        tau = level_of(self.side, share)
        values = self.forecast.portfolios(self._held(weights), tau, _checked(horizon))
        return pd.DataFrame(values[:, -1].T, weights.index, MEASURES)

    def shares(self, weights: pd.Series, horizon: int = 1, share: float = 0.01) -> pd.Series:
        """Each holding's share of the portfolio's quantile. They sum to 1; a hedge's is below 0."""
        held = -OUTWARD[self.side] * self._held(weights.to_frame().T)[0]
        parts = self.forecast.parts(held, share, _checked(horizon))[0, -1]
        shares = pd.Series(parts / parts.sum(), self.panel.returns.columns[held != 0])
        return shares.reindex(weights.index, fill_value=0.0)

    def band(self, share: float) -> pd.DataFrame:
        """Dates x firms: the quantile for each return, from the evening before.

        It comes from the latest coefficients, so this is a picture and no test.
        """
        returns, tail = self.panel.returns, self.forecast.window.tail(self.side)
        band = pd.DataFrame(tail.multiples(share)[0] * tail.width, returns.index, returns.columns)
        known = self.forecast.window.state.trading & (returns.notna().cumsum() >= WARM_UP)
        return band.where(known).shift().where(returns.notna())

    def _held(self, weights: pd.DataFrame) -> Array:
        held = lined_up(weights, self.panel.returns.columns)
        refuse_gone(self.panel, self.panel.returns.columns[held.any(axis=0)])
        return held


def _checked(horizon: int) -> int:
    if not isinstance(horizon, Integral) or not 1 <= horizon <= LONGEST_HORIZON:
        raise InputError(f"horizon must be 1 to {LONGEST_HORIZON} rows; got {horizon}.")
    return horizon


def warn_unless_settled(window: Window) -> None:
    """Warn the caller's caller if one of the window's fits did not converge."""
    if not window.converged:
        warnings.warn(NOT_CONVERGED, ConvergenceWarning, 3)
