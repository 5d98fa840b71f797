"""What a scenario shocks, lined up with the firms that follow it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.measures.closing_times import closing_lags
from fmqr_core.measures.market import mean_firm
from fmqr_core.risk.links import Links
from fmqr_core.risk.scenario import returns_set_by
from fmqr_core.risk.shocks import MARKET, Target
from fmqr_core.risk.stress_model import FEWEST_ROWS, StressModel
from fmqr_core.solver.arrays import Array
from fmqr_core.volatility import capped, fresh, standardised, volatility

_APART = 0.95  # keeps the weights of two shocks that nearly always come together in bounds


class Senders:
    """What is shocked, as series beside the `model`'s firms."""

    def __init__(self, model: StressModel, shocks: Mapping[Target, float]) -> None:
        self._firms, count = model.firms, len(model.firms)
        self._free = ~model.firms.isin(returns_set_by(shocks).index)
        if not self._free.any():
            raise InputError(
                "This scenario sets every firm's return, so none is left to follow.",
                "Shock fewer firms, or the market.",
            )
        groups = [one for one in shocks if one.kind != "firm"]
        state = model.window.state
        self._z, scale, links = model.past(state.z), model.scales[-1], model.links
        if groups:
            returns = fresh(np.column_stack([one.returns for one in groups]))
            z = standardised(returns, own := volatility(returns))[-len(self._z) :]
            # The forecast knows more than a volatility does. What it adds for the firms holds here.
            added = np.median(scale / (model.past(state.volatility)[-1] * _size(self._z)))
            lags = [model.past(state.lags)[-1], closing_lags(z, mean_firm(self._z))[-1]]
            self._z, scale = np.hstack([self._z, z]), np.r_[scale, own[-1] * _size(z) * added]
            links = Links(self._z, np.concatenate(lags))
        self._places = [
            count + groups.index(one) if one in groups else model.firms.get_loc(one.key)
            for one in shocks
        ]
        among = _APART * links.same[np.ix_(self._places, self._places)]
        np.fill_diagonal(among, 1)
        # Correlations of which some were set to zero need not fit together.
        values, vectors = np.linalg.eigh(among)
        self._inverse = vectors / np.maximum(values, 1 - _APART) @ vectors.T
        self._sizes = np.array(list(shocks.values())) / scale[self._places]
        self._whole = np.array([one.kind == MARKET for one in shocks])
        self._same, self._following = (
            np.where(self._free, one[self._places, :count], np.nan)
            for one in (links.same, links.following)
        )

    def followers(self, model: StressModel) -> pd.DataFrame:
        """The table of `stress_test`, from each firm's regression on all the shocks at once."""
        given = self._sizes[None], self._same[None], self._following[None]
        table = model.respond(*given, self._inverse, self._whole)
        late = (self._following > 0).any(axis=0)
        flags = {"linked": (self._same != 0).any(axis=0) | late, "late": late}
        figures = {name: values[0] for name, values in table.items()}
        return pd.DataFrame(figures | flags, self._firms)[self._free]

    @property
    def residuals(self) -> Array:
        """Rows x other firms: what the senders left unexplained, on their wildest fifth of rows."""
        senders, firms = self._z[:, self._places], self._z[:, : len(self._free)][:, self._free]
        sizes = np.nan_to_num(senders @ self._inverse * senders).sum(axis=1)
        rows = np.argsort(-sizes)[: max(len(sizes) // 5, FEWEST_ROWS)]
        return firms[rows] - senders[rows] @ self._inverse @ self._same[:, self._free]


def _size(z: Array) -> Array:
    """By column, the root mean square of the capped `z`, with one more row of size 1."""
    return np.sqrt((1 + np.sum(capped(z) ** 2, axis=0)) / (1 + np.isfinite(z).sum(axis=0)))
