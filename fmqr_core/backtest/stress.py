"""The stress test on past shock days, each from earlier rows alone, beside pairwise CoVaR."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.measures.market import quantile_slopes
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.panel.wording import counted
from fmqr_core.parallel import parallel_map
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.links import WINDOW
from fmqr_core.risk.stress import stress
from fmqr_core.risk.stress_model import LEVEL, fit_stress
from fmqr_core.solver.arrays import check_share
from fmqr_core.solver.loss import check_loss
from fmqr_core.tails import beyond, tail_of

METHODS = ("stress", "covar", "calm")
FALL = 2.5
"""A shock is a fall by more than this many of the firm's EWMA (0.94) volatilities."""

SHOCKS, FIRMS = 120, 25
FEWEST_TRAINING, FEWEST_SHOCKS = 100, 5


@dataclass(frozen=True, eq=False)
class StressBacktest:
    """`cases` has a row for each shock and other firm, with returns in log percent.

    Its columns are date, sender, size (the fall, in volatilities), firm, actual, and the `tau`
    quantile by each of METHODS. Each was made from at most `window` earlier rows.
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
        """By method: the mean check `loss`, that `relative` to CoVaR's, the share `breached`."""
        loss = self.losses.mean()
        return pd.DataFrame(
            {"loss": loss, "relative": loss / loss["covar"], "breached": self.breaches.mean()}
        )

    def interval(self) -> tuple[float, float]:
        """A 90% interval of the loss relative to CoVaR's, by resampling whole days."""
        days = self.losses.groupby(self.cases["date"]).sum()[["stress", "covar"]].to_numpy()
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
    """Draw up to 25 firms and 120 of their shocks, and predict the others' tails those days."""
    tau, panel, rng = check_share(tau, "tau"), as_panel(data), np.random.default_rng(seed)
    window = min(WINDOW, len(panel.returns) // 2)
    returns = panel.returns.loc[:, (panel.returns.abs() > 0).sum() >= window / 2]
    if window < FEWEST_TRAINING or returns.shape[1] < 2:
        raise InputError(
            f"Back-testing the stress test needs two firms and "
            f"{counted(2 * FEWEST_TRAINING, panel.period)}.",
            "Load more, or widen the dates.",
        )
    returns = returns.iloc[:, np.sort(rng.permutation(returns.shape[1])[:FIRMS])]
    sizes = (-returns / np.sqrt((returns**2).ewm(alpha=0.06).mean().shift())).to_numpy()
    moved = returns.abs() > 0
    seasoned = moved.rolling(window).sum().shift() >= window / 2
    able = (seasoned & moved.shift(fill_value=False) & returns.notna()).to_numpy()
    shocks = np.argwhere((sizes > FALL) & able & (able.sum(axis=1) > 1)[:, None])
    if len(shocks) < FEWEST_SHOCKS:
        raise InputError(
            f"After the first {counted(window, panel.period)}, these firms had "
            f"{counted(len(shocks), 'shock')}, and a back-test needs {FEWEST_SHOCKS}.",
            "Load a longer history, or more firms.",
        )
    tasks = [
        (returns.iloc[row - window : row + 1], firm, sizes[row, firm], tau)
        for row, firm in shocks[np.sort(rng.permutation(len(shocks))[:SHOCKS])]
    ]
    results = parallel_map(
        _one_shock,
        tasks,
        workers=workers,
        scheduler=scheduler,
        progress=progress,
        activity="Replaying past shocks",
    )
    cases, converged = zip(*results, strict=True)
    return StressBacktest(pd.concat(cases, ignore_index=True), tau, window, all(converged))


def pairwise_covar(past: pd.DataFrame, sender: pd.Series, shock: float, tau: float) -> pd.Series:
    """By firm: its quantile regression on the `sender`'s raw return, read off at `shock`."""
    x = np.tile(sender.to_numpy(), (past.shape[1], 1))
    slopes = quantile_slopes(x, past.to_numpy().T, tau)
    return (past - x.T * slopes).quantile(tau, interpolation="lower") + slopes * shock


def _one_shock(
    rows: pd.DataFrame, place: int, size: float, tau: float
) -> tuple[pd.DataFrame, bool]:
    past, actual, sender = Panel(rows.iloc[:-1]), rows.iloc[-1], rows.columns[place]
    model = fit_stress(past, tau)
    others = stress(past, model, {sender: actual[sender]}).others
    # CoVaR has nothing to say of a firm that has hardly traded.
    others = others[past.returns[others.index].count() >= len(rows) / 4]
    cases = {
        "date": rows.index[-1],
        "sender": [sender] * len(others),
        "size": size,
        "firm": others.index,
        "actual": actual[others.index],
        "stress": others["quantile"],
        "covar": pairwise_covar(past.returns[others.index], rows[sender][:-1], actual[sender], tau),
        "calm": others["calm"],
    }
    return pd.DataFrame(cases).dropna(), model.converged
