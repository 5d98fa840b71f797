"""What a past period would do to today's holdings, bought at its start and held to its end."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.checks import checked_day
from fmqr_core.panel.crises import Crisis, crises, known_crises
from fmqr_core.panel.panel import ROWS_A_YEAR, ROWS_UNTIL_GONE, Panel, as_panel
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.risk.portfolio import Weights, as_portfolio, as_weights, weights_for
from fmqr_core.risk.state import USUAL_WINDOW
from fmqr_core.solver.arrays import Array
from fmqr_core.units import as_log_return, ordinary

_RIDGE = 0.3  # times one peer's sum of squares: less gains little, and trusts a short history


@dataclass(frozen=True, eq=False)
class Replay:
    """`firms` is dates x firms: the log return in percent since the close before the first date.

    `estimated` marks the firms that were not listed then. `weights` is portfolios x firms.
    """

    firms: pd.DataFrame
    estimated: pd.Series
    weights: pd.DataFrame | None = None

    @property
    def path(self) -> pd.DataFrame:
        """`firms`, or with weights the same by portfolio. A loss of all or more counts as RUIN."""
        return self.firms if self.weights is None else as_log_return(self.percent)

    @property
    def percent(self) -> pd.DataFrame:
        """`path` in ordinary percent, in which a short position can lose more than all."""
        grown = ordinary(self.firms)
        return grown if self.weights is None else grown[self.weights.columns] @ self.weights.T

    def summary(self) -> pd.DataFrame:
        """By column of `path`, in log percent: `total`, `worst_day` and `deepest_fall`.

        `worst_date` is that day, and `estimated` the share of the gross value that is estimated.
        """
        value = 1 + self.percent / 100
        before = value.shift(fill_value=1.0)
        daily = 100 * (value / before.where(before > 0) - 1)
        fall = 100 * (value / value.cummax().clip(lower=1) - 1).min()
        figures = {"total": self.percent.iloc[-1], "worst_day": daily.min(), "deepest_fall": fall}
        share = self.estimated.astype(float)
        if self.weights is not None:
            gross = self.weights.abs()
            share = gross @ share[gross.columns] / gross.sum(axis="columns")
        table = as_log_return(pd.DataFrame(figures))
        return table.assign(worst_date=daily.idxmin(), estimated=share)


def replay(
    data: Panel | pd.DataFrame, start: date | str, end: date | str, weights: Weights | None = None
) -> Replay:
    """Replay the real returns between two dates, on each firm or on portfolios bought and held.

    A firm that was not listed then is estimated from those that were. One that stopped trading
    meanwhile stays at its last price.

    Parameters
    ----------
    data : Panel or DataFrame
        Log returns in percent, by date.
    start, end : date or str
        The first and the last date whose return counts. Both must lie within the data.
    weights : DataFrame, Series or Holdings, optional
        Shares of the value at the start, negative where short. The rest is cash.

    Returns
    -------
    Replay
        `path` is dates x firms or portfolios: the log return in percent since the close before
        `start`. `estimated` says by firm whether its path is an estimate. `summary()` gives each
        column's total, worst day and deepest fall.

    Examples
    --------
    >>> panel = fq.load_dataset("demo")
    >>> weights = pd.Series({"Demo Bank 01": 1.3, "Demo Insurer 01": -0.3})
    >>> fq.replay(panel, "2017-03-01", "2017-03-31", weights).path.shape
    (23, 1)
    """
    panel = as_panel(data)
    rows, values = _rows(panel, start, end), panel.returns.to_numpy()
    returns, absent = values[rows].copy(), _absent(panel, rows)
    if (unlisted := np.asarray(absent.any(axis=0))).all():
        raise InputError(f"No firm was listed on {start}.", "Choose a later period.")
    returns[absent] = _estimates(values, rows, unlisted)[absent]
    firms = panel.returns.columns
    return Replay(
        pd.DataFrame(np.nancumsum(returns, axis=0), panel.returns.index[rows], firms),
        pd.Series(unlisted, firms, name="estimated"),
        None if weights is None else as_weights(weights, panel),
    )


def replay_crises(data: Panel | pd.DataFrame, weights: Weights | None = None) -> pd.DataFrame:
    """Every named crisis within the data, side by side, for one portfolio.

    Parameters
    ----------
    data : Panel or DataFrame
        Log returns in percent, by date.
    weights : DataFrame, Series or Holdings, optional
        One portfolio, bought at the start of each crisis. By default equal weights.

    Returns
    -------
    DataFrame
        By crisis: its `start` and `end` as far as the data reach, whether that is the `whole` of
        it, the columns of `Replay.summary`, and the `costliest` firm.

    Examples
    --------
    >>> list(fq.replay_crises(fq.load_dataset("demo"))["total"] < 0)
    [True, True]
    """
    panel = as_panel(data)
    _dates(panel)
    held = (weights_for(panel) if weights is None else as_portfolio(weights, panel)).weights
    found, known = {}, known_crises(simulated=panel.simulated)
    for crisis in crises(panel):
        one = replay(panel, crisis.start, crisis.end, held)
        cost = ordinary(one.firms.iloc[-1][held.index]) * held
        dates = {"start": crisis.start, "end": crisis.end, "whole": crisis in known}
        found[crisis.name] = {**dates, **one.summary().iloc[0], "costliest": cost.idxmin()}
    return pd.DataFrame.from_dict(found, orient="index").rename_axis("crisis")


def period_named(panel: Panel, text: str) -> Crisis:
    """What people write: a crisis by its name or a year of it, or two dates as FIRST/LAST.

    A crisis that the data hold in part is cut to them.
    """
    if both := re.fullmatch(r"\s*(\d{4}-\d\d-\d\d)\s*(?:/|\.\.|to)\s*(\d{4}-\d\d-\d\d)\s*", text):
        return Crisis("", *map(checked_day, both.groups()))
    known, words = known_crises(simulated=panel.simulated), text.strip().casefold()
    meant = [
        one
        for one in known
        if words in one.name.casefold()
        or words in map(str, range(one.start.year, one.end.year + 1))
    ]
    if len(meant) != 1:
        raise InputError(
            f"{quoted(text)} names no one crisis.",
            f"Choose from: {listed((one.name for one in meant or known), 12)}. Or give two dates, "
            "as 2008-09-01/2008-12-31.",
        )
    return next((one for one in crises(panel) if one.name == meant[0].name), meant[0])


def _dates(panel: Panel) -> pd.DatetimeIndex:
    if not isinstance(panel.returns.index, pd.DatetimeIndex):
        raise InputError("A replay needs returns that have dates.", "Label the rows by date.")
    return panel.returns.index.normalize()


def _rows(panel: Panel, start: date | str, end: date | str) -> slice:
    """Those from `start` to `end`. No other period is ever put in the place of the one asked."""
    dates, first, last = _dates(panel), checked_day(start), checked_day(end)
    if first > last:
        raise InputError(f"The period begins on {first:%Y-%m-%d}, after its end.", "Swap the two.")
    if np.busday_count(dates[-1].date(), last.date() + pd.Timedelta(days=1)) > 1:
        raise InputError(
            f"The period ends on {last:%Y-%m-%d}, after the last date in use, "
            f"{dates[-1]:%Y-%m-%d}.",
            "End it earlier, or move the as-of date if the data reach further.",
            key="after",
        )
    # The first row's return runs from the close before it, which may lie beyond a long weekend.
    if (dates[0] - first).days > 3 + 365 // ROWS_A_YEAR[panel.period]:
        raise InputError(
            f"The period begins on {first:%Y-%m-%d}, before the first date in use, "
            f"{dates[0]:%Y-%m-%d}.",
            "Begin it later, or load a longer history.",
        )
    rows = slice(dates.searchsorted(first), dates.searchsorted(last, "right"))
    if rows.start == rows.stop:
        raise InputError(
            f"There are no returns from {first:%Y-%m-%d} to {last:%Y-%m-%d}.", "Widen the period."
        )
    return rows


def _absent(panel: Panel, rows: slice) -> np.ndarray:
    """`rows` x firms: the period's start falls in a gap that is too long to be a holiday."""
    missing, longest = np.isnan(panel.returns.to_numpy()), ROWS_UNTIL_GONE[panel.period]
    ahead = np.logical_and.accumulate(missing[rows.start :], axis=0)
    behind = np.logical_and.accumulate(missing[: rows.start][::-1][:longest], axis=0)
    return ahead[: rows.stop - rows.start] & (ahead.sum(axis=0) + behind.sum(axis=0) >= longest)


def _estimates(returns: Array, rows: slice, unlisted: np.ndarray) -> Array:
    """`rows` x firms: for the `unlisted`, a mix of their peers' returns, and NaN for the others.

    The mix is the peers' mean, plus a ridge regression of what that leaves on each peer, fitted
    on the firm's own rows that lie nearest to the period.
    """
    estimates = np.full(returns[rows].shape, np.nan)
    if not unlisted.any():
        return estimates
    peers = returns[:, ~unlisted]
    count = np.isfinite(peers).sum(axis=1, keepdims=True)
    mean = np.nansum(peers, axis=1, keepdims=True) / count.clip(1)
    peers = np.where(np.isnan(peers), mean, peers)
    nearest = np.argsort(np.abs(np.arange(len(returns)) - rows.start), kind="stable")
    for firm in np.flatnonzero(unlisted):
        known = nearest[np.isfinite(returns[nearest, firm]) & (count[nearest, 0] > 0)]
        known = known[:USUAL_WINDOW]
        X, left = peers[known], returns[known, firm] - mean[known, 0]
        gram = X.T @ X
        # Few rows count for little: the penalty is that of a full window, however many there are.
        ridge = _RIDGE * np.trace(gram) / len(gram) * USUAL_WINDOW / max(len(known), 1) + 1e-9
        mix = np.linalg.solve(gram + ridge * np.eye(len(gram)), X.T @ left)
        estimates[:, firm] = mean[rows, 0] + peers[rows] @ mix
    return estimates
