"""Where the forecast model's prior comes from: `python -m benchmarks.prior` prints it again.

It is the pooled regression, fitted at once on windows of several panels. No held-out stock is in
any of them.
"""

from itertools import pairwise

import numpy as np
import pandas as pd

from benchmarks.forecast_panels import design_panels
from fmqr_core.risk.model import NAMES, Multitask
from fmqr_core.risk.pooled import Sample, fit_pooled
from fmqr_core.risk.state import USUAL_WINDOW, RiskState
from fmqr_core.tails import TAILS, Tail

RIDGE = 5e-4
RUN_IN = 20


def samples(returns: pd.DataFrame) -> dict[Tail, list[Sample]]:
    """For each tail, a sample from each of the windows that cover the panel."""
    state, rows = RiskState(returns).features, len(returns) - 1
    edges = np.linspace(RUN_IN, rows, round(rows / USUAL_WINDOW) + 1).astype(int)
    windows = [slice(*pair) for pair in pairwise(edges)]
    return {tail: [Multitask(state, one, tail).sample(state) for one in windows] for tail in TAILS}


def prior() -> dict[str, tuple[float, ...]]:
    """By predictor, its coefficient in the lower and the upper tail."""
    panels = [samples(returns) for returns in design_panels().values()]
    ridge = np.where(np.array(NAMES) == "constant", 1e-6, RIDGE)
    start = np.where(np.array(NAMES) == "constant", 1.0, 0.0)
    coefs = [
        fit_pooled([one for panel in panels for one in panel[tail]], start, ridge)[0]
        for tail in TAILS
    ]
    return dict(zip(NAMES, map(tuple, np.round(coefs, 3).T.tolist()), strict=True))


if __name__ == "__main__":
    for name, coefs in prior().items():
        print(f'    "{name}": {coefs},')
