"""The ranking's two parts, read from the state: each firm's own risk, and its link to the others.

A link, and the year's own risk, are ratios of weighted sums over earlier rows. So a past date, or a
bootstrap draw, is only another row of weights. docs/ranking.md says how the constants were chosen.
"""

from collections.abc import Callable

import numpy as np

from fmqr_core.measures.closing_times import lagged, others_mean
from fmqr_core.measures.market import mean_firm
from fmqr_core.panel.panel import ROWS_A_YEAR
from fmqr_core.risk.correlation import MEMORY, row_weights
from fmqr_core.risk.state import RiskState
from fmqr_core.solver.arrays import Array, Indices, Mask
from fmqr_core.volatility import capped, ewma

FEWEST_MOVES = 20
"""A firm with fewer price changes beside the others' has no figure."""

_SIZE_MEMORY = {"day": MEMORY["day"], "year": {40: 0.45, 500: 0.55}}
_CATCH_UP = 0.25  # of the correlation with the neighbouring row: some news is a row late anywhere


def links(state: RiskState, ends: Indices | None = None, draws: Array | float = 1.0) -> Array:
    """`ends` x firms, or every row: the correlation of each firm's z with the others' mean z.

    It serves both horizons: a shorter memory ordered the next day's losses less well.
    Where a firm keeps other hours and the neighbouring row's is the stronger, that counts in full.
    NaN for a firm that has gone or is too new. `draws` (`ends` x T) reweights the rows.
    """
    own, others, paired = _pairs(state)
    mean = _running_mean(state, MEMORY["year"], ends, draws)
    rows = slice(None) if ends is None else ends
    with np.errstate(invalid="ignore", divide="ignore"):
        mass, neighbours = mean(paired), mean(paired & lagged(paired))
        own_mean, their_mean = mean(own) / mass, mean(others) / mass
        variances = (mean(own**2) - mass * own_mean**2) * (mean(others**2) - mass * their_mean**2)
        same, after, before = (
            (mean(products) - weight * own_mean * their_mean) / np.sqrt(variances)
            for products, weight in (
                (own * others, mass),
                (own * lagged(others), neighbours),
                (lagged(own) * others, neighbours),
            )
        )
        other = np.where(state.lags[rows] > 0, after, before)
        apart = (state.lags[rows] != 0) & (other > np.abs(same))
        link = np.where(apart, other + _CATCH_UP * same, same + _CATCH_UP * after).clip(-1, 1)

    moves = np.cumsum(paired & (state.returns != 0), axis=0)[rows]
    link[(moves < FEWEST_MOVES) | ~state.trading[rows]] = np.nan
    # A short record leans on the average firm's link, as if for ten more rows.
    return link + (mean_firm(link)[:, None] - link) * 10 / (10 + moves)


def linked(state: RiskState) -> Mask:
    """By firm, on the last row: whether it moves with the others beyond chance, at about 2.5%."""
    own, others, paired = _pairs(state)
    (weights,) = row_weights(np.array([len(own) - 1]), len(own), MEMORY["year"], _pace(state))
    mass = np.maximum(weights @ paired, 1e-300)
    total = weights @ (own * others) - (weights @ own) * (weights @ others) / mass
    # The products' own squares give the error, so heavy tails and turbulence do not fool it.
    return (total > 2 * np.sqrt(weights**2 @ (own * others) ** 2)) | (state.lags[-1] != 0)


def move_sizes(state: RiskState, horizon: str, ends: Indices, draws: Array | float = 1.0) -> Array:
    """`ends` x firms: the weighted mean of |two-row return| / sqrt(2).

    For the year this stands in for the next day's volatility, which forgets too fast, and takes a
    bounce between bid and ask for risk.
    """
    sizes = _two_row_sizes(state.returns)
    mean = _running_mean(state, _SIZE_MEMORY[horizon], ends, draws)
    with np.errstate(invalid="ignore"):
        return mean(np.nan_to_num(sizes)) / mean(~np.isnan(sizes))


def year_own_risk(state: RiskState, tau: float, ends: Indices, draws: Array | float = 1.0) -> Array:
    """`ends` x firms: `move_sizes`, times the mean loss in the worst `tau` of rows, in such sizes.

    That ratio is read from the firms' mean return, each row against the size known the row before.
    """
    system = mean_firm(state.returns)[:, None]
    sizes, memory = _two_row_sizes(system), _SIZE_MEMORY["year"]
    with np.errstate(invalid="ignore", divide="ignore"):
        surprises = (system[1:] / _running_mean(state, memory)(sizes)[:-1])[:, 0]
    rows = np.flatnonzero(np.isfinite(surprises))[FEWEST_MOVES:]
    rows = rows[np.argsort(surprises[rows], kind="stable")]
    weights = (draws * (ends[:, None] >= np.arange(len(system))))[:, rows + 1]
    room = tau * weights.sum(axis=1)
    in_tail = (room[:, None] - weights.cumsum(axis=1) + weights).clip(0, weights)
    # A Laplace distribution, which returns resemble, counts as five rows of the tail.
    prior = 1 - np.log(2 * tau)
    ratio = (in_tail @ np.minimum(-surprises[rows], 5 * prior) + 5 * prior) / (room + 5)
    return move_sizes(state, "year", ends, draws) * ratio[:, None]


def _pairs(state: RiskState) -> tuple[Array, Array, Mask]:
    """Each firm's capped z and the others' mean, which are 0 but where both are known."""
    seen = ~np.isnan(state.z)
    paired = seen & (seen.sum(axis=1, keepdims=True) > 1)
    own = capped(state.z) * paired
    return own, others_mean(own, paired), paired


def _pace(state: RiskState) -> float:
    """A week tells less than its five days do, so a memory shortens less than fivefold."""
    return (ROWS_A_YEAR[state.period] / ROWS_A_YEAR["day"]) ** 0.5


def _running_mean(
    state: RiskState,
    memory: dict[int, float],
    ends: Indices | None = None,
    draws: Array | float = 1.0,
) -> Callable[[np.ndarray], Array]:
    """From T x m values to their weighted mean up to each of `ends`, or up to every row."""
    pace = _pace(state)
    if ends is None:
        return lambda values: np.sum(
            [share * ewma(values, life * pace) for life, share in memory.items()], axis=0
        )
    weights = draws * row_weights(ends, len(state.table), memory, pace)
    return lambda values: weights @ values


def _two_row_sizes(returns: Array) -> Array:
    sizes = np.abs(returns)
    pairs = np.abs(returns[1:] + returns[:-1]) / np.sqrt(2)
    np.copyto(sizes[1:], pairs, where=~np.isnan(pairs))
    return sizes
