"""How well the stress test foretells the other firms' tails, and how often chance fools it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import fmqr_core as fq
from benchmarks.figures import Figure
from benchmarks.forecast_panels import half_of_us1000, reference_panels
from fmqr_core.backtest.stress import StressBacktest

# The design was chosen on other draws, and on the stocks that are not held out.
SEEDS = (10, 11, 12)


def measure() -> Iterator[Figure]:
    """The accuracy figures of docs/contagion.md."""
    panels = {f"`{name}`": returns for name, returns in reference_panels().items()}
    panels["held-out stocks"] = half_of_us1000(held_out=True)
    panels["`us20` to 2008-09-12"] = fq.load_dataset("us20").as_of("2008-09-12").returns
    cases = {
        name: pd.concat(
            [fq.backtest_stress(returns, seed=seed).cases for seed in SEEDS], ignore_index=True
        )
        for name, returns in panels.items()
    }
    for name, some in cases.items():
        yield from _scores(name, some)
    yield from _scores("pooled", pd.concat(cases.values(), ignore_index=True), (0.9, 6, 8))
    yield from _without_links(panels["`paper`"])


def _scores(name: str, cases: pd.DataFrame, targets: tuple = (None,) * 3) -> Iterator[Figure]:
    every, large = (
        StressBacktest(some, 0.05, 0, True).scores.loc["stress"]
        for some in (cases, cases[cases["size"] > 4])
    )
    yield Figure(f"Stress loss, {name}", every["relative"], "of filtered CoVaR's", targets[0])
    yield Figure(f"Stressed 5% tails breached, {name}", 100 * every["breached"], "%", targets[1])
    yield Figure(f"After over 4 volatilities, {name}", 100 * large["breached"], "%", targets[2])


def _without_links(returns: pd.DataFrame) -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    links, ties, moves = [], [], []
    for _ in range(10):
        apart = pd.DataFrame(rng.permuted(returns.to_numpy(), axis=0))
        network = fq.tail_network(apart)
        links.append(network.linked.to_numpy().sum())
        ties.append(len(network.ties))
        table = fq.stress_test(apart, {0: -35.0})
        moves.append((table["quantile"] - table["calm"]).abs().mean())
    yield Figure("Links among 52,670 pairs, `paper` shuffled", float(np.mean(links)), "links")
    yield Figure("Ties, the same", float(np.mean(ties)), "ties")
    yield Figure(
        "Mean move of a tail after a fall of 30%, the same", float(np.mean(moves)), "points"
    )
