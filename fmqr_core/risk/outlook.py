"""What the forecast model expects after the last row: the one source of value at risk."""

import warnings
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from fmqr_core.errors import ConvergenceWarning, InputError
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.risk.fitted import Fitted, can_fit
from fmqr_core.risk.model import State
from fmqr_core.risk.portfolio import checked_weights, lined_up, refuse_gone
from fmqr_core.risk.predictors import trading
from fmqr_core.risk.shape import widths_ahead
from fmqr_core.risk.windows import USUAL_WINDOW, Window
from fmqr_core.solver.arrays import Array, check_share
from fmqr_core.tails import Tail, share_of, tail_of
from fmqr_core.volatility import FEWEST_MOVES, WARM_UP

MEASURES = ("quantile", "shortfall")
LONGEST_HORIZON = 60
NOT_CONVERGED = "The forecast model's fit did not converge, so its figures may be somewhat off."


def forecast_tails(
    data: Panel | pd.DataFrame,
    tau: float = 0.01,
    weights: pd.DataFrame | None = None,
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
    weights : DataFrame, optional
        Portfolios x firms, as shares of value, rebalanced each row, and negative where short.
        They are not rescaled: what is missing from 1 is cash.
    horizon : int
        Forecast the total of this many rows, up to 60.

    Returns
    -------
    DataFrame
        By firm or portfolio, `quantile` and `shortfall` (the mean beyond it), as signed log
        returns in percent. NaN for a firm that no longer trades.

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
        weights = checked_weights(weights, panel.returns.columns)
    return _warned(Outlook.of(panel, tail_of(tau))).tails(share_of(tau), weights, horizon)


@dataclass(frozen=True, eq=False)
class Outlook:
    """One tail's fit on the last rows of `panel`. It answers for any level and portfolio."""

    panel: Panel
    fitted: Fitted

    @classmethod
    def of(cls, panel: Panel, tail: Tail = "lower") -> "Outlook":
        """Fit the model as a walk forward would for the row after the last."""
        rows = len(panel.returns)
        returns = np.pad(panel.returns.to_numpy(), ((0, 1), (0, 0)), constant_values=np.nan)
        dates = _dates(panel)
        later = None if dates is None else dates.append(dates[-1:] + _usual_gap(dates))
        window = Window(returns, max(rows - USUAL_WINDOW, 0), rows, later)
        if not can_fit(window):
            raise InputError(
                f"A forecast needs a firm whose price has changed at least {FEWEST_MOVES} times.",
                "Widen the dates, or load a longer history.",
            )
        return cls(panel, Fitted(window, tail))

    @property
    def cautions(self) -> list[str]:
        """What the user must be told about the fit."""
        return [] if self.fitted.model.converged else [NOT_CONVERGED]

    def tails(
        self, share: float, weights: pd.DataFrame | None = None, horizon: int = 1
    ) -> pd.DataFrame:
        """As `forecast_tails`, for the level that leaves `share` beyond it."""
        firms, horizon = self.panel.returns.columns, _checked(horizon)
        if weights is None:
            table = pd.DataFrame(self.fitted.firms(share, horizon)[:, -1].T, firms, MEASURES)
            return table.loc[self.panel.trading].reindex(firms)
        held = lined_up(weights, firms)
        refuse_gone(self.panel, firms[held.any(axis=0)])
        values = self.fitted.portfolios(held, share, horizon)
        return pd.DataFrame(values[:, -1].T, weights.index, MEASURES)

    def shares(self, weights: pd.Series, horizon: int = 1) -> pd.Series:
        """Each holding's share of the portfolio's risk. They sum to 1, and a hedge's is below 0."""
        firms = self.panel.returns.columns
        values = self.fitted.shares(weights.reindex(firms, fill_value=0.0).to_numpy(), horizon)
        return pd.Series(values, firms)[weights.index]

    def history(self, share: float) -> pd.DataFrame:
        """Each evening's quantiles for the next row, dates x firms, ending with those of `tails`.

        They come from the latest coefficients, so this is a picture and no test.
        """
        fitted, table, returns = self.fitted, self.panel.returns, self.panel.returns.to_numpy()
        widths, _ = fitted.model.widths(State.of(returns, _dates(self.panel)))
        known = trading(returns) & (np.cumsum(~np.isnan(returns), axis=0) >= WARM_UP)
        quantiles = np.where(known, fitted.multiples(share)[0] * widths, np.nan)
        quantiles[-1] = self.tails(share)["quantile"]
        return pd.DataFrame(quantiles, table.index, table.columns)

    def band(self, share: float) -> pd.DataFrame:
        """`history`, with each quantile on the date of the return that it is for."""
        return self.history(share).shift().where(self.panel.returns.notna())


def typical_tail(data: Panel | pd.DataFrame, tau: float = 0.01) -> pd.Series:
    """By date, the median trading firm's quantile in `Outlook.history`."""
    tau = check_share(tau, "tau")
    history = _warned(Outlook.of(as_panel(data), tail_of(tau))).history(share_of(tau))
    return history.median(axis="columns").dropna()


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
    data: Panel | pd.DataFrame,
    shock: pd.Series,
    tau: float = 0.05,
    horizon: int = 10,
    *,
    typical: pd.Series | None = None,
) -> Aftermath:
    """Let `shock` (log returns in percent, by firm) be the next row, and forecast those after.

    Every other firm makes a move of its ordinary size, about its `typical` return or about zero.
    """
    panel, tau, horizon = as_panel(data), check_share(tau, "tau"), _checked(horizon)
    firms, share = panel.returns.columns, share_of(tau)
    if not shock.index.isin(firms).all() or not np.isfinite(shock).all():
        raise InputError("Each shock needs a firm of the panel, and a finite return.")
    fitted = _warned(Outlook.of(panel, tail_of(tau))).fitted
    alive = np.where(firms.isin(panel.trading), 1, np.nan)
    size = alive * pd.DataFrame(fitted.returns[:-1]).abs().ewm(halflife=20).mean().to_numpy()[-1]

    def widths(centre: Array, spread: Array) -> pd.DataFrame:
        up, down = (_widths_after(fitted, centre + way * spread, horizon) for way in (1, -1))
        ahead = pd.RangeIndex(1, horizon + 1, name="ahead")
        return pd.DataFrame(np.sqrt(up * down), ahead, firms)[panel.trading]

    centre = shock.reindex(firms).fillna(0 if typical is None else typical).fillna(0).to_numpy()
    paths = {
        "calm": widths(np.zeros(len(firms)), size),
        "after": widths(centre, np.where(firms.isin(shock.index), 0, size)),
    }
    daily, whole = (fitted.multiples(share, rows)[0] for rows in (1, horizon))
    total = pd.DataFrame({name: whole * np.sqrt((one**2).sum()) for name, one in paths.items()})
    return Aftermath(daily * paths["after"], daily * paths["calm"], total)


def _widths_after(fitted: Fitted, row: Array, horizon: int) -> Array:
    """Rows ahead x firms, had the row after the last been `row`."""
    state = State.of(np.vstack([fitted.returns[:-1], row]), fitted.dates)
    return np.array([one[-1] for one in widths_ahead(*fitted.model.widths(state), horizon)])


def _dates(panel: Panel) -> pd.DatetimeIndex | None:
    return panel.returns.index if isinstance(panel.returns.index, pd.DatetimeIndex) else None


def _usual_gap(dates: pd.DatetimeIndex) -> pd.Timedelta:
    return dates.diff().median() if len(dates) > 1 else pd.Timedelta(days=1)


def _checked(horizon: int) -> int:
    if not isinstance(horizon, Integral) or not 1 <= horizon <= LONGEST_HORIZON:
        raise InputError(f"horizon must be 1 to {LONGEST_HORIZON} rows; got {horizon}.")
    return horizon


def _warned(outlook: Outlook) -> Outlook:
    for caution in outlook.cautions:
        warnings.warn(caution, ConvergenceWarning, 3)
    return outlook
