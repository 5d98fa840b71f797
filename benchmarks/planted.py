"""Simulated panels whose groups are known, and any panel with its links removed."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def planted(
    groups: int, seed: int, firms: int = 60, rows: int = 2500, ragged: bool = False
) -> tuple[pd.DataFrame, np.ndarray]:
    """Returns, and each firm's group. If `ragged`, half list late or fail, and 2% are missing.

    Log volatility is the group's AR(1) (0.99, deviation 0.5) times 0.7 to 1.3, plus the firm's own
    (0.97, deviation 0.2). All firms share a shock on the same day.
    """
    rng, labels = np.random.default_rng(seed), np.arange(firms) % groups

    def wandering(memory: float, deviation: float, series: int) -> np.ndarray:
        shocks = deviation * np.sqrt(1 - memory**2) * rng.standard_normal((rows + 500, series))
        return lfilter([1], [1, -memory], shocks, axis=0)[500:]

    common = wandering(0.99, 0.5, groups)[:, labels] * rng.uniform(0.7, 1.3, firms)
    shocks = 0.6 * rng.standard_t(5, (rows, 1)) + 0.8 * rng.standard_t(5, (rows, firms))
    returns = np.exp(common + wandering(0.97, 0.2, firms)) * shocks
    if ragged:
        returns[rng.random(returns.shape) < 0.02] = np.nan
        for firm in rng.permutation(firms)[: firms // 2]:
            cut = rng.integers(rows // 4, 3 * rows // 4)
            returns[slice(cut) if rng.random() < 0.7 else slice(cut, None), firm] = np.nan
    dates = pd.bdate_range("2010-01-04", periods=rows, name="date")
    return pd.DataFrame(returns, dates, [f"F{firm}" for firm in range(firms)]), labels


def unlinked(returns: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Each firm turned round in time by its own number of rows: it keeps its storms, alone."""
    rng = np.random.default_rng(seed)
    return returns.apply(lambda firm: np.roll(firm, rng.integers(len(firm))))
