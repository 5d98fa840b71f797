"""Which firms are tied beyond the common move, and what each one's bad day costs the others."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.progress import Progress, silent
from fmqr_core.risk.correlation import Correlation
from fmqr_core.risk.links import FALSE_LINKS, beyond_chance, beyond_common_move
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE, StressModel, fit_stress
from fmqr_core.solver.arrays import Array, Indices
from fmqr_core.tails import OUTWARD, tail_of
from fmqr_core.units import logged, ordinary

SHOCK = 3.0
"""In volatilities: a move that a firm makes a few times a year."""

_WEAKEST_TIE = 0.1  # a weaker correlation explains under a hundredth of what is left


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
        Senders x receivers: whether the link is beyond chance. Most are, through the common move.
    ties : Series
        By pair of firms, closest first: their correlation once the move that all firms share is
        taken out, where that is positive and beyond chance.
    firms : DataFrame
        By firm, the costliest sender first.

        - `shock`: its own move.
        - `cost`, `loss`: what the others then typically lose, in the panel's money and as a share
          of their value. Without market values, `cost` is NaN and the firms weigh alike.
        - `margin`: half the width of the 90% interval of `loss`.
        - `tier`: 1 for all that cannot be told from the first, 2 for the next group, and so on.
        - `sends`, `receives`, `net`: the mean of its `effects` out and in, and their difference.
        - `links`, `ties`: how many it has.
    tau : float
        The level of the tails.
    converged : bool
        Whether the fit is solved exactly.
    """

    effects: pd.DataFrame
    linked: pd.DataFrame
    ties: pd.Series
    firms: pd.DataFrame
    tau: float
    converged: bool

    def __repr__(self) -> str:
        first = self.firms.head().round(2)
        return f"Network of {len(self.firms)} firms, {len(self.ties):,} ties\n{first}"


def tail_network(
    data: Panel | pd.DataFrame,
    tau: float = LEVEL,
    *,
    multiple: float = MULTIPLE,
    progress: Progress = silent,
) -> Network:
    """Let each firm in turn fall by three volatilities, and see what that does to the others.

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
    >>> int(network.firms["tier"].iloc[0])
    1
    """
    panel = as_panel(data)
    model = fit_stress(panel, tau, multiple, progress)
    firms, outward = model.firms, OUTWARD[tail_of(model.tau)]
    same, following = model.alone(model.links.same), model.alone(model.links.following)
    shocks = np.full((len(firms), 1), outward * SHOCK)
    table = model.respond(shocks, same, following, np.ones((1, 1)), False)
    linked = pd.DataFrame(np.abs(same[:, 0]) + following[:, 0] > 0, firms, firms)
    # In shares of value: in logs, the tails of a few failing firms would outweigh all the rest.
    moves = (ordinary(table["late_quantile"]) - ordinary(table["late_calm"])) * linked
    effects, sends, receives = (
        outward * logged(one) + 0.0 for one in (moves, moves.mean(axis=1), moves.mean())
    )
    ties = _ties(model)
    by_firm = _costs(model, table["late_median"], panel.latest["market_value"][firms]).assign(
        shock=outward * SHOCK * model.scales[-1],
        sends=sends,
        receives=receives,
        net=sends - receives,
        links=linked.sum(axis="columns"),
        ties=pd.Series(np.ravel(ties.index.to_frame())).value_counts().reindex(firms, fill_value=0),
    )
    order = by_firm.sort_values(["cost", "loss"], ascending=False)
    return Network(effects, linked, ties, order, model.tau, model.converged)


def _ties(model: StressModel) -> pd.Series:
    left = beyond_common_move(model.past(model.window.state.z))
    strength = Correlation(left).matrix()
    first, second = np.nonzero(np.triu(beyond_chance(left, left) & (strength > _WEAKEST_TIE)))
    pairs = pd.MultiIndex.from_arrays([model.firms[first], model.firms[second]])
    return pd.Series(strength[first, second], pairs).sort_values(ascending=False)


def _costs(model: StressModel, medians: Array, values: pd.Series) -> pd.DataFrame:
    """The `cost`, `loss`, `margin` and `tier` of each sender, from senders x firms of `medians`.

    With a the others' values times their scales, a cost is about 3 c √(a'Ca), where c is the
    sender's correlation with their sum. Over n rows, the standard error of c is (1 − c²) / √n.
    """
    outward, in_money = OUTWARD[tail_of(model.tau)], values.count() > 1
    weights = (values.fillna(0).to_numpy() if in_money else 1) * (1 - np.eye(len(values)))
    totals, links = weights.sum(axis=1), model.links
    percent = np.nansum(weights * ordinary(medians), axis=1) / totals
    exposures = weights / totals[:, None] * model.scales[-1]
    shared = exposures @ links.same
    spread = np.sqrt(np.sum(shared * exposures, axis=1).clip(1e-12))
    errors = SHOCK * spread * (1 - (np.diag(shared) / spread) ** 2).clip(0) / np.sqrt(links.rows)
    sizes = totals / 100 if in_money else 1
    columns = {
        "cost": outward * percent * (sizes if in_money else np.nan),
        "loss": outward * logged(percent),
        "margin": NormalDist().inv_cdf(0.95) * errors,
        "tier": _tiers(outward * percent * sizes, errors * sizes),
    }
    return pd.DataFrame(columns, model.firms)


def _tiers(costs: Array, errors: Array) -> Indices:
    """Down the list, a tier ends at the first cost that is clearly below the tier's highest.

    Clearly allows for all the pairs that could have been compared, by Bonferroni's rule.
    """
    bound = NormalDist().inv_cdf(1 - FALSE_LINKS / (len(costs) * (len(costs) - 1)))
    tiers, head, tier = np.zeros(len(costs), int), costs.argmax(), 1
    for firm in np.argsort(-costs):
        if costs[head] - costs[firm] > bound * np.hypot(errors[head], errors[firm]):
            head, tier = firm, tier + 1
        tiers[firm] = tier
    return tiers
