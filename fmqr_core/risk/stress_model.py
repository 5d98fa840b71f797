"""The same-day model of a shock: where it moves each firm, and how widely the outcome spreads.

Correlations give the expected move and a first guess at the spread. The multitask quantile
regression then learns, from all the firms' past shocks at once, where outcomes really fell.
All of it is in volatilities. docs/contagion.md has the formulas.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.measures.market import mean_firm
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.progress import Progress, part, silent
from fmqr_core.risk.links import WINDOW, Links, Moves, links_between, standardise
from fmqr_core.solver.arrays import Array, Cells, Indices, Mask, check_positive, check_share
from fmqr_core.solver.exact import Solver
from fmqr_core.solver.loss import check_loss
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.tails import tail_of

LEVEL = 0.05
FEWEST_ROWS = 40

MULTIPLE = 0.5
"""The usual lambda of this model, over its own lambda*."""

_KNEE = 3.0  # beyond this many volatilities, ever more of a move is the firm's own news
_SHOCKS = 400, 1000  # past shocks to learn from: the fewest and the most
_OUTCOMES = 100_000  # and between those, as many as give this many outcomes
_TRIAL = 25_000  # outcomes on which a constant is chosen
_MOST_EXPLAINED = 0.98
_MARGIN = 0.1  # links are fitted to the past, so the next shock's outcomes spread this much more


@dataclass(frozen=True, eq=False)
class Quantile:
    """Where the level `fit.tau` of the outcomes lies, in spreads: `pooled`, plus the fit."""

    pooled: float
    fit: Fit

    def at(self, X: Array, felt: Array) -> Array:
        """Shocks x firms. A firm that has not `felt` a shock stays where it is without one."""
        unmoved = self.fit.predict(_covariates(np.zeros(1)))
        return self.pooled + unmoved + felt * (self.fit.predict(X) - unmoved)


@dataclass(frozen=True, eq=False)
class StressModel:
    """The model of one panel's firms, for any shock.

    `outcomes` is past shocks x firms: how far each firm ended from its expected move, in spreads.
    `reach` is the least and the most that those shocks moved the average firm. `fade` is that
    of `_passed_on`, and `growth` that of `_spread`.
    """

    firms: pd.Index
    moves: Moves
    links: Links
    fade: float
    growth: float
    outcomes: Array
    reach: tuple[float, float]
    median: Quantile
    tail: Quantile
    lam_star: float

    @property
    def tau(self) -> float:
        """The level of the tail."""
        return self.tail.fit.tau

    @property
    def converged(self) -> bool:
        """Whether both fits are solved exactly."""
        return self.median.fit.converged and self.tail.fit.converged

    def respond(
        self, shocks: Array, same_day: Array, following: Array, inverse: Array, whole: Mask
    ) -> dict[str, Array]:
        """The figures of `stress_test`, by name, each as scenarios x firms.

        `shocks` is scenarios x senders, in volatilities. `same_day` and `following` are scenarios x
        senders x firms, as in `Links`, and NaN for a shocked firm. `inverse` is that of the
        senders' own correlations, and `whole` marks those that are all news for the system.
        """
        common = self.common(same_day, inverse)
        table: dict[str, Array] = {}
        for prefix, next_row in (("", 0 * following), ("late_", following)):
            explained = (inverse @ same_day * same_day + inverse @ next_row * next_row).sum(axis=1)
            shared = np.maximum(np.sqrt(explained), common[:, None])[:, None]
            passed = _passed_on(shocks[..., None], np.where(whole[:, None], 1, shared), self.fade)
            expected = (inverse @ (same_day + next_row) * passed).sum(axis=1)
            days = np.where((next_row > 0).any(axis=1), 2, 1)
            if not prefix:
                average = mean_firm(expected)
            median, tail = self._quantiles(expected, average, explained, days)
            calm = self._quantiles(0 * expected, 0 * average, explained, days)[1]
            table |= {f"{prefix}median": median, f"{prefix}quantile": tail, f"{prefix}calm": calm}
        return table

    def common(self, same_day: Array, inverse: Array) -> Array:
        """By scenario: its senders' multiple correlation with the mean of the other firms."""
        typical = np.nanmean(same_day, axis=2)
        return np.sqrt((typical @ inverse * typical).sum(axis=1)) / _size_of_mean(self.links.recent)

    def _quantiles(self, expected: Array, average: Array, explained: Array, days: Indices) -> Array:
        """The median and the tail, as 2 x shocks x firms, in the unit of the returns.

        `expected` is shocks x firms and `average` its mean, in volatilities. `explained` are the
        shares of one row's variance that the shocks account for. The returns span `days` rows.
        """
        # Beyond all past shocks the fit is held still: only the move and the spread go on growing.
        X = _covariates(average.clip(*self.reach))
        felt = np.minimum(4 * np.abs(expected), 1)
        median, tail = self.median.at(X, felt), self.tail.at(X, felt)
        tail += (tail - median) * _MARGIN * self.growth * felt
        outer = np.minimum if tail_of(self.tau) == "lower" else np.maximum
        places = np.stack([median, outer(median, tail)])
        spread = _spread(expected, explained, self.growth, days)
        return (expected + places * spread) * self.moves.volatility


def fit_stress(
    panel: Panel, tau: float = LEVEL, multiple: float = MULTIPLE, progress: Progress = silent
) -> StressModel:
    """The model of the panel's trading firms, at the level `tau` and `multiple` of lambda*."""
    tau, multiple = check_share(tau, "tau"), check_positive(multiple, "The multiple of lambda*")
    firms = _stressable(panel)
    moves = standardise(panel.returns[firms].to_numpy())
    links = links_between(moves.z, moves.z, np.eye(len(firms), dtype=bool))
    rows, senders = _past_shocks(moves.z)
    shocks, z = moves.z[rows, senders], moves.z[rows]
    fade = _fade(links.usual, senders, shocks, z)
    expected, explained = _alone(links.usual, senders, shocks, fade), links.usual[senders] ** 2
    growth = _growth(expected, explained, z)
    outcomes = (z - expected) / _spread(expected, explained, growth)
    average = mean_firm(expected)
    X = _covariates(average)

    # A firm that has seen none of these shocks takes the pooled quantile.
    unseen = np.isnan(outcomes).all(axis=0)
    # lambda* grows as the square root of tau (1 - tau), so one simulation serves both levels.
    unit = pivotal_lambda(X, np.where(unseen, 0, outcomes), 0.05, draws=10) / np.sqrt(0.05 * 0.95)

    def quantile(level: float, index: int) -> Quantile:
        pooled = float(np.quantile(outcomes[np.isfinite(outcomes)], level))
        solver = Solver(Problem(X, np.where(unseen, 0, outcomes - pooled), level))
        lam = multiple * unit * np.sqrt(level * (1 - level))
        return Quantile(pooled, solver.solve(lam, progress=part(progress, index, 2)))

    reach, lam_star = (average.min(), average.max()), unit * np.sqrt(tau * (1 - tau))
    fits = quantile(0.5, 0), quantile(tau, 1)
    return StressModel(firms, moves, links, fade, growth, outcomes, reach, *fits, lam_star)


def _alone(correlations: Array, senders: Indices, shocks: Array, fade: float) -> Array:
    """Shocks x firms: the expected moves when each of `senders` alone moves by its shock."""
    rows = correlations[senders]
    common = np.abs(mean_firm(rows)) / _size_of_mean(correlations)
    return rows * _passed_on(shocks[:, None], np.maximum(np.abs(rows), common[:, None]), fade)


def _size_of_mean(correlations: Array) -> float:
    """The standard deviation of the mean move of all firms but one."""
    typical = max(float(np.nanmean(correlations)), 0.0)
    return float(np.sqrt(typical + (1 - typical) / (len(correlations) - 1)))


def _passed_on(shock: Array, shared: Array, fade: float) -> Array:
    """The part of a shock that others feel: all of a usual one, and less of a wild one.

    `shared` is the shock's correlation with the receiver or the system, whichever is larger. At 1,
    or with a `fade` of 0, all is passed on. At 0, with a `fade` of 1, nothing beyond the knee is.
    """
    beyond = np.maximum(np.abs(shock) / _KNEE, 1)
    return shock * beyond ** (fade * (np.minimum(shared, 1) ** 2 - 1))


def _fade(correlations: Array, senders: Indices, shocks: Array, z: Array) -> float:
    """The fade that best fits what followed the wild `shocks`; 0 where they say nothing."""
    wild = np.flatnonzero(np.abs(shocks) > _KNEE)
    wild = wild[:: len(wild) * z.shape[1] // _TRIAL + 1]
    strength = np.abs(correlations[senders[wild]])
    weights = strength / (np.nansum(strength, axis=1, keepdims=True) + 0.1)

    def misses(fade: float) -> float:
        expected = _alone(correlations, senders[wild], shocks[wild], fade)
        return float(np.nansum(weights * np.abs(z[wild] - expected))) + fade

    return min((0.0, 0.25, 0.5, 0.75, 1.0), key=misses)


def _stressable(panel: Panel) -> pd.Index:
    if len(panel.trading) < 2:
        raise InputError(
            "A shock needs another firm to fall on, so at least two must trade on the last date.",
            "Add firms, or choose an earlier date.",
        )
    moved = panel.returns[panel.trading].tail(WINDOW).abs() > 0
    if (shared := int((moved.sum(axis="columns") > 1).sum())) < FEWEST_ROWS:
        raise InputError(
            f"Contagion needs at least {counted(FEWEST_ROWS, panel.period)} on which two firms or "
            f"more have a return, and there are {shared}.",
            "Choose a later date, or load a longer history.",
        )
    return panel.trading


def _growth(expected: Array, explained: Array, z: Array) -> float:
    """The growth that best fits the outer twentieth of what followed past shocks."""
    expected, explained, z = (one[:: z.size // _TRIAL + 1] for one in (expected, explained, z))
    known = np.isfinite(z - expected)
    # Outwards is the way of the expected move, so that both tails share one growth.
    misses = ((z - expected) * np.where(expected > 0, -1, 1))[known]

    def loss(growth: float) -> float:
        spread = _spread(expected[known], explained[known], growth)
        return float(check_loss(misses - np.quantile(misses / spread, LEVEL) * spread, LEVEL).sum())

    return min((1.0, 0.5, 0.0), key=loss)


def _spread(expected: Array, explained: Array, growth: float, days: Indices | int = 1) -> Array:
    """With a `growth` of 0 it is the same after any shock, as it is for normal returns."""
    size = np.abs(expected)
    left = days - np.minimum(explained, _MOST_EXPLAINED)
    return np.sqrt(left * (1 + growth * (size + (0.3 * size) ** 2)))


def _covariates(average: Array) -> Array:
    size = np.log1p(np.abs(average))
    return np.column_stack([np.full(len(size), 0.5), size * (average < 0), size * (average > 0)])


def _past_shocks(z: Array) -> Cells:
    """Rows and firms of some moves, evenly spaced by size but with far more of the falls.

    They are chosen by the move alone, never by what the other firms did that day.
    """
    known = np.isfinite(z)
    cells = np.flatnonzero(known & (known.sum(axis=1) > 1)[:, None])
    cells = cells[np.argsort(z.ravel()[cells])]
    moves, count = z.ravel()[cells], np.clip(_OUTCOMES // z.shape[1], *_SHOCKS)
    weights = np.cumsum(0.2 + np.minimum(moves**2, 16) * np.where(moves < 0, 1, 0.2))
    marks = (np.arange(count) + 0.5) / count * weights[-1]
    return np.divmod(cells[np.unique(np.searchsorted(weights, marks))], z.shape[1])
