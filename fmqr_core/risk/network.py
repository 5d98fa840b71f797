"""Who sends tail risk and who receives it: each firm in turn has a very bad day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE, StressModel, fit_stress
from fmqr_core.tails import OUTWARD, tail_of
from fmqr_core.units import logged, ordinary

SHOCK = 3.0
"""In volatilities: a move that a firm makes a few times a year."""


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """The links among the firms that trade, in log percent.

    Attributes
    ----------
    effects : DataFrame
        Senders x receivers: how much further out the receiver's tail lies after the sender's
        shock than on a calm day, as a share of its value before. It is 0 where chance explains
        the link, and NaN for a firm itself.
    linked : DataFrame
        Senders x receivers: whether the link is beyond chance.
    firms : DataFrame
        By firm, the largest sender first: its `shock`, the mean effect that it `sends` and
        `receives`, their difference `net`, and the number of its `links`.
    tau : float
        The level of the tails.
    converged : bool
        Whether the fit is solved exactly.
    """

    effects: pd.DataFrame
    linked: pd.DataFrame
    firms: pd.DataFrame
    tau: float
    converged: bool

    def __repr__(self) -> str:
        links = self.linked.to_numpy().sum()
        return f"Network of {len(self.firms)} firms, {links:,} links\n{self.firms.head().round(2)}"


def tail_network(
    data: Panel | pd.DataFrame,
    tau: float = LEVEL,
    *,
    multiple: float = MULTIPLE,
    progress: Progress = silent,
) -> Network:
    """Let each firm in turn fall by three volatilities, and see how far the others' tails move.

    Each row is the `stress_test` of that firm's shock, with a late firm's next day counted.

    Parameters
    ----------
    data, tau, multiple, progress
        As for `stress_test`. In an upper tail, the shock is a rise.

    Returns
    -------
    Network

    Examples
    --------
    >>> network = fq.tail_network(fq.load_dataset("demo").select(sectors=["Banks"]))
    >>> list(network.firms)
    ['shock', 'sends', 'receives', 'net', 'links']
    """
    return network_of(fit_stress(as_panel(data), tau, multiple, progress))


def network_of(model: StressModel) -> Network:
    """The network under a model that is already fitted."""
    firms, links, tail = model.firms, model.links, tail_of(model.tau)
    size = OUTWARD[tail] * SHOCK
    table = model.respond(
        np.full((len(firms), 1), size),
        links.recent[:, None],
        links.following[:, None],
        np.ones((1, 1)),
        np.zeros(1, bool),
    )
    linked = pd.DataFrame(links.linked | (links.following > 0), firms, firms)
    # In shares of value: in logs, the tails of a few failing firms would outweigh all the rest.
    moves = (ordinary(table["late_quantile"]) - ordinary(table["late_calm"])) * linked
    effects, sends, receives = (
        OUTWARD[tail] * logged(one) + 0.0 for one in (moves, moves.mean(axis=1), moves.mean())
    )
    by_firm = pd.DataFrame(
        {
            "shock": size * model.moves.volatility,
            "sends": sends,
            "receives": receives,
            "net": sends - receives,
            "links": linked.sum(axis="columns"),
        }
    )
    by_firm = by_firm.sort_values("sends", ascending=False, kind="stable")
    return Network(effects, linked, by_firm, model.tau, model.converged)
