"""Panels whose firms share one factor by known amounts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.panel.facts import Facts
from fmqr_core.panel.panel import Panel


def one_factor(rows=600, firms=8, seed=0, step="B", names=None):
    """Normal returns. The firms' betas rise from 0.5 to 2, and each has noise of size 1."""
    rng, betas = np.random.default_rng(seed), np.linspace(0.5, 2, len(names or range(firms)))
    dates = pd.date_range("2001-01-01", periods=rows, freq=step, name="date")
    market = pd.Series(rng.normal(size=rows), dates, name="Index")
    values = np.outer(market, betas) + rng.normal(size=(rows, len(betas)))
    names = names or [f"Firm {number}" for number in range(1, firms + 1)]
    return Panel(pd.DataFrame(values, dates, names), market=market)


def fat_tailed(rows=600, firms=8, seed=0):
    """`one_factor` as a multivariate Student's t with four degrees of freedom."""
    panel = one_factor(rows, firms, seed)
    sizes = np.sqrt(4 / np.random.default_rng(seed + 1).chisquare(4, rows))
    return Panel(panel.returns.mul(sizes, axis="index"), market=panel.market * sizes)


def with_accounts(panel):
    """Daily market values that follow the prices, and quarterly accounts that grow."""
    returns = panel.returns
    quarters = pd.date_range("2000-09-30", returns.index[-1], freq="QE")
    growth = np.outer(1.02 ** np.arange(len(quarters)), np.arange(1, returns.shape[1] + 1))
    assets = pd.DataFrame(400 * growth, quarters, returns.columns)
    history = {"market_value": 100 * np.exp(returns.cumsum() / 100), "assets": assets}
    sectors = pd.DataFrame({"sector": np.resize(["Banks", "Insurers"], returns.shape[1])})
    history["equity"] = assets / 10
    return replace(panel, facts=Facts(sectors.set_axis(returns.columns), history, "USD million"))


def ragged(panel):
    """Holes, a late listing (the second firm), a failure (third) and a stale spell (fourth)."""
    returns = panel.returns.mask(np.random.default_rng(1).random(panel.returns.shape) < 0.03)
    half = len(returns) // 2
    returns.iloc[:half, 1], returns.iloc[half:, 2] = np.nan, np.nan
    returns.iloc[-80:-20, 3] = 0.0
    return replace(panel, returns=returns)


def two_blocks(rows=800):
    """A1 to A4 share one factor and B1 to B4 another. A1 and A2 are banks; B3 and B4 are abroad."""
    blocks = [one_factor(rows, 4, seed) for seed in (1, 2)]
    rng, names = np.random.default_rng(3), [f"{block}{n}" for block in "AB" for n in range(1, 5)]
    values = np.repeat([one.market for one in blocks], 4, axis=0).T * 1.5
    returns = pd.DataFrame(values + rng.normal(size=values.shape), blocks[0].returns.index, names)
    labels = {"sector": 2 * ["Banks"] + 6 * ["Funds"], "country": 6 * ["Aland"] + 2 * ["Borland"]}
    return Panel(returns, Facts(pd.DataFrame(labels, names)))
