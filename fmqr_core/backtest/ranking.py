"""The ranking's back-test: did it foretell the losses of the year that followed?"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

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
from fmqr_core.risk.comovement import estimate
from fmqr_core.risk.exposure import LEVEL
from fmqr_core.risk.state import RiskState
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.exact import fit

Rival = Callable[[Array, str], Array]
"""From a window's returns (rows x firms) and their period, a score by firm. Larger is riskier."""

OURS = "Ranking"
HORIZON = ROWS_A_YEAR | {"month": 36}
"""The rows that a ranking is judged on. A year of months has no worst 5%."""

HORIZONS_A_WINDOW = 3
FEWEST_FIRMS = 4

_LOADING_LEVEL = 0.01


def beta(returns: Array, period: str, rows: int = 1) -> Array:
    """Beta to the firms' mean, from returns summed over `rows`."""
    recent = _summed(returns, rows)[-WINDOW[period] :]
    return market.beta(recent, market.mean_firm(recent), np.zeros(recent.shape[1], int))


def _mes(returns: Array, period: str) -> Array:
    recent = returns[-WINDOW[period] :]
    return market.mes(recent, market.mean_firm(recent), fewest=1)


def _volatility(returns: Array, period: str) -> Array:
    return pd.DataFrame(returns[-WINDOW[period] :]).std().to_numpy()


def _loading(returns: Array, _: str) -> Array:
    X, Y = lagged_design(returns)
    found = fit(X, Y, _LOADING_LEVEL, pivotal_lambda(X, Y, _LOADING_LEVEL))
    return found.loadings[:, 0] if found.rank else np.zeros(returns.shape[1])


RIVALS: Mapping[str, Rival] = {
    "Beta": beta,
    "MES": _mes,
    "Own volatility": _volatility,
    "First loading": _loading,
}


@dataclass(frozen=True, eq=False, repr=False)
class RankingBacktest:
    """Each row is the date of a ranking, judged on the `horizon` rows after it.

    `scores` is dates x methods: Spearman's correlation with the losses that followed. `expected`
    is dates x firms of the ranking's `loss`, and `realised` the mean loss on the others' bad rows
    that followed, both in log percent.
    """

    scores: pd.DataFrame
    expected: pd.DataFrame
    realised: pd.DataFrame
    horizon: int

    def __repr__(self) -> str:
        means = ", ".join(f"{name} {score:.3f}" for name, score in self.scores.mean().items())
        return f"RankingBacktest on {counted(len(self.scores), 'date')}: {means}"


def backtest_ranking(
    data: Panel | pd.DataFrame, *, rivals: Mapping[str, Rival] = RIVALS, progress: Progress = silent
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
    panel = as_panel(data)
    returns, period, horizon = panel.returns.to_numpy(), panel.period, HORIZON[panel.period]
    window, last = HORIZONS_A_WINDOW * horizon, len(returns) - horizon
    if last < horizon:
        raise InputError(
            f"Testing the ranking needs {counted(2 * horizon, period)} of returns, half to rank on "
            f"and half to judge by, and there are {len(returns)}.",
            "Use a longer history.",
        )
    # A short panel starts on a shorter window, so that it has up to three tests.
    skipped = min(max((last - 2 * horizon) // horizon, 1), HORIZONS_A_WINDOW)
    starts, firms = np.arange(skipped * horizon, last + 1, horizon), panel.returns.columns
    scores, expected, realised = {}, {}, {}
    for number, (start, alive) in enumerate(
        zip(starts, RiskState.of(panel).trading[starts - 1], strict=True)
    ):
        progress(number / len(starts), "Testing the ranking on earlier years")
        past, future = returns[max(start - window, 0) : start], returns[start : start + horizon]
        loss = estimate(past, period, LEVEL, np.array([len(past) - 1])).loss[0]
        ranked, outcome = alive & np.isfinite(loss), tail_loss(_summed(future, 2))
        if (ranked & np.isfinite(outcome)).sum() < FEWEST_FIRMS:
            continue
        table = pd.DataFrame({OURS: loss[ranked]})
        table = table.assign(**{name: one(past[:, ranked], period) for name, one in rivals.items()})
        places = table.assign(outcome=outcome[ranked]).dropna()
        day = panel.returns.index[start - 1]
        # A method that ties all the firms foretells nothing.
        scores[day] = places.corr("spearman")["outcome"].drop("outcome").fillna(0.0)
        followed = np.where(ranked, tail_loss(future), np.nan)
        expected[day], realised[day] = np.where(np.isnan(followed), np.nan, loss), followed
    if not scores:
        raise InputError(
            f"Testing the ranking needs at least {FEWEST_FIRMS} firms that trade both before and "
            "after a test date.",
            "Add firms, or clear a filter.",
        )
    by_firm = (pd.DataFrame(losses, firms).T for losses in (expected, realised))
    return RankingBacktest(pd.DataFrame(scores).T, next(by_firm), next(by_firm), horizon)


def tail_loss(returns: Array, tau: float = LEVEL) -> Array:
    """Each firm's mean loss on those of its rows where the others' mean is in its worst `tau`."""
    seen = ~np.isnan(returns)
    own, count = np.nan_to_num(returns), seen.sum(axis=1, keepdims=True) - seen
    others = pd.DataFrame((own.sum(axis=1, keepdims=True) - own) / np.where(count, count, np.nan))
    bad = (others <= others.quantile(tau)).to_numpy() & seen
    return -(own * bad).sum(axis=0) / np.where(bad.any(axis=0), bad.sum(axis=0), np.nan)


def _summed(returns: Array, rows: int) -> Array:
    return np.lib.stride_tricks.sliding_window_view(returns, rows, axis=0).sum(axis=-1)
