"""What a fitted model predicts for the next row, had the last one been otherwise."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.design import Design
from fmqr_core.factors.models import Model
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.result import Fit
from fmqr_core.tails import OUTWARD, tail_of

BAD_DAY = 0.01
_ROWS_UNTIL_GONE = 10


class _State(NamedTuple):
    """What the model knows once a row is over."""

    covariates: Array
    scale: Array


@dataclass(frozen=True, eq=False)
class Scenario:
    """The forecasts before and after the returns `shocks` (by firm) on `day`.

    `quantiles` is the firms still trading x (before, after), in the unit of the returns, and
    `factors` is factors x (before, after). `causes` (firms x factors) splits each factor's move
    among the firms behind it. `unseen` names the firms whose shock lies outside all their returns,
    and `unseen_factor` says whether some factor goes where it has never been.
    """

    day: pd.Timestamp
    shocks: pd.Series
    quantiles: pd.DataFrame
    factors: pd.DataFrame
    causes: pd.DataFrame
    unseen: tuple[str, ...]
    unseen_factor: bool


@dataclass(frozen=True, eq=False)
class WhatIf:
    """`fit` is that of `model` on `returns` (dates x firms), and `design` the model's of them."""

    returns: pd.DataFrame
    model: Model
    design: Design
    fit: Fit

    def trading(self, row: int = -1) -> pd.Index:
        """The firms that have a return in that row, or shortly before."""
        recent = self.returns.loc[: self.returns.index[row]].tail(_ROWS_UNTIL_GONE)
        return self.returns.columns[recent.count() > 0]

    def shock(self, shocks: pd.Series) -> Scenario:
        """Put `shocks` (by firm) in place of the last row's returns; other firms keep theirs."""
        if not shocks.index.isin(self.returns.columns).all() or not np.isfinite(shocks).all():
            raise InputError("Each shock needs a firm of the panel, and a finite return.")
        today = shocks.reindex(self.returns.columns).fillna(self.returns.iloc[-1])
        return self._scenario(-1, shocks, _state(self.design, -1), self._had_it_been(today))

    def replay(self, day: pd.Timestamp) -> Scenario:
        """A real day as it came: the forecast made on its eve, and that made once it was over."""
        row = self.row_of(day)
        states = _state(self.design, row - 1), _state(self.design, row)
        return self._scenario(row, self.returns.iloc[row].dropna(), *states)

    def repeat(self, day: pd.Timestamp) -> Scenario:
        """A real day's returns, in place of the last row's."""
        return self.shock(self.returns.iloc[self.row_of(day)][self.trading()].dropna())

    def row_of(self, day: pd.Timestamp) -> int:
        """The last row on or before `day`; at the earliest the second, which has an eve."""
        return max(int(self.returns.index.searchsorted(day, side="right")) - 1, 1)

    def spread(self) -> pd.DataFrame:
        """By firm still trading: its `fall` on a 1-in-100 bad day, and the `damage` it spreads.

        The damage is how far that fall alone, in place of an ordinary day, pushes the other firms'
        quantiles outwards on average. Both are in the unit of the returns.
        """
        firms = self.returns.columns
        falls = pd.DataFrame(self.design.Y, columns=firms).quantile(BAD_DAY)
        falls *= self.design.next_scale[-2]
        # A firm's covariates depend on no other's return that day, so all may fall at once.
        ordinary, fallen = self._had_it_been(falls * np.nan), self._had_it_been(falls)
        trading = firms.isin(self.trading())
        reach = self.fit.loadings * (self.design.next_scale[-1] * trading)[:, None]
        others = (reach.sum(axis=0) - reach) / max(trading.sum() - 1, 1)
        shift = (self._causes(ordinary, fallen) * others).sum(axis=1)
        outwards = OUTWARD[tail_of(self.fit.tau)]
        return pd.DataFrame({"fall": falls, "damage": outwards * shift})[trading]

    def _had_it_been(self, today: pd.Series) -> _State:
        returns = self.returns.to_numpy(dtype=float, copy=True)
        returns[-1] = today
        return _state(self.model.design(returns), -1)

    def _causes(self, before: _State, after: _State) -> Array:
        parts = (after.covariates - before.covariates)[:, None] * self.fit.weights
        absolute, negative = np.split(parts, 2)
        return absolute + negative

    def _scenario(self, row: int, shocks: pd.Series, before: _State, after: _State) -> Scenario:
        firms, numbers = self.returns.columns, range(1, self.fit.rank + 1)
        covariates, scales = (np.stack(pair) for pair in zip(before, after, strict=True))
        quantiles, factors = self.fit.predict(covariates) * scales, self.fit.factors(covariates)
        past, seen = self.returns[shocks.index], self.fit.factors(self.design.covariates)
        slack = 1e-9 * np.abs(seen).max(axis=0)  # rounding must not make a real day unseen
        beyond = (factors[1] < seen.min(axis=0) - slack) | (factors[1] > seen.max(axis=0) + slack)
        return Scenario(
            day=self.returns.index[row],
            shocks=shocks,
            quantiles=pd.DataFrame(quantiles.T, firms, ["before", "after"]).loc[self.trading(row)],
            factors=pd.DataFrame(factors.T, numbers, ["before", "after"]),
            causes=pd.DataFrame(self._causes(before, after), firms, numbers),
            unseen=tuple(shocks.index[~shocks.between(past.min(), past.max())]),
            unseen_factor=bool(beyond.any()),
        )


def _state(design: Design, row: int) -> _State:
    return _State(design.covariates[row], design.next_scale[row])
