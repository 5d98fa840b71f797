"""The stress test on past shock days, each from earlier rows alone, beside CoVaR."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.refitting import solve_each
from fmqr_core.measures.market import quantile_slopes
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.panel.wording import counted
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.senders import Senders
from fmqr_core.risk.shocks import Target
from fmqr_core.risk.state import RiskState, Window
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE, StressModel
from fmqr_core.risk.windows import Schedule
from fmqr_core.solver.arrays import Array, Indices, check_share
from fmqr_core.solver.loss import check_loss
from fmqr_core.tails import beyond, tail_of

METHODS = ("stress", "filtered", "covar", "calm")
FALL = 2.5
"""A shock is a fall by more than this many of the firm's EWMA (0.94) volatilities."""

SHOCKS, FIRMS = 120, 25  # a few seconds' work
FEWEST_TRAINING, FEWEST_SHOCKS = 100, 5


@dataclass(frozen=True, eq=False)
class StressBacktest:
    """The stress test's record, and its rivals'.

    Attributes
    ----------
    cases : DataFrame
        A row for each shock and other firm: `date`, `sender`, `size` (the fall, in volatilities),
        `firm`, and in log percent the `actual` return and each method's quantile: `stress`,
        `filtered` CoVaR, plain `covar`, and `calm`, which ignores the shock.
    tau, window, converged
        The level, the rows that each fit learnt from, and whether all were solved exactly.
    """

    cases: pd.DataFrame
    tau: float
    window: int
    converged: bool

    @property
    def losses(self) -> pd.DataFrame:
        """Cases x METHODS: the check loss."""
        return check_loss(self.cases[list(METHODS)].rsub(self.cases["actual"], axis=0), self.tau)

    @property
    def breaches(self) -> pd.DataFrame:
        """Cases x METHODS: whether the return went beyond the quantile."""
        actual, tail = self.cases["actual"], tail_of(self.tau)
        return pd.DataFrame({name: beyond(actual, self.cases[name], tail) for name in METHODS})

    @property
    def scores(self) -> pd.DataFrame:
        """By method: the mean check `loss`, that `relative` to filtered CoVaR's, and `breached`."""
        loss = self.losses.mean()
        return pd.DataFrame(
            {"loss": loss, "relative": loss / loss["filtered"], "breached": self.breaches.mean()}
        )

    def interval(self) -> tuple[float, float]:
        """A 90% interval of the loss relative to filtered CoVaR's, by resampling whole days."""
        days = self.losses.groupby(self.cases["date"]).sum()[["stress", "filtered"]].to_numpy()
        ours, theirs = np.random.default_rng(0).choice(days, (1000, len(days))).sum(axis=1).T
        low, high = np.quantile(ours / theirs, [0.05, 0.95])
        return float(low), float(high)


def backtest_stress(
    data: Panel | pd.DataFrame,
    tau: float = LEVEL,
    *,
    seed: int = 0,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> StressBacktest:
    """Draw up to 25 firms and 120 of their shocks, and predict the others' tails on those days.

    A shock is a fall by over 2.5 volatilities. Each prediction knows it and earlier rows alone.

    Parameters
    ----------
    data, tau, progress
        As for `stress_test`. It needs 200 rows.
    seed : int
        Of the draw.
    workers, scheduler : optional
        As for `walk_forward`.

    Returns
    -------
    StressBacktest
        With `cases`, and `scores` by method.

    Examples
    --------
    >>> test = fq.backtest_stress(fq.load_dataset("demo").returns.iloc[:400, :5])
    >>> list(test.scores)
    ['loss', 'relative', 'breached']
    """
    tau, panel, rng = check_share(tau, "tau"), as_panel(data), np.random.default_rng(seed)
    schedule = Schedule.usual(max(len(panel.returns), FEWEST_TRAINING))
    window = schedule.start
    returns = panel.returns.loc[:, (panel.returns.abs() > 0).sum() >= window / 2]
    if window < FEWEST_TRAINING or returns.shape[1] < 2:
        raise InputError(
            f"Back-testing the stress test needs two firms and "
            f"{counted(2 * FEWEST_TRAINING, panel.period)}.",
            "Load more, or widen the dates.",
        )
    returns = returns.iloc[:, np.sort(rng.permutation(returns.shape[1])[:FIRMS])]
    moved, state = returns.abs() > 0, RiskState(returns)
    seasoned = moved.rolling(window).sum().shift() >= window / 2
    able = (seasoned & moved.shift(fill_value=False) & returns.notna()).to_numpy()
    falls = -returns.to_numpy() / _ewma_volatility(returns)
    shocks = np.argwhere((falls > FALL) & able & (able.sum(axis=1) > 1)[:, None])
    if len(shocks) < FEWEST_SHOCKS:
        raise InputError(
            f"After the first {counted(window, panel.period)}, these firms had "
            f"{counted(len(shocks), 'shock')}, and a back-test needs {FEWEST_SHOCKS}.",
            "Load a longer history, or more firms.",
        )
    reading = partial(_cases, shocks[np.sort(rng.permutation(len(shocks))[:SHOCKS])], tau)
    found = schedule.walk(state, reading, "Replaying past shocks", progress, workers, scheduler)
    cases, converged = zip(*(one for some in found for one in some), strict=True)
    return StressBacktest(pd.concat(cases, ignore_index=True), tau, window, all(converged))


def pairwise_covar(past: Array, sender: Array, shock: float, tau: float) -> Array:
    """By column of `past`: its quantile regression on the `sender`, read off at `shock`."""
    slopes = quantile_slopes(np.tile(sender, (past.shape[1], 1)), past.T, tau)
    constants = np.nanquantile(past - np.outer(sender, slopes), tau, axis=0, method="lower")
    return constants + slopes * shock


def filtered_covar(past: Array, sender: Array, shock: float, tau: float) -> Array:
    """The same of returns over their volatility, capped at 10, with a slope for each sign.

    All firms are solved at once by Hunter and Lange's reweighted least squares, which for three
    coefficients is several times faster than our exact solver.
    """
    x, known = np.nan_to_num(np.append(sender, shock)).clip(-10, 10), ~np.isnan(past.T + sender)
    X, Y = np.column_stack([x**0, x.clip(max=0), x.clip(0)]), np.nan_to_num(past.T).clip(-10, 10)
    X, at, weights = X[:-1], X[-1], known.astype(float)
    squares = np.einsum("ti,tj->tij", X, X).reshape(len(X), -1)
    for _ in range(100):
        gram, moments = weights @ squares, (weights * Y + (2 * tau - 1) * known) @ X
        coef = solve_each(gram.reshape(-1, 3, 3), moments, ridge=1e-9)
        weights = known / (np.abs(Y - coef @ X.T) + 1e-4)
    return coef @ at


def _ewma_volatility(returns: pd.DataFrame) -> Array:
    """RiskMetrics', as known the row before. It belongs to the test and the rival, not to us."""
    return np.sqrt((returns**2).ewm(alpha=0.06).mean().shift().replace(0, np.nan)).to_numpy()


def _cases(shocks: Indices, tau: float, window: Window) -> list[tuple[pd.DataFrame, bool]]:
    """For each of `shocks` (row, firm) in the window: its cases, and whether the fit converged."""
    table, returns, found = window.state.table, window.returns, []
    scale = _ewma_volatility(table[: window.stop])
    z = returns / scale
    for row, sender in shocks[(window.start <= shocks[:, 0]) & (shocks[:, 0] < window.stop)]:
        model, name = StressModel(window, row - 1, tau, MULTIPLE), table.columns[sender]
        shock = {Target("firm", name, "", pd.Index([name]), table[name]): returns[row, sender]}
        ours = Senders(model, shock).followers(model).reindex(table.columns)
        past = slice(row - len(window.training), row)
        # CoVaR has nothing to say of a firm that has hardly traded.
        seen = np.isfinite(z[past] + z[past, [sender]]).mean(axis=0) >= 0.25
        firms = np.flatnonzero(seen & (np.arange(len(seen)) != sender))
        plain, filtered = (
            covar(values[past, firms], values[past, sender], values[row, sender], tau)
            for covar, values in ((pairwise_covar, returns), (filtered_covar, z))
        )
        cases = {
            "date": table.index[row],
            "sender": [name] * len(firms),
            "size": -z[row, sender],
            "firm": table.columns[firms],
            "actual": returns[row, firms],
            "stress": ours["quantile"].iloc[firms],
            "filtered": filtered * scale[row, firms],
            "covar": plain,
            "calm": ours["calm"].iloc[firms],
        }
        found.append((pd.DataFrame(cases).dropna(), model.converged))
    return found
