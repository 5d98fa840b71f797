"""The ranking's estimator: each firm's own risk, and its link to the other firms.

Every figure is a ratio of weighted sums over rows, and every term of those sums is made from its
own row and earlier ones. So a past date, or a bootstrap draw, is only another row of weights.
docs/ranking.md says how the constants were chosen; they are the same for every panel.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.panel.panel import ROWS_A_YEAR
from fmqr_core.solver.arrays import Array
from fmqr_core.volatility import is_stale

FEWEST_MOVES = 20
"""A firm with fewer price changes beside the others' has no figure."""

# Half-lives in trading days, each with its share of the weight.
_RISK_MEMORY = {40: 0.45, 500: 0.55}
_LINK_MEMORY = {60: 0.3, 500: 0.7}
_SCALE_HALF_LIFE = 20

_CAP = 5.0  # volatilities: one wild day cannot make a link
_CATCH_UP = 0.25  # of the correlation with the neighbouring row
_PRIOR_ROWS = 10  # a short record leans on the average firm's link, as if for this many rows
_PRIOR_TAIL_ROWS = 5
# One-sided normal bounds that chance passes 1.8% + 2 x 0.35% = 2.5% of the time.
_SAME_ROW, _OTHER_ROW = 2.1, 2.7
_CELLS_AT_ONCE = 100_000  # so that the terms of a block of firms stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Estimates:
    """Cases x firms, NaN or False with too few `moves`. `own_risk` is a loss in log percent."""

    own_risk: Array
    link: Array
    linked: np.ndarray
    moves: Array

    @property
    def loss(self) -> Array:
        """The expected loss on a bad row for the others."""
        return self.own_risk * self.link


def estimate(
    returns: Array, period: str, tau: float, ends: np.ndarray, draws: Array | float = 1.0
) -> Estimates:
    """One case for each row number in `ends`, from the rows up to it of T x m `returns`.

    `draws`, cases x T, reweights the rows for a bootstrap.
    """
    stale = is_stale(returns)
    returns = np.asfortranarray(np.where(stale, np.nan, returns))
    # A week tells less than its five days do, so memory shortens less than in proportion.
    pace = np.sqrt(ROWS_A_YEAR[period] / ROWS_A_YEAR["day"])
    ages = ends[:, None] - np.arange(len(returns))
    for_risk, for_link = (draws * _weights(ages, one, pace) for one in (_RISK_MEMORY, _LINK_MEMORY))
    so_far = (ages >= 0).astype(float)

    width = max(_CELLS_AT_ONCE // len(returns), 16)
    blocks = [returns[:, first : first + width] for first in range(0, returns.shape[1], width)]
    with np.errstate(invalid="ignore", divide="ignore"):
        standardised = [_standardised(block, _SCALE_HALF_LIFE * pace) for block in blocks]
        total = sum(z.sum(axis=1, keepdims=True) for z, _ in standardised)
        count = np.sum([seen.sum(axis=1, keepdims=True) for _, seen in standardised], axis=0)
        found = []
        for block, (z, seen) in zip(blocks, standardised, strict=True):
            paired = seen & (count > 1)
            others = (total - z) / np.maximum(count - 1, 1) * paired
            moves = so_far @ (paired & (z != 0))
            found.append(
                [_size(block, for_risk), *_link(z * paired, others, paired, for_link), moves]
            )
        size, link, linked, moves = (np.hstack(parts) for parts in zip(*found, strict=True))

        known = (moves >= FEWEST_MOVES) & np.isfinite(link * size)
        usual = np.where(known, link, 0).sum(axis=1) / known.sum(axis=1)
        link += (usual[:, None] - link) * _PRIOR_ROWS / (_PRIOR_ROWS + moves)
        system = sum(np.nansum(block, axis=1) for block in blocks) / count[:, 0]
        own_risk = size * _tail_ratio(system, tau, pace, draws * so_far)[:, None]
    own_risk[~known] = link[~known] = np.nan
    return Estimates(own_risk, link, linked & known, moves)


def _weights(ages: np.ndarray, memory: dict[int, float], pace: float) -> Array:
    """Cases x rows, each case summing to 1. A row of negative age lies in the future."""
    weights = np.zeros(ages.shape)
    for half_life, share in memory.items():
        decay = np.exp2(-np.abs(ages) / (half_life * pace)) * (ages >= 0)
        weights += share * decay / decay.sum(axis=1, keepdims=True)
    return weights


def _running_mean(values: Array, half_life: float) -> Array:
    return pd.DataFrame(values, copy=False).ewm(halflife=half_life).mean().to_numpy()


def _standardised(returns: Array, half_life: float) -> tuple[Array, np.ndarray]:
    """Returns over their recent mean size, and where they are known. Elsewhere they are 0."""
    z = returns / _running_mean(np.abs(returns), half_life)
    seen = ~np.isnan(z)
    z[~seen] = 0.0
    return z.clip(-_CAP, _CAP, out=z), seen


def _two_row_sizes(returns: Array) -> Array:
    """The size of a row's move, read from two rows: a bounce between bid and ask then cancels."""
    sizes = np.abs(returns)
    pairs = np.abs(returns[1:] + returns[:-1]) / np.sqrt(2)
    np.copyto(sizes[1:], pairs, where=~np.isnan(pairs))
    return sizes


def _size(returns: Array, weights: Array) -> Array:
    sizes = _two_row_sizes(returns)
    seen = ~np.isnan(sizes)
    sizes[~seen] = 0.0
    return (weights @ sizes) / (weights @ seen)


def _link(z: Array, others: Array, seen: np.ndarray, weights: Array) -> tuple[Array, np.ndarray]:
    """The correlation of each firm with its others, and whether it is beyond chance.

    News reaches a market that closes early on the next row, and one that closes late a row ahead
    of the rest. Whichever of the three timings is strongest counts in full.
    """
    mass, squared = weights @ seen, weights**2
    own_mean, others_mean = weights @ z / mass, weights @ others / mass
    spread = np.sqrt(
        (weights @ z**2 / mass - own_mean**2) * (weights @ others**2 / mass - others_mean**2)
    )

    def correlation(products: Array, weight: Array, bound: float) -> tuple[Array, np.ndarray]:
        rows = slice(-len(products), None)
        total = weights[:, rows] @ products - weight * own_mean * others_mean
        # The products' own squares give the error, so heavy tails and turbulence do not fool it.
        return total / (mass * spread), total > bound * np.sqrt(squared[:, rows] @ products**2)

    neighbours = weights[:, 1:] @ (seen[1:] & seen[:-1])
    same, together = correlation(z * others, mass, _SAME_ROW)
    after, follows = correlation(z[1:] * others[:-1], neighbours, _OTHER_ROW)
    before, leads = correlation(z[:-1] * others[1:], neighbours, _OTHER_ROW)
    link = same + _CATCH_UP * after
    for other, clear in ((after, follows), (before, leads)):
        link = np.where(clear & (other > np.abs(same)), other + _CATCH_UP * same, link)
    return link.clip(-1, 1), together | follows | leads


def _tail_ratio(system: Array, tau: float, pace: float, weights: Array) -> Array:
    """By case, the mean loss in the worst `tau` of rows, as a multiple of the usual size of move.

    It is read from the firms' mean return, each row against the size known the row before.
    """
    sizes = _two_row_sizes(system[:, None])
    means = np.hstack([_running_mean(sizes, life * pace) for life in _RISK_MEMORY])
    surprises = system[1:] / (means[:-1] @ list(_RISK_MEMORY.values()))
    rows = np.flatnonzero(np.isfinite(surprises))[FEWEST_MOVES:]
    rows = rows[np.argsort(surprises[rows], kind="stable")]
    weights = weights[:, 1:][:, rows]
    room = tau * weights.sum(axis=1)
    in_tail = (room[:, None] - weights.cumsum(axis=1) + weights).clip(0, weights)
    # With few rows in the tail it leans on a Laplace distribution, which returns resemble.
    prior = 1 - np.log(2 * tau)
    losses = in_tail @ np.minimum(-surprises[rows], _CAP * prior)
    return (losses + _PRIOR_TAIL_ROWS * prior) / (room + _PRIOR_TAIL_ROWS)
