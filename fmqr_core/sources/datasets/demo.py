"""Invented firms, so that the dashboard has something to show without a network.

A firm's return is its share of a market shock, plus shocks to its sector, its country and itself.
Each has heavy tails and a volatility that wanders and rises in a crisis. Large and highly
leveraged firms follow the market most, which is the pattern that the exposure map should find.
"""

import numpy as np
import pandas as pd

from fmqr_core.panel.crises import Crisis, known_crises
from fmqr_core.panel.facts import Facts
from fmqr_core.panel.panel import Panel

_SEED = 7
_DAYS = pd.bdate_range("2014-06-02", "2023-12-29", name="date")

# Sector: what one of its firms is called, how many there are, and their usual debt over equity.
_SECTORS = {
    "Banks": ("Bank", 54, 4.0),
    "Financial services": ("Finance", 30, 1.8),
    "Insurance": ("Insurer", 36, 0.7),
}
_COUNTRIES = ("Northland", "Eastland", "Southland", "Westland", "Midland")


def simulate_demo() -> Panel:
    """2,500 days x 120 firms, the same on every call."""
    rng = np.random.default_rng(_SEED)
    firms = _firms(rng)
    bank_crisis, country_crisis = map(_stress, known_crises(simulated=True))

    level = _wandering(rng, 1, 0.2) + 1.8 * bank_crisis + 0.4 * country_crisis
    market = 0.7 * np.exp(level) * _shocks(rng, 1)
    exposure = np.exp(
        0.24 * _standardised(np.log(firms["leverage"]))
        + 0.16 * _standardised(np.log(firms["market_value"]))
        + rng.normal(0, 0.1, len(firms))
    )
    returns = market * exposure
    own_level = 0.6 * level + 0.5 * np.log(exposure) + _wandering(rng, len(firms), 0.15)
    for label, struck, stress in (
        ("sector", "Banks", 0.55 * bank_crisis),
        ("country", "Southland", 2.1 * country_crisis),
    ):
        members, groups = pd.factorize(firms[label])
        group_level = _wandering(rng, len(groups), 0.25) + stress * (groups == struck)
        returns += (0.45 * np.exp(group_level) * _shocks(rng, len(groups)))[:, members]
        own_level += group_level[:, members]
    returns += 0.8 * np.exp(own_level) * _shocks(rng, len(firms))

    # Prices slide in a crisis, and make it up in calm years.
    market_drift = 0.045 - 0.4 * bank_crisis - 0.08 * country_crisis
    table = pd.DataFrame(returns + market_drift * exposure, _DAYS, firms.index)
    panel = Panel(
        table,
        _facts(rng, firms, table),
        notes=(
            "These data are simulated. No firm, country, crisis or figure in them is real.",
            "Large and highly leveraged firms were made to follow the market most, and each sector "
            "and country has spells of turbulence of its own.",
        ),
        simulated=True,
        market=pd.Series((market + market_drift)[:, 0], _DAYS, name="Demo index"),
    )
    return _with_drivers(panel, market[:, 0], level[:, 0])


def _with_drivers(panel: Panel, market: np.ndarray, level: np.ndarray) -> Panel:
    """Four drivers, each partly the day's market shock. Their own seed leaves the returns alone.

    The yield falls with shares at first and rises against them later, as real ones have.
    """
    own = _shocks(np.random.default_rng(_SEED + 1), 4).T * np.exp(level / 2)
    shock = market / (0.7 * np.exp(level / 2))
    turning = np.interp(np.arange(len(_DAYS)), [1700, 2000], [0.5, -0.4])

    def wander(moves: np.ndarray, half_life: float) -> np.ndarray:
        kept = 0.5 ** (np.arange(len(moves)) / half_life)
        return np.convolve(moves, kept)[: len(moves)]

    levels = {
        "Demo volatility index": 18 * np.exp(wander(0.04 * own[0] - 0.045 * shock, 20) + level / 2),
        "Demo 10-year yield": 3 + wander(0.045 * (own[1] + turning * shock), 500),
        "Demo credit spread": 2.5 + wander(0.02 * own[2] - 0.012 * shock, 120),
        "Demo oil price": 70 * np.exp(wander(0.018 * own[3] + 0.005 * shock, 500)),
    }
    quotes = dict(zip(levels, ("price", "percent", "percent", "price"), strict=True))
    return panel.with_drivers(pd.DataFrame(levels, _DAYS), quotes)


def _firms(rng: np.random.Generator) -> pd.DataFrame:
    """By firm: sector, country, and the market value and leverage that it moves around."""
    rows = {
        f"Demo {kind} {number:02}": (sector, leverage)
        for sector, (kind, count, leverage) in _SECTORS.items()
        for number in range(1, count + 1)
    }
    firms = pd.DataFrame.from_dict(rows, orient="index", columns=["sector", "leverage"])
    return firms.assign(
        country=np.resize(_COUNTRIES, len(firms)),
        market_value=rng.lognormal(np.log(12_000), 1.1, len(firms)),
        leverage=firms["leverage"] * rng.lognormal(0, 0.5, len(firms)),
    )


def _facts(rng: np.random.Generator, firms: pd.DataFrame, returns: pd.DataFrame) -> Facts:
    """Market values that follow the prices, and quarterly balance sheets that trail them."""
    growth = returns.cumsum() / 100
    market_value = firms["market_value"] * np.exp(growth - growth.mean())
    trend = growth.ewm(halflife=250).mean().resample("QS").first()
    book = firms["market_value"] * rng.lognormal(-0.2, 0.25, len(firms))
    equity = book * np.exp(0.5 * (trend - trend.mean()))
    debt = book * firms["leverage"] * np.exp(0.2 * (trend - trend.mean()))
    # Deposits and insurance reserves are liabilities, but not debt.
    assets = equity + debt + book * rng.uniform(3, 7, len(firms))
    history = {"market_value": market_value, "assets": assets, "equity": equity, "debt": debt}
    return Facts(firms[["sector", "country"]], history, unit="USD million")


def _stress(crisis: Crisis) -> np.ndarray:
    """Days x 1: zero outside the crisis, rising to 1 a third of the way in, then fading."""
    elapsed = ((_DAYS - crisis.start) / (crisis.end - crisis.start)).to_numpy()
    return np.interp(elapsed, [0, 0.05, 0.3, 0.4, 0.9, 1], [0, 0.45, 0.7, 1, 0.45, 0])[:, None]


def _wandering(rng: np.random.Generator, count: int, spread: float) -> np.ndarray:
    """Days x count log volatilities, of standard deviation `spread`, with a month's half-life."""
    persistence = 0.97
    paths = rng.normal(0, spread, (len(_DAYS), count))
    for day in range(1, len(_DAYS)):
        paths[day] = persistence * paths[day - 1] + np.sqrt(1 - persistence**2) * paths[day]
    return paths


def _shocks(rng: np.random.Generator, count: int) -> np.ndarray:
    """Days x count Student t draws of variance 1."""
    freedom = 5
    return rng.standard_t(freedom, (len(_DAYS), count)) * np.sqrt((freedom - 2) / freedom)


def _standardised(values: pd.Series) -> np.ndarray:
    return ((values - values.mean()) / values.std()).to_numpy()
