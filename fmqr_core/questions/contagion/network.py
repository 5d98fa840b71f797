"""Which firms are tied beyond the common move, and whose bad day costs the others most."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fmqr_core.panel import quality
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.contagion import charts, wording
from fmqr_core.risk.network import SHOCK, Network
from fmqr_core.tails import OUTWARD, tail_of
from fmqr_core.units import ordinary
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Headline, Section, Table
from fmqr_core.views.style import NEUTRAL, TAIL_COLOURS, faded

SHOWN = 24
"""The most firms, and the most lines, that the graph can hold and still be read."""


def network_section(panel: Panel, network: Network, grouping: str | None = None) -> Section:
    """The graph of ties and the tiers of senders.

    `grouping` is "sector" or "country"; without it, the last of them that the panel has.
    """
    firms, ties, unit = network.firms, network.ties, panel.facts.unit
    pairs = counted(len(firms) * (len(firms) - 1) // 2, "pair")
    meaning = "Pairs that still move together once the move that all firms share is taken out."
    headlines = [Headline("Ties beyond the common move", f"{len(ties):,}", f"of {pairs}", meaning)]
    notes = [f"{wording.NO_CAUSE} One {panel.period}'s returns cannot say which firm moved first."]
    outward, in_money = OUTWARD[tail_of(network.tau)], firms["cost"].notna().any()
    percent = outward * ordinary(outward * firms["loss"])
    costs = firms["cost"] if in_money else percent
    written = (lambda cost: formats.money(cost, unit)) if in_money else formats.percent
    rows = pd.DataFrame(
        {
            "Tier": firms["tier"],
            f"Others' change in value{f' ({unit})' * bool(unit)}": outward * firms["cost"],
            "Others' return (%)": outward * percent,
            "Give or take (% points)": firms["margin"],
            "Its shock (%)": ordinary(firms["shock"]),
            "Sends (%)": outward * ordinary(outward * firms["sends"]),
            "Receives (%)": outward * ordinary(outward * firms["receives"]),
            "Ties": firms["ties"],
        }
    ).dropna(axis="columns", how="all")
    caption = (
        f"Each firm in turn moves by {SHOCK:g} of its volatilities, and the others by their "
        "typical return. Gaps within a tier are noise, so it has no order. "
        "Sends: the mean move of the others' "
        f"{wording.case(network.tau)}s. Receives: that of its own, large if it is volatile."
    )
    rows = _by_tier(panel, rows, "Tier").rename_axis("Firm")
    tables = [Table(rows, "Senders and receivers", caption, firms=True)]
    if not network.linked.any(axis=None):
        lead = "No firm's shock moves another more than chance explains, so there is no network."
        return Section(lead, headlines=headlines, tables=tables, notes=notes)

    pictures = [_senders(panel, network, costs, in_money)]
    tied = "No two firms are tied beyond the move that all share."
    if len(ties):
        names = pd.Index([" and ".join(map(panel.label, pair)) for pair in ties.index], name="Pair")
        tied = f"Beyond the move that all share, {names[0]} are tied most closely."
        headlines.append(Headline("Closest tie", names[0], f"correlation {ties.iloc[0]:.2f}"))
        pictures.insert(0, _graph(panel, ties, grouping))
        strongest = pd.DataFrame({"Correlation": ties.to_numpy()}, names).head(200)
        tables.append(Table(strongest, "The closest ties", meaning))
    if in_money and len(lacking := firms.index[panel.latest["market_value"][firms.index].isna()]):
        notes.append(f"No market value, so no cost, for {listed(map(panel.label, lacking), 5)}.")
    cautions = [wording.UNSOLVED * (not network.converged), quality.caution(panel, firms.index[:1])]
    lead = f"{tied} {_first_tier(panel, network, costs, written)}"
    return Section(lead, [one for one in cautions if one], headlines, pictures, tables, notes)


def _by_tier(panel: Panel, rows: pd.DataFrame, tier: str = "tier") -> pd.DataFrame:
    return rows.loc[sorted(rows.index, key=lambda firm: (rows[tier][firm], panel.label(firm)))]


def _first_tier(
    panel: Panel, network: Network, costs: pd.Series, written: Callable[[float], str]
) -> str:
    first = costs[network.firms["tier"] == 1]
    day, verb = ("bad", "costs") if tail_of(network.tau) == "lower" else ("good", "gains")
    does, most = f"{verb} the others", written(first.max())
    if len(first) == 1:
        return f"A {day} {panel.period} at {panel.label(first.index[0])} {does} most: {most}."
    who = listed(sorted(map(panel.label, first.index))) if len(first) < 4 else f"{len(first)} firms"
    return (
        f"No one sender stands out: a {day} {panel.period} at any of {who} {does} "
        f"{written(first.min())} to {most}, and the gaps are within chance."
    )


def _graph(panel: Panel, ties: pd.Series, grouping: str | None) -> Chart:
    ends = pd.Series(np.ravel(ties.index.to_frame()))
    drawn = ties.head(SHOWN)
    if ends.nunique() > SHOWN:  # one close-knit group would fill the picture
        drawn = ties[~ends.duplicated().to_numpy().reshape(-1, 2).any(axis=1)].head(SHOWN // 2)
    firms = pd.Index(np.ravel(drawn.index.to_frame())).unique()
    part = f" Shown: {len(drawn)} of the closest." * (len(drawn) < len(ties))
    figure = charts.graph(panel, charts.groups(panel, firms, grouping), drawn)
    caption = f"The thicker the line, the closer the tie.{part}"
    return Chart(figure, "Ties beyond the common move", caption, firms=True, key="graph")


def _senders(panel: Panel, network: Network, costs: pd.Series, in_money: bool) -> Chart:
    firms, tail = _by_tier(panel, network.firms.head(SHOWN - 4)), tail_of(network.tau)
    scale, unit = charts.money_scale(panel, costs) if in_money else (1, " (% of their value)")
    top = costs[firms.index] / scale
    margins = (top * firms["margin"] / firms["loss"]).abs().fillna(0)
    traces = [
        charts.bar(panel, top, name, faded(colour, 0.75), "%{x:.3s}")
        | {"x": top.where(some).to_numpy(), "showlegend": not some.all()}
        | {"error_x": {"array": margins.to_numpy(), "color": "#565B63", "thickness": 1, "width": 0}}
        for name, some, colour in (
            ("First tier", firms["tier"] == 1, TAIL_COLOURS[tail]),
            ("Lower tiers", firms["tier"] > 1, NEUTRAL),
        )
        if some.any()
    ]
    day, change = ("bad", "lost") if tail == "lower" else ("good", "gained")
    figure = charts.by_firm(panel, traces, top.index, f"Value {change} by the others{unit}")
    caption = "The lines are 90% intervals. Each tier is in alphabetical order."
    caption += f" Shown: {len(firms)} of {len(costs)} firms." * (len(firms) < len(costs))
    return Chart(figure, f"One firm's {day} {panel.period}", caption, firms=True, key="senders")
