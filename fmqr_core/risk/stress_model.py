"""The risk model, read on the day of a shock: where each firm is expected, and how widely.

With normal returns this is the conditional normal distribution. Real returns have fat tails, and
that changes two things. A wild move is mostly the firm's own news, so less of it is passed on. And
it tells of a wild day, so the others' outcomes spread further.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.pivotal import pivotal_lambda
from fmqr_core.measures.market import mean_firm
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.links import Links
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.state import USUAL_WINDOW, Window
from fmqr_core.solver.arrays import Array, Mask, check_positive, check_share
from fmqr_core.solver.exact import Solver
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.tails import OUTWARD, share_of, tail_of
from fmqr_core.volatility import capped

LEVEL = 0.05
FEWEST_ROWS = 40

MULTIPLE = 0.5
"""The usual lambda of this model, over its own lambda*."""

_KNEE = 4.0  # in volatilities: beyond it, the others' typical move hardly grows with the shock
_GROWTH = 0.7  # not fitted to each panel, since five calm years would make it far too small
_TRUST = 0.5  # in a firm's own departure from the formula, which rests on some twenty breaches
_KURTOSES = 3.2, 4.0  # of capped z: the most that normal returns show, and the least of real ones


@dataclass(frozen=True, eq=False)
class StressModel:
    """The firms that trade on the evening of row `eve`, under the forecasts of `window`."""

    window: Window
    eve: int
    tau: float
    multiple: float

    @property
    def converged(self) -> bool:
        """Whether the forecast's fits and this model's own are solved exactly."""
        return self.departures.converged and self.window.converged

    @property
    def firms(self) -> pd.Index:
        """Those that trade. Every array here has a column for each."""
        state = self.window.state
        return state.table.columns[state.trading[self.eve]]

    def past(self, values: np.ndarray) -> np.ndarray:
        """One of the state's arrays, for these firms and the rows that this model learns from."""
        return values[: self.eve + 1][-USUAL_WINDOW:, self.window.state.trading[self.eve]]

    @cached_property
    def links(self) -> Links:
        """Among the firms."""
        state = self.window.state
        return Links(self.past(state.z), self.past(state.lags)[-1])

    @cached_property
    def scales(self) -> Array:
        """Rows x firms: the forecast's width for the next row, scaled to a standard deviation."""
        widths, returns = self.past(self.window.tail().width), self.past(self.window.state.returns)
        return widths * np.sqrt(np.pi / 2) * np.nanmean(np.abs(returns[1:] / widths[:-1]))

    @cached_property
    def moves(self) -> Array:
        """Rows x firms: each return over its scale."""
        return self.past(self.window.state.returns)[1:] / self.scales[:-1]

    @cached_property
    def fatness(self) -> float:
        """From 0 for normal returns to 1 for tails as fat as those of shares."""
        squares = capped(self.moves[~np.isnan(self.moves)]) ** 2
        return float(np.interp(np.mean(squares**2) / np.mean(squares) ** 2, _KURTOSES, (0, 1)))

    @cached_property
    def opposite(self) -> "StressModel":
        """The same for the other tail."""
        return replace(self, tau=1 - self.tau)

    @cached_property
    def departures(self) -> Fit:
        """The paper's estimator, on where each firm ended on past shocks, in spreads."""
        outward = np.nan_to_num(OUTWARD[tail_of(self.tau)] * self.moves, nan=-np.inf)
        # One shock a row, or a few crashes would count as many cases.
        rows = np.argsort(-outward.max(axis=1))[: len(outward) // 3]
        senders = outward[rows].argmax(axis=1)
        same, shocks = self.alone(self.links.same)[senders], self.moves[rows, senders, None]
        median, centre, spread = self._formula(shocks, same, 0 * same, np.ones((1, 1)), False)
        outcomes = np.where(median == 0, np.nan, self.moves[rows] - centre) / spread
        # A firm that has felt none of these shocks departs from nothing.
        unseen = np.isnan(outcomes).all(axis=0)
        pooled = 0 if unseen.all() else np.nanquantile(outcomes, self.tau)
        X, Y = _covariates(median), np.where(unseen, 0, outcomes - pooled)
        lam = self.multiple * pivotal_lambda(X, Y, self.tau, draws=10)
        return Solver(Problem(X, Y, self.tau)).solve(lam, 1e-3)

    def alone(self, links: Array) -> Array:
        """Senders x receivers of `Links`, as the scenarios in which one firm alone is shocked."""
        return np.where(np.eye(len(links), dtype=bool), np.nan, links)[:, None]

    def respond(
        self, shocks: Array, same: Array, following: Array, inverse: Array, whole: Mask | bool
    ) -> dict[str, Array]:
        """The figures of `stress_test`, by name, each as scenarios x firms.

        `shocks` is scenarios x senders, over their scales. `same` and `following` are scenarios x
        senders x firms, as in `Links`, and NaN for a shocked firm. `inverse` is that of the
        senders' own correlations, and `whole` marks those that are all news for the system.
        """
        tail = self.window.tail(tail_of(self.tau))
        table: dict[str, Array] = {}
        usual = tail.multiples(share_of(self.tau))[0] * self.past(tail.width)[-1]
        outer, scale = np.minimum if tail.side == "lower" else np.maximum, self.scales[-1]
        for prefix, next_row in (("", 0 * following), ("late_", following)):
            median, centre, spread = self._formula(shocks, same, next_row, inverse, whole)
            if not prefix:
                # Only how firms differ is taken: what they share in five years is mostly luck.
                own = self.departures.predict(_covariates(median))
                own = _TRUST * (own - own.mean(axis=1, keepdims=True)) * scale
            felt = np.clip(OUTWARD[tail.side] * median, 0, 1)
            quantile = outer(centre * scale + (usual + felt * own) * spread, median * scale)
            calm = usual * self._formula(0 * shocks, same, next_row, inverse, whole)[2]
            figures = {"median": median * scale, "quantile": quantile, "calm": calm}
            table |= {prefix + name: values for name, values in figures.items()}
        return table

    def _formula(
        self, shocks: Array, same: Array, following: Array, inverse: Array, whole: Mask | bool
    ) -> tuple[Array, Array, Array]:
        """The median, the centre of the tail, and its spread over the forecast's, in scales.

        For one shock s with the correlation ρ, and h the larger of |ρ| and the shock's correlation
        with the mean firm, e(f) = ρ s max(|s| / 4, 1)^(f fatness (h² − 1)). The median is e(1). A
        bad case is more often news for all, so the centre is e(½) where that lies further out.
        The spread is √((1 − ρ²)(1 + 0.7 fatness |e(½) h / ρ|)).
        """
        explained = (inverse @ same * same + inverse @ following * following).sum(axis=1)
        typical = np.nanmean(same, axis=2)
        common = (typical @ inverse * typical).sum(axis=1) / self.links.same.mean().clip(1e-9)
        shared = np.maximum(explained, common[:, None]).clip(max=1)
        slopes, beyond = inverse @ (same + following), np.maximum(np.abs(shocks) / _KNEE, 1)
        power = self.fatness * (shared[:, None] - 1) * np.where(whole, 0, 1)[..., None]
        median, further = (
            (slopes * shocks[..., None] * beyond[..., None] ** (fade * power)).sum(axis=1)
            for fade in (1, 0.5)
        )
        centre = np.where(OUTWARD[tail_of(self.tau)] * (further - median) > 0, further, median)
        wildness = np.abs(further) * np.sqrt(shared / np.maximum(explained, 1e-12))
        # A late firm's return spans two rows. Twins still leave a fiftieth of a row open.
        left = 1 + (following > 0).any(axis=1) - np.minimum(explained, 0.98)
        return median, centre, np.sqrt(left * (1 + _GROWTH * self.fatness * wildness))


def fit_stress(
    panel: Panel, tau: float = LEVEL, multiple: float = MULTIPLE, progress: Progress = silent
) -> StressModel:
    """The model of the panel's last evening, at the level `tau` and `multiple` of lambda*."""
    tau, multiple = check_share(tau, "tau"), check_positive(multiple, "The multiple of lambda*")
    if len(panel.trading) < 2:
        raise InputError(
            "A shock needs another firm to fall on, so at least two must trade on the last date.",
            "Add firms, or choose an earlier date.",
        )
    moved = panel.returns[panel.trading].tail(USUAL_WINDOW).abs() > 0
    if (shared := int((moved.sum(axis="columns") > 1).sum())) < FEWEST_ROWS:
        raise InputError(
            f"Contagion needs at least {counted(FEWEST_ROWS, panel.period)} on which two firms or "
            f"more have a return, and there are {shared}.",
            "Choose a later date, or load a longer history.",
        )
    progress(0, "Fitting the risk model")
    window = Outlook.of(panel).forecast.window
    return StressModel(window, len(panel.returns) - 1, tau, multiple)


def _covariates(median: Array) -> Array:
    """A constant, and how far a shock moves the mean firm: bounded, so it never extrapolates."""
    size = np.tanh(np.abs(np.nan_to_num(mean_firm(median))) / _KNEE)
    return np.column_stack([np.full(len(size), 0.5), size])
