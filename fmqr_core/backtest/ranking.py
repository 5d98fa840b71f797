"""The ranking's back-test: did it foretell the losses of the next bad day, or of the next year?"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.design import lagged_design
from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.measures import market
from fmqr_core.measures.standard import WINDOW
from fmqr_core.panel.panel import ROWS_A_YEAR, Panel, as_panel
from fmqr_core.panel.wording import counted
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.exposure import LEVEL, checked_horizon, exposure_history, exposure_on
from fmqr_core.risk.state import RiskState, Window
from fmqr_core.risk.windows import Schedule
from fmqr_core.solver.arrays import Array, Mask
from fmqr_core.solver.exact import fit

Rival = Callable[[Array, str], Array]
"""From a window's returns (rows x firms) and their period, a score by firm. Larger is riskier."""

_Test = tuple[pd.Series, Array, Array]  # scores by method; expected and realised loss by firm

OURS = "Ranking"
HORIZON = ROWS_A_YEAR | {"month": 36}
"""The rows that a ranking is judged on. A year of months has no worst 5%."""

HORIZONS_A_WINDOW = 3
FEWEST_FIRMS = 4


def beta(returns: Array, period: str, rows: int = 1) -> Array:
    """Beta to the firms' mean, from returns summed over `rows`."""
    recent = _summed(returns, rows)[-WINDOW[period] :]
    return market.beta(recent, market.mean_firm(recent), np.zeros(recent.shape[1], int))


def _mes(returns: Array, period: str) -> Array:
    recent = returns[-WINDOW[period] :]
    return market.mes(recent, market.mean_firm(recent), fewest=1)


def _volatility(returns: Array, period: str) -> Array:
    return pd.DataFrame(returns[-WINDOW[period] :]).std().to_numpy()


def _recent_beta(returns: Array, _: str) -> Array:
    """RiskMetrics' covariance with the firms' mean, which ranks as its beta does."""
    recent = np.nan_to_num(returns[-100:])
    return (0.94 ** np.arange(len(recent))[::-1] * recent.mean(axis=1)) @ recent


def _loading(returns: Array, _: str) -> Array:
    X, Y = lagged_design(returns)
    found = fit(X, Y, 0.01, pivotal_lambda(X, Y, 0.01))
    return found.loadings[:, 0] if found.rank else np.zeros(returns.shape[1])


_PLAIN: Mapping[str, Rival] = {"MES": _mes, "Own volatility": _volatility}
RIVALS: Mapping[str, Rival] = {"Beta": beta, **_PLAIN, "First loading": _loading}
DAY_RIVALS: Mapping[str, Rival] = {"Beta": beta, "EWMA beta": _recent_beta, **_PLAIN}


@dataclass(frozen=True, eq=False, repr=False)
class RankingBacktest:
    """Each row is the date of a ranking, judged on the `horizon` rows after it.

    `scores` is dates x methods: Spearman's correlation with the losses that followed. `expected`
    is dates x firms of the ranking's `loss`, and `realised` the mean loss on the others' bad rows
    that followed, both in log percent. If `next_day`, each of those bad rows is set against the
    ranking of its own eve, and a row holds the means over them.
    """

    scores: pd.DataFrame
    expected: pd.DataFrame
    realised: pd.DataFrame
    horizon: int
    next_day: bool = False

    def __repr__(self) -> str:
        means = ", ".join(f"{name} {score:.3f}" for name, score in self.scores.mean().items())
        return f"RankingBacktest on {counted(len(self.scores), 'date')}: {means}"


def backtest_ranking(
    data: Panel | pd.DataFrame,
    *,
    rivals: Mapping[str, Rival] = RIVALS,
    horizon: str = "year",
    progress: Progress = silent,
) -> RankingBacktest:
    """Rank the firms once a year from the three years before, and compare with the year after.

    What followed is each firm's mean two-row loss when the other firms' mean was in its worst 5%.
    Two rows, so that markets which close earlier count. A firm that fails counts while it trades.

    Parameters
    ----------
    data : Panel or DataFrame
        Dates x firms of log returns in percent: two years or more, or six of monthly rows.
    rivals : mapping
        By name, functions of a window's returns and period that score each firm.
    horizon : str
        "day" tests each evening's ranking on the next row alone, where that row was among the worst
        5% for the risk then forecast. An EWMA beta then takes the first loading's place.
    progress : callable, optional
        Called with the share done and a few words.

    Returns
    -------
    RankingBacktest
        Its `scores` are rank correlations with what followed, by date and method.

    Examples
    --------
    >>> test = fq.backtest_ranking(fq.load_dataset("demo").returns.iloc[:500, :10])
    >>> list(test.scores.columns)
    ['Ranking', 'Beta', 'MES', 'Own volatility', 'First loading']
    """
    panel, next_day = as_panel(data), checked_horizon(horizon) == "day"
    state, rows = RiskState.of(panel), HORIZON[panel.period]
    if (last := len(panel.returns) - rows) < rows:
        raise InputError(
            f"Testing the ranking needs {counted(2 * rows, panel.period)} of returns, half to rank "
            f"on and half to judge by, and there are {len(panel.returns)}.",
            "Use a longer history.",
        )
    reading = partial(_year_after, rivals=rivals)
    if next_day and panel.returns.shape[1] >= FEWEST_FIRMS:
        eves = exposure_history(panel, horizon=horizon).loss.reindex(panel.returns.index).shift()
        # A bad row is one of the worst for its eve's risk, or all of them would lie in one crisis.
        typical = eves.abs().mean(axis="columns").to_numpy()[:, None]
        bad = worst_rows(state.observed / typical)
        system = pd.Series(market.mean_firm(state.observed) / typical[:, 0])
        days = (system <= system.quantile(LEVEL)).to_numpy()
        rivals = DAY_RIVALS if rivals is RIVALS else rivals
        reading = partial(_bad_days, rivals=rivals, eves=eves.to_numpy(), bad=bad, days=days)
    # A short panel starts on a shorter window, so that it has up to three tests.
    skipped = min(max((last - 2 * rows) // rows, 1), HORIZONS_A_WINDOW)
    schedule = Schedule(skipped * rows, HORIZONS_A_WINDOW * rows, rows)
    found = schedule.walk(state, reading, "Testing the ranking on earlier years", progress)
    dates = panel.returns.index[schedule.start - 1 :: rows]
    if not (tests := {day: one for day, one in zip(dates, found, strict=False) if one}):
        raise InputError(
            f"Testing the ranking needs at least {FEWEST_FIRMS} firms that trade both before and "
            "after a test date.",
            "Add firms, or clear a filter.",
        )
    scores, expected, realised = zip(*tests.values(), strict=True)
    by_date = partial(pd.DataFrame, index=list(tests))
    by_firm = partial(by_date, columns=panel.returns.columns)
    return RankingBacktest(by_date(scores), by_firm(expected), by_firm(realised), rows, next_day)


def worst_rows(returns: Array) -> Mask:
    """Marks each firm's rows on which the other firms' mean is in its worst 5%."""
    seen = ~np.isnan(returns)
    own, count = np.nan_to_num(returns), seen.sum(axis=1, keepdims=True) - seen
    others = pd.DataFrame((own.sum(axis=1, keepdims=True) - own) / np.where(count, count, np.nan))
    return (others <= others.quantile(LEVEL)).to_numpy() & seen


def _year_after(window: Window, rivals: Mapping[str, Rival]) -> _Test | None:
    """The ranking from the training rows alone, against the whole horizon after them."""
    state, future = window.state, window.returns[window.start :]
    past = RiskState(state.table.iloc[window.first : window.start])
    if len(future) < HORIZON[state.period]:
        return None
    loss = np.prod(exposure_on(past, LEVEL, "year", np.array([len(past.table) - 1])), axis=0)[0]
    totals = _summed(future, 2)
    outcome, followed = (-_mean(one, worst_rows(one)) for one in (totals, future))
    scores = _scores(loss, outcome, window.training, state.period, rivals)
    return None if scores is None else (scores, loss + 0 * followed, followed + 0 * loss)


def _bad_days(
    window: Window, rivals: Mapping[str, Rival], eves: Array, bad: Mask, days: Mask
) -> _Test | None:
    """The order on each of the window's bad `days`, and the size on each firm's `bad` rows."""
    returns, rows, period = window.returns, slice(window.start, window.stop), window.state.period
    found = [
        _scores(eves[row], -returns[row], returns[window.first : row], period, rivals)
        for row in window.start + np.flatnonzero(days[rows])
    ]
    if not (scores := [one for one in found if one is not None]):
        return None
    cells = bad[rows] & np.isfinite(eves[rows])
    return pd.DataFrame(scores).mean(), _mean(eves[rows], cells), -_mean(returns[rows], cells)


def _scores(
    loss: Array, outcome: Array, past: Array, period: str, rivals: Mapping[str, Rival]
) -> pd.Series | None:
    """By method, Spearman's correlation with the `outcome`. None with too few firms."""
    if np.isfinite(loss + outcome).sum() < FEWEST_FIRMS:
        return None
    past = past[:, ranked := np.isfinite(loss)]
    theirs = {name: rival(past, period) for name, rival in rivals.items()}
    places = pd.DataFrame({OURS: loss[ranked], **theirs, "outcome": outcome[ranked]}).dropna()
    # A method that ties all the firms foretells nothing.
    return places.corr("spearman")["outcome"].drop("outcome").fillna(0.0)


def _mean(values: Array, cells: Mask) -> Array:
    return market.mean_firm(np.where(cells, values, np.nan).T)


def _summed(returns: Array, rows: int) -> Array:
    return np.lib.stride_tricks.sliding_window_view(returns, rows, axis=0).sum(axis=-1)
