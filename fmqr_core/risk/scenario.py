"""What follows from some shocks, whichever model said so."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fmqr_core.panel.panel import Panel
from fmqr_core.risk.portfolio import refuse_gone
from fmqr_core.risk.shocks import Target
from fmqr_core.solver.arrays import Array
from fmqr_core.units import ordinary

ALIKE = 0.75
"""A past day resembles a scenario if all that is shocked went at least this share of the way."""

FIGURES = ("median", "quantile", "calm")


@dataclass(frozen=True, eq=False)
class Scenario:
    """`shocks` over the `rows` after `panel`'s last, and what follows. Returns are in log percent.

    `others` is the table of `stress_test`, for the firms that trade and that no shock sets.
    `draws` is cases x trading firms: outcomes that happen together, each as likely as the next.
    `notes` and `cautions` are what the model has to say of itself. A replay has its `day`, and
    `actual` is then what each firm did, counted as `late_median` is.
    """

    panel: Panel
    tau: float
    shocks: Mapping[Target, float]
    others: pd.DataFrame
    draws: pd.DataFrame
    converged: bool
    rows: int = 1
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    day: pd.Timestamp | None = None
    actual: pd.Series | None = None

    @classmethod
    def of(
        cls,
        panel: Panel,
        tau: float,
        shocks: Mapping[Target, float],
        others: pd.DataFrame,
        residuals: Array,
        **details: Any,
    ) -> "Scenario":
        """From each other firm's figures, joined as its `residuals` (past cases x others) were.

        `others` also has `opposite`: the quantile at 1 - `tau`, which a short position fears.
        """
        ends = np.sort(others[["late_quantile", "opposite"]], axis=1).T
        cases = _stretched(residuals, others["late_median"].to_numpy(), ends, min(tau, 1 - tau))
        draws = pd.DataFrame(cases, columns=others.index).reindex(columns=panel.trading)
        draws = draws.fillna(returns_set_by(shocks))
        table = others[[*FIGURES, *(f"late_{name}" for name in FIGURES), "linked", "late"]]
        return cls(panel, tau, shocks, table, draws, **details)

    @property
    def shocked(self) -> pd.Series:
        """The return of each firm that a shock sets."""
        return returns_set_by(self.shocks)

    @property
    def returns(self) -> pd.DataFrame:
        """By trading firm: its `median` and `quantile`, a late firm's up to its next close."""
        table = self.others.reindex(self.draws.columns)
        return pd.DataFrame({n: table[f"late_{n}"].fillna(self.shocked) for n in FIGURES[:2]})

    @property
    def alike(self) -> pd.Index:
        """The past dates that resemble the scenario."""
        went = [one.returns * np.sign(s) >= ALIKE * abs(s) for one, s in self.shocks.items()]
        together = pd.concat(went, axis="columns", sort=True).eq(True).all(axis="columns")
        return together.index[together]

    @property
    def beyond(self) -> tuple[Target, ...]:
        """The shocks that exceed all of their own past."""
        sizes = self.shocks.items()
        return tuple(one for one, s in sizes if (one.returns * np.sign(s)).max() < abs(s) - 1e-9)

    def held(self, weights: pd.Series) -> pd.Series:
        """The `median`, `quantile` and `actual` return of a portfolio, in ordinary percent.

        `weights` are shares of its value, negative where short. Quantiles do not add, so the
        portfolio's is read from `draws`. `actual` is NaN but in a replay.
        """
        refuse_gone(self.panel, weights.index[weights != 0])
        shares = weights.reindex(self.draws.columns, fill_value=0.0)
        typical = ordinary(self.returns["median"]) @ shares
        outer = np.quantile(ordinary(self.draws) @ shares, self.tau)
        actual = np.nan if self.actual is None else (ordinary(self.actual) * shares).sum()
        outer = (min if self.tau <= 0.5 else max)(outer, typical)
        return pd.Series({"median": typical, "quantile": outer, "actual": actual})


def returns_set_by(shocks: Mapping[Target, float]) -> pd.Series:
    """By firm, the shock that is its own return. The narrowest has the last word."""
    shocked: dict[Hashable, float] = {}
    for target in sorted(shocks, key=lambda one: -len(one.firms)):
        shocked |= dict.fromkeys(target.firms, shocks[target])
    return pd.Series(shocked, dtype=float)


def _stretched(residuals: Array, median: Array, ends: Array, share: float) -> Array:
    """Cases x firms with that `median`, and with `share` of them beyond each of the two `ends`.

    A firm with no residual in some case, as before its listing, takes the others' mean there.
    """
    table = pd.DataFrame(residuals).dropna(how="all")
    cases = table.mask(table.isna(), table.mean(axis="columns"), axis="index").to_numpy()
    cases = cases - np.median(cases, axis=0)
    reach = np.quantile(cases, [share, 1 - share], axis=0)
    down, up = (ends - median) / np.where(np.abs(reach) < 1e-9, np.inf, reach)
    return median + cases * np.where(cases < 0, down, up)
