"""How well the ranking foretells losses, how often it is fooled, and what it costs."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import pandas as pd

import fmqr_core as fq
from benchmarks.figures import Figure
from benchmarks.forecast_panels import half_of_us1000, held_out_panels, stocks
from benchmarks.step import seconds
from fmqr_core.backtest.ranking import (
    OURS,
    RIVALS,
    RankingBacktest,
    Rival,
    backtest_ranking,
    beta,
)
from fmqr_core.risk.exposure import has_common_tail
from fmqr_core.solver.arrays import Array

_BETAS: dict[str, Rival] = {"Beta": beta, "Two-row beta": partial(beta, rows=2)}


def measure() -> Iterator[Figure]:
    """Every figure of docs/ranking.md. A target is a most, so a lead is given as a lag."""
    yield from _reference_panels()
    yield from _held_out()
    yield from _next_day()
    yield from _without_links()
    yield from _cost()


@cache
def _returns(name: str) -> pd.DataFrame:
    """Those firms of the data set that have no missing return."""
    returns = fq.load_dataset(name).returns if name in ("paper", "us20") else stocks(name)
    return returns.dropna(axis="columns")


def _standardised(returns: Array) -> tuple[pd.DataFrame, Array]:
    """Returns over their recent size, and each firm's mean size at a half-life of 125 rows."""
    sizes = pd.DataFrame(np.abs(returns))
    z = (returns / sizes.ewm(halflife=20).mean()).fillna(0).clip(-5, 5)
    return z, sizes.ewm(halflife=125).mean().to_numpy()[-1]


def _simple(returns: Array, _: str) -> Array:
    """One half-life each for a two-row correlation and for the size of moves."""
    z, size = _standardised(returns)
    z = z.rolling(2).sum()
    return size * z.ewm(halflife=250).corr(z.rsub(z.sum(axis=1), axis=0)).to_numpy()[-1]


def _estimator(returns: Array, _: str, tau: float) -> Array:
    """The paper's estimator on the firms' mean of the same row and the row before."""
    z, size = _standardised(returns)
    system = z.mean(axis="columns").to_numpy()
    X, Y = np.column_stack([system[1:], system[:-1]]), z.to_numpy()[1:]
    coef = fq.fit(X, Y, tau, 0.1 * fq.pivotal_lambda(X, Y, tau), intercept=True).coef
    return size * (coef[0] + coef[1] / 4)


def _lag(test: RankingBacktest) -> float:
    means = test.scores.mean()
    return means[list(_BETAS)].max() - means[OURS]


def _reference_panels() -> Iterator[Figure]:
    rivals = {**RIVALS, **_BETAS, "Simple correlation times size": _simple}
    rivals |= {f"Our estimator at {tau}": partial(_estimator, tau=tau) for tau in (0.05, 0.5)}
    scores = []
    for name in ("paper", "us221", "us20"):
        test = backtest_ranking(_returns(name), rivals=rivals)
        scores.append(test.scores.mean())
        for method, score in scores[-1].items():
            yield Figure(f"{method}, `{name}`", score, "rank correlation")
        expected, realised = test.expected.stack(), test.realised.stack()
        yield Figure(
            f"Realised over expected, `{name}`", realised.mean() / expected.mean(), "times"
        )
        top = test.expected.rank(axis="columns", pct=True).stack() > 0.75
        ratio = realised[top].mean() / expected[top].mean()
        yield Figure(f"The same in the riskiest quarter, `{name}`", ratio, "times")
    mean = np.mean([one[OURS] for one in scores])
    yield Figure("One less the ranking's mean score on the three", 1 - mean, "", 0.37)


def _held_out() -> Iterator[Figure]:
    daily = half_of_us1000(held_out=True).iloc[:, :400]
    for period, returns in (("daily", daily), ("weekly", daily.resample("W-FRI").sum())):
        for size in (20, 100, 400):
            parts = (returns.iloc[:, first : first + size] for first in range(0, 400, size))
            lag = np.mean([_lag(backtest_ranking(part, rivals=_BETAS)) for part in parts])
            name = f"The better beta less the ranking, held-out {period} sets of {size} firms"
            yield Figure(name, float(lag), "rank correlation", -0.02)


def _next_day() -> Iterator[Figure]:
    """On the eve of each bad day, beside the coming year's figure for the same evening."""
    panels = {name: _returns(name) for name in ("paper", "us221", "us20")}
    panels |= {name: held_out_panels()[name] for name in ("100 stocks", "40 stocks, weekly")}
    for name, returns in panels.items():
        test = backtest_ranking(returns, horizon="day")
        for method, score in test.scores.mean().items():
            yield Figure(f"Next day: {method}, {name}", score, "rank correlation")
        expected, realised = test.expected.stack(), test.realised.stack()
        top = test.expected.rank(axis="columns", pct=True).stack() > 0.75
        for words, cells in (("all firms", slice(None)), ("the riskiest quarter", top)):
            ratio = realised[cells].mean() / expected[cells].mean()
            yield Figure(f"Next day: realised over forecast, {words}, {name}", ratio, "times")


def _without_links() -> Iterator[Figure]:
    """Turning each firm's days round keeps its heavy tails and its spells of turbulence."""
    rng = np.random.default_rng(0)
    for name, draws in (("paper", 20), ("us20", 100)):
        returns = _returns(name)
        ways = {
            "shuffled": rng.permutation,
            "turned round": lambda days: np.roll(days, rng.integers(len(days))),
        }
        for way, unlink in ways.items():
            rankings = [
                fq.rank_exposure(returns.apply(unlink, raw=True), intervals=False)
                for _ in range(draws)
            ]
            linked = 100 * np.mean([one["linked"].mean() for one in rankings])
            yield Figure(f"Firms called linked, `{name}` {way}", linked, "%", 5)
            common = 100 * np.mean([*map(has_common_tail, rankings)])
            yield Figure(f"Draws with a common tail, `{name}` {way}", common, "%", 5)


def _cost() -> Iterator[Figure]:
    for name, repeats in (("paper", 5), ("us1000", 1)):
        returns = _returns(name)
        X, Y = fq.lagged_design(returns.to_numpy())
        cold = seconds(partial(fq.fit, X, Y, 0.01, fq.pivotal_lambda(X, Y, 0.01)), repeats)
        for intervals, words, target in ((False, "without", 1), (True, "with", None)):
            took = seconds(partial(fq.rank_exposure, returns, intervals=intervals), repeats)
            yield Figure(f"Ranking {words} intervals, `{name}`", took / cold, "cold fits", target)
