"""How often the alerts come and what follows them, on real panels and with the links removed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import fmqr_core as fq
from benchmarks.figures import Figure
from benchmarks.forecast_panels import half_of_us1000, stocks


def measure() -> Iterator[Figure]:
    """The rules were set on `us20` and on US banks; the held-out stocks played no part."""
    fifty = stocks("us221").dropna(axis="columns").iloc[:, :50]
    rng = np.random.default_rng(0)
    panels: dict[str, fq.Panel | pd.DataFrame] = {
        "us20": fq.load_dataset("us20"),
        "paper": fq.load_dataset("paper"),
        "50 firms of us221": fifty,
        "50 held-out stocks": half_of_us1000(held_out=True).iloc[:, :50],
        "those firms, each turned in time": fifty.apply(
            lambda firm: np.roll(firm, rng.integers(len(firm)))
        ),
    }
    for name, panel in panels.items():
        test = fq.backtest_alerts(panel)
        each, scores = test.counts.sum(axis="columns"), test.scores
        yield Figure(f"{name}: alerts a month", scores["a_month"].drop("rival").sum(), "")
        yield Figure(f"{name}: of those, sell-offs", scores["a_month"]["sell-off"], "")
        yield Figure(f"{name}: days with more than one", 100 * (each > 1).mean(), "%")
        for kind in scores["breached"].filter(["fall", "rival", "sell-off", "any"]).dropna().index:
            yield Figure(f"{name}: a large loss after {kind}", 100 * scores["breached"][kind], "%")
