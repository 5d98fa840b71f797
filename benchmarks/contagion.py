"""What a scenario, the network and the rolling spillover index cost."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import pandas as pd

import fmqr_core as fq
from benchmarks.figures import Figure
from benchmarks.forecast_panels import stocks
from benchmarks.solver import TAU, peak_megabytes, problem
from benchmarks.step import seconds
from fmqr_core.measures.firm_spillovers import firm_spillovers
from fmqr_core.risk.gauges import co_movement
from fmqr_core.risk.losses import days_after
from fmqr_core.risk.stress import run_scenario


def measure() -> Iterator[Figure]:
    """The costs of contagion."""
    panel = fq.load_dataset("paper")
    X, Y, lam = problem(panel.returns)
    shock = {panel.returns.columns[0]: -10.0}
    for name, work, target in (
        (
            "One scenario, with the risk model's fit",
            lambda: fq.stress_test(panel.returns, shock),
            2,
        ),
        ("One scenario, once that is fitted", lambda: fq.stress_test(panel, shock), 2),
        ("The whole network", lambda: fq.tail_network(panel.returns), 60),
    ):
        # In turns, so that a busy spell slows both.
        ratios = [seconds(work, 1) / seconds(lambda: fq.fit(X, Y, TAU, lam), 1) for _ in range(7)]
        yield Figure(f"{name}, `paper`", median(ratios), "cold fits", target)
    yield from _against_the_peer()
    yield Figure("Contagion among the firms of `us1000`", peak_megabytes(_everything), "MB", 2000)


def _against_the_peer() -> Iterator[Figure]:
    """pyconnectedness is under the GPL and no dependency, so these rows need it installed."""
    try:
        from pyconnectedness import dynamic_connectedness
    except ImportError:
        print("Left out: the rolling index, since pyconnectedness is not installed.")
        return
    file = Path(os.environ["FMQR_DATA_DIR"]) / "dy2012" / "dy2012.csv"
    series = pd.read_csv(file, index_col=0, parse_dates=True)
    found = []
    with warnings.catch_warnings(action="ignore"):  # it warns of every window's dates
        theirs = seconds(lambda: found.append(dynamic_connectedness(series, 200, 10, lags=4)), 1)
    ours = seconds(lambda: fq.rolling_spillovers(series, 200))
    gap = (fq.rolling_spillovers(series, 200) - found[0].total).abs().max(skipna=False)
    yield Figure("Rolling index, `dy2012`", 100 * ours / theirs, "% of pyconnectedness's", 3.33)
    yield Figure("Largest difference from its index", gap, "points", 1e-6)


def _everything() -> None:
    panel = fq.Panel(stocks("us1000"))
    days_after(run_scenario(panel, ()))
    fq.tail_network(panel), firm_spillovers(panel), co_movement(panel)
