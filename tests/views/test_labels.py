from itertools import combinations

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from fmqr_core.views.labels import point_labels


@given(st.integers(0, 1000), st.floats(0.001, 0.3), st.sampled_from([380, 620, 1100]))
def test_labels_of_crowded_points_never_overlap(seed, spread, width):
    rng = np.random.default_rng(seed)
    names = [f"{number}" + "x" * rng.integers(20) for number in range(8)]
    x, y = (pd.Series(rng.normal(0.7, spread, 8).clip(0.05, 0.95), names) for _ in "xy")
    labels = point_labels(x, y, names, ((0, 1), (0, 1)), height=280)
    assert len(labels) >= 5
    for a, b in combinations(labels, 2):
        across = abs((a["x"] - b["x"]) * width + a["ax"] - b["ax"])
        up = abs((a["y"] - b["y"]) * 280 - a["ay"] + b["ay"])
        assert up > 14 or across > 6 * (len(a["text"]) + len(b["text"])) / 2
