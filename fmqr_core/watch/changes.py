"""What happened to the firms, the drivers and a portfolio since an earlier evening."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError, Message
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, quoted
from fmqr_core.risk import exposure
from fmqr_core.risk.forecast import Forecast
from fmqr_core.risk.outlook import NOT_CONVERGED, Outlook
from fmqr_core.risk.portfolio import Portfolio, lined_up
from fmqr_core.risk.ranking import links
from fmqr_core.risk.state import RiskState
from fmqr_core.units import ordinary
from fmqr_core.volatility import standardised, volatility
from fmqr_core.watch.alerts import LEVEL, Alert, Span, firm_alerts, groups_of, ranks

DRIVER_MOVE = 4.0
"""Volatilities. A yield or an index moves so far about once a year."""

# Weekdays after which the next row is overdue: its own span, and two for holidays and delivery.
_OVERDUE = {"day": 3, "week": 8, "month": 26}


@dataclass(frozen=True, eq=False)
class PortfolioChange:
    """In ordinary percent: `returns` and `forecasts` by row, and the `risk` then and now."""

    portfolio: Portfolio
    returns: np.ndarray
    forecasts: np.ndarray
    risk: tuple[float, float]

    @property
    def total(self) -> float:
        """Its return over all the rows, with today's weights held on each."""
        return float(100 * (np.prod(1 + np.maximum(self.returns, -100) / 100) - 1))


@dataclass(frozen=True, eq=False)
class Changes:
    """Since the evening of `dates[0]`; the others are those of the `span`'s rows.

    `drivers` has, for each that moved far, its `move`, that move's `date`, and its `size` in
    volatilities.
    """

    panel: Panel
    dates: pd.Index
    span: Span
    alerts: list[Alert]
    drivers: pd.DataFrame
    held: PortfolioChange | None
    cautions: list[str]


def changes(
    panel: Panel, since: date | str | None = None, portfolio: Portfolio | None = None
) -> Changes:
    """Each return is set against the forecast of the evening before, as fitted on `since`."""
    state, last = RiskState.of(panel), len(panel.returns) - 1
    then, outlook = _row_of(panel, since), Outlook.of(panel)
    if not (window := replace(state.after(then), stop=last + 1)).can_fit:
        cause = "Too few prices had changed by the earlier date for a forecast to compare with."
        raise InputError(cause, "Choose a later date, or load a longer history.")
    earlier = Forecast(window)
    forecasts = np.where(state.trading[then:last], earlier.firms(LEVEL)[0], np.nan)
    risk = -np.array([forecasts[0], outlook.tails(LEVEL)["quantile"]])
    shortfalls = [earlier.firms(exposure.LEVEL)[1, 0], outlook.tails(exposure.LEVEL)["shortfall"]]
    losses = -np.array(shortfalls) * links(state, np.array([then, last]))
    span = Span(state.observed[then + 1 :], forecasts, risk, ranks(losses))

    held = None
    if portfolio is not None:
        weights = lined_up(portfolio.table, panel.returns.columns)
        bounds = earlier.portfolios(weights, LEVEL)[0, :, 0]
        now = outlook.percent(LEVEL, portfolio.table)["quantile"].iloc[0]
        returns = np.nan_to_num(ordinary(span.returns)) @ weights[0]
        held = PortfolioChange(portfolio, returns, bounds, (-bounds[0], -now))
    cautions = [NOT_CONVERGED] * (not window.converged or bool(outlook.cautions))
    alerts, dates = firm_alerts(span, groups_of(panel)), panel.returns.index[then:]
    return Changes(panel, dates, span, alerts, _far_moves(panel, then), held, cautions)


def driver_sizes(panel: Panel) -> pd.DataFrame:
    """Dates x drivers: the size of each move, in volatilities as known the row before."""
    moves = pd.DataFrame(panel.drivers, panel.returns.index)
    if moves.empty:
        return moves
    z = standardised(values := moves.to_numpy(float), volatility(values))
    return pd.DataFrame(np.abs(z), moves.index, moves.columns)


def staleness(panel: Panel, today: date) -> list[Message]:
    """A caution, if by `today` a newer row than the panel's last is overdue."""
    if not isinstance(last := panel.returns.index[-1], pd.Timestamp):
        return []
    if np.busday_count(last.date(), today) < _OVERDUE[panel.period]:
        return []
    age = counted((today - last.date()).days, "day")
    cause = f"The data are stale: they end on {last.day} {last:%b %Y}, {age} ago."
    return [Message(cause, "Bring them up to date.", key="stale")]


def _row_of(panel: Panel, since: date | str | None) -> int:
    dates, fewest = panel.returns.index, exposure.FEWEST_ROWS[panel.period]
    row = len(dates) - 2
    if since is not None:
        try:
            evening = pd.Timestamp(since).tz_localize(None).normalize() + pd.Timedelta(days=1)
            row = int(dates.searchsorted(evening)) - 1 if dates[0] < evening else -1
        except (AttributeError, TypeError, ValueError):
            cause = f"{quoted(since)} is no date of these data."
            raise InputError(cause, "Write it as 2008-09-05.") from None
        if row == len(dates) - 1:
            cause = f"The data end on {dates[-1]:%Y-%m-%d}, so nothing is known after {since}."
            raise InputError(cause, "Choose an earlier date to compare with.")
    if row + 1 < fewest:
        raise InputError(
            f"To say what changed takes {counted(fewest, panel.period)} of returns before the "
            f"earlier date, and there are {max(row + 1, 0)}.",
            "Choose a later date, or load a longer history.",
        )
    return row


def _far_moves(panel: Panel, then: int) -> pd.DataFrame:
    sizes = driver_sizes(panel).iloc[then + 1 :]
    far = sizes.loc[:, sizes.max() >= DRIVER_MOVE]
    moves = pd.DataFrame(panel.drivers)
    rows = {name: (moves[name][one.idxmax()], one.idxmax(), one.max()) for name, one in far.items()}
    table = pd.DataFrame.from_dict(rows, "index", columns=["move", "date", "size"])
    return table.sort_values("size", ascending=False)
