"""The forecast model against the baselines: its error, its breaches, its shortfall and its time."""

from collections.abc import Iterator
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd

import fmqr_core as fq
from benchmarks.figures import Figure
from benchmarks.forecast_panels import held_out_panels, reference_panels, stocks
from benchmarks.step import seconds
from fmqr_core.backtest.baselines import BASELINES
from fmqr_core.backtest.forecasts import Backtest, backtest
from fmqr_core.backtest.portfolio import backtest_portfolio
from fmqr_core.backtest.walk import FORECASTERS, walk
from fmqr_core.risk import model
from fmqr_core.risk.portfolio import Portfolio, returns_of
from fmqr_core.risk.windows import Schedule
from fmqr_core.solver.loss import mean_check_loss

RISK, SHORTFALL, UPPER = LEVELS = 0.01, 0.025, 0.99
_TIMED_ONE_IN = 5


def measure() -> Iterator[Figure]:
    """Every figure of docs/forecasts.md. A target is a most, so a range is given as a distance."""
    reference = reference_panels()
    yield from _panels("reference", reference)
    yield from _panels("held-out", held_out_panels())
    error = _tests(_turned_round(reference["us20"]))[RISK].relative_loss("forecast")
    yield Figure("us20 without its links: firms' error", error, "of the best baseline's")
    for name, returns in reference.items():
        yield Figure(f"{name}: the multitask stage lowers the error by", _gain(returns), "%")
    yield from _cost(reference["paper"])


def _panels(kind: str, panels: dict[str, pd.DataFrame]) -> Iterator[Figure]:
    errors, breaches = [], []
    for name, returns in panels.items():
        firms, weights = _tests(returns), _portfolios(returns.columns)
        portfolios = _tests(returns, weights)
        yield from _figures(f"{name}: firms'", firms, "of the best baseline's", 1)
        yield from _figures(f"{name}: portfolios'", portfolios, "of GARCH's")
        error, breached = _ten_rows(name, returns, weights)
        yield from (error, breached, *_hedged(name, returns))
        breaches.append(breached.value)
        errors.append([one[RISK].relative_loss("forecast") for one in (firms, portfolios)])
    firms_mean, portfolios_mean = np.mean(errors, axis=0)
    yield Figure(f"Firms' error, mean of the {kind} panels", firms_mean, "", 0.97)
    yield Figure(f"Portfolios' error, mean of the {kind} panels", portfolios_mean, "", 0.98)
    name = f"Ten-row breaches of the {kind} panels, {np.mean(breaches):.2f}%, are off by"
    yield Figure(name, abs(np.mean(breaches) - 1), "points", 0.3)


def _portfolios(firms: pd.Index) -> pd.DataFrame:
    """All firms equally weighted, and four random sets of five."""
    rng, size = np.random.default_rng(0), min(5, len(firms) - 1)
    sets = [firms, *(firms[rng.choice(len(firms), size, replace=False)] for _ in range(4))]
    return pd.DataFrame([firms.isin(one) / len(one) for one in sets], columns=firms)


def _tests(returns: pd.DataFrame, weights: pd.DataFrame | None = None) -> dict[float, Backtest]:
    """By level: firms against every baseline, or portfolios against GARCH fitted to each."""
    schedule = Schedule.usual(len(returns))
    rivals = BASELINES if weights is None else (FORECASTERS["garch"],)
    walks = [
        walk(returns, one, LEVELS, schedule, weights=weights)
        for one in (FORECASTERS["forecast"], *rivals)
    ]
    actual = returns if weights is None else returns_of(returns, weights)
    return {one[0].tau: backtest(actual, one, schedule) for one in zip(*walks, strict=True)}


def _figures(
    whose: str, tests: dict[float, Backtest], unit: str, most: float | None = None
) -> Iterator[Figure]:
    yield Figure(f"{whose} error", tests[RISK].relative_loss("forecast"), unit, most)
    yield Figure(f"{whose} p-value of that", tests[RISK].compare("forecast").p_value, "")
    yield Figure(f"{whose} error in the upper tail", tests[UPPER].relative_loss("forecast"), unit)
    rate = 100 * tests[RISK].scores["forecast"].breach_rate
    yield Figure(f"{whose} breaches, {rate:.2f}%, are off by", abs(rate - 1), "points", 0.4)
    ratio = tests[SHORTFALL].scores["forecast"].shortfall_ratio
    name = f"{whose} realised over expected shortfall, {ratio:.3f}, is off by"
    yield Figure(name, 100 * abs(ratio - 1), "%", 8)


def _ten_rows(name: str, returns: pd.DataFrame, weights: pd.DataFrame) -> tuple[Figure, Figure]:
    test = backtest_portfolio(fq.Panel(returns), Portfolio("Equal", weights.iloc[0])).results[10]
    whose = f"{name}: equal weights over ten rows,"
    return (
        Figure(f"{whose} error", test.relative_loss("forecast"), "of GARCH's"),
        Figure(f"{whose} breaches", 100 * test.scores["forecast"].breach_rate, "%"),
    )


def _hedged(name: str, returns: pd.DataFrame) -> Iterator[Figure]:
    """Three pairs of a long and a short of half the value each."""
    pairs = np.roll(np.eye(3, returns.shape[1]), 1, axis=1) - np.eye(3, returns.shape[1])
    test = _tests(returns, pd.DataFrame(pairs / 2, columns=returns.columns))[RISK]
    yield Figure(f"{name}: pairs' error", test.relative_loss("forecast"), "of GARCH's")
    yield Figure(f"{name}: pairs' breaches", 100 * test.scores["forecast"].breach_rate, "%")


def _turned_round(returns: pd.DataFrame) -> pd.DataFrame:
    """Each firm keeps its own spells of turbulence, and shares none with the others."""
    rng = np.random.default_rng(0)
    return returns.apply(lambda days: np.roll(days, rng.integers(len(days))), raw=True)


def _gain(returns: pd.DataFrame) -> float:
    """Against the same model, with the multitask fit's multiple held at 1."""

    def error() -> float:
        quantiles = fq.walk_forward(returns, RISK, workers=1)
        return mean_check_loss(returns.loc[quantiles.index], quantiles, RISK)

    with patch.object(model, "_MULTITASK_POWER", 0):
        without = error()
    return 100 * (1 - error() / without)


def _cost(paper: pd.DataFrame) -> Iterator[Figure]:
    """In one process each. GARCH fits firm by firm, so a sample of the firms gives its time."""
    one_process = partial(fq.walk_forward, tau=RISK, workers=1)
    one_process(paper.iloc[:, :1], model="garch")  # its imports are no part of the work
    ours = seconds(partial(one_process, paper), 3)
    sample = paper.iloc[:, ::_TIMED_ONE_IN]
    garch = _TIMED_ONE_IN * seconds(partial(one_process, sample, model="garch"), 1)
    name = f"A walk through `paper`, {garch / ours:.0f} times as fast as GARCH's, takes"
    yield Figure(name, 100 * ours / garch, "% of its time", round(100 / 15, 2))
    took = seconds(partial(fq.forecast_tails, stocks("us1000")), 1)
    yield Figure("The next day's tails of `us1000`", took, "s")
