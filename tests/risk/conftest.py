"""Simulated returns that the tests of the risk model and its back-tests share."""

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.risk.outlook import Outlook


def _simulate(rows=400, firms=6, seed=0):
    """Heavy tails, a common shock, and a common volatility that wanders."""
    rng = np.random.default_rng(seed)
    level = pd.Series(rng.normal(size=rows)).ewm(halflife=8).mean().to_numpy()[:, None]
    shocks = rng.standard_t(5, (rows, 1)) + rng.standard_t(5, (rows, firms))
    values = np.exp(2.5 * level) * shocks * np.linspace(0.6, 1.6, firms)
    names = [f"Firm {number}" for number in range(firms)]
    return pd.DataFrame(values, pd.bdate_range("2015-01-05", periods=rows), names)


@pytest.fixture(scope="session")
def simulate():
    return _simulate


@pytest.fixture
def returns():
    return _simulate()


@pytest.fixture
def ragged(returns):
    """Holes, a late listing, a failure, and a price that is stale for 60 days."""
    returns = returns.mask(np.random.default_rng(1).random(returns.shape) < 0.03)
    returns.iloc[:270, 1] = np.nan
    returns.iloc[330:, 2] = np.nan
    returns.iloc[240:300, 3] = 0.0
    return returns


@pytest.fixture(scope="session")
def outlook():
    """One fit of the lower tail, of the same returns as `returns`."""
    return Outlook.of(fq.Panel(_simulate()))
