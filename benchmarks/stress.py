"""How well the stress test foretells the other firms' tails, and how often chance fools it."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

import fmqr_core as fq
from benchmarks.figures import Figure
from benchmarks.forecast_panels import reference_panels, stocks
from fmqr_core.backtest.stress import backtest_stress

# The design was chosen on other draws, and on the even columns of us1000.
SEEDS = (10, 11, 12)


def measure() -> Iterator[Figure]:
    """The accuracy figures of docs/contagion.md."""
    panels, losses = reference_panels(), []
    for name, returns in panels.items():
        loss, breached = _scores(f"`{name}`", returns, SEEDS)
        losses.append(loss.value)
        yield from (loss, breached)
    yield Figure("Stress loss, mean of the three", float(np.mean(losses)), "of CoVaR's", 0.72)
    untouched = (
        stocks("us1000").iloc[:, 1::2].drop(columns=stocks("us221").columns, errors="ignore")
    )
    yield from _scores("held-out stocks", untouched, SEEDS)
    yield from _without_links(panels["paper"])


def _scores(name: str, returns: pd.DataFrame, seeds: Sequence[int]) -> tuple[Figure, Figure]:
    draws = [backtest_stress(returns, seed=seed, workers=None).scores for seed in seeds]
    mean = pd.DataFrame([scores.loc["stress"] for scores in draws]).mean()
    return (
        Figure(f"Stress loss, {name}", mean["relative"], "of CoVaR's"),
        Figure(f"Stressed 5% tails breached, {name}", 100 * mean["breached"], "%", 7),
    )


def _without_links(returns: pd.DataFrame) -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    links, moves = [], []
    for _ in range(10):
        apart = pd.DataFrame(rng.permuted(returns.to_numpy(), axis=0))
        links.append(fq.tail_network(apart).linked.to_numpy().sum())
        table = fq.stress_test(apart, {0: -35.0})
        moves.append((table["quantile"] - table["calm"]).abs().mean())
    yield Figure("Links among 52,670 pairs, `paper` shuffled", float(np.mean(links)), "links")
    yield Figure(
        "Mean move of a tail after a fall of 30%, the same", float(np.mean(moves)), "points"
    )
