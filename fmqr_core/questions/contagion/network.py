"""Who sends tail risk, and to whom."""

import pandas as pd

from fmqr_core.panel import quality
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.contagion import charts, wording
from fmqr_core.risk.network import SHOCK, Network
from fmqr_core.tails import OUTWARD, tail_of
from fmqr_core.units import ordinary
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Headline, Section, Table
from fmqr_core.views.style import LOWER, faded

SHOWN = 30
_SENDERS_EACH = 2


def network_section(panel: Panel, network: Network, grouping: str | None = None) -> Section:
    """The ranking of senders, the graph, the heat map and the table.

    `grouping` is "sector" or "country"; without it, the last of them that the panel has.
    """
    outward, firms = OUTWARD[tail_of(network.tau)], network.firms
    effects, sends, receives = (
        outward * ordinary(outward * one)
        for one in (network.effects, firms["sends"], firms["receives"])
    )
    names = charts.groups(panel, firms.index, grouping)
    # The largest senders of each group, in proportion to its size.
    places = names.groupby(names).cumcount() / names.groupby(names).transform("size")
    shown = names[names.index.isin(places.nsmallest(SHOWN).index)]
    among, found = effects.loc[shown.index, shown.index], int(network.linked.to_numpy().sum())
    part = f" Shown: the {len(shown)} that send most, group by group." * (len(shown) < len(firms))
    top, period = sends.index[: charts.BARS], panel.period
    bars = [
        charts.bar(panel, sends[top], "Sends", faded(LOWER, 0.85), "%{x:.2f}%"),
        charts.marks(panel, receives[top], "Receives", "circle", "%{x:.2f}%"),
    ]
    pictures = [
        Chart(
            charts.graph(panel, shown, sends, strongest(among)),
            "The strongest links",
            f"Each firm has arrows from the two that move it most, if that is beyond chance.{part}",
            firms=True,
            wide=True,
        ),
        Chart(
            charts.by_firm(panel, bars, top, "Mean move of the tail (% of value)"),
            "The largest senders",
            firms=True,
            wide=True,
        ),
        Chart(
            charts.heat_map(panel, among, "Sender", "Receiver", "Tail moves by %{z:.1f}%"),
            "Every pair",
            f"How far the receiver's tail moves on the sender's shock.{part}",
            wide=True,
        ),
    ]
    rows = pd.DataFrame(
        {
            "Rank": sends.rank(ascending=False, method="min").astype(int),
            "Sends (%)": sends,
            "Receives (%)": receives,
            "Net (% points)": sends - receives,
            "Its shock (%)": ordinary(firms["shock"]),
            "Links": firms["links"],
        }
    )
    caption = (
        f"Each firm in turn moves by {SHOCK:g} of its volatilities, a rare but familiar shock. "
        f"It sends the mean move of the other firms' {wording.case(network.tau)}s, and receives "
        "that of its own. A volatile firm receives more, and small gaps in rank mean little."
    )
    sender, receiver, pairs = sends.index[0], receives.idxmax(), len(firms) * (len(firms) - 1)
    headlines = [
        Headline("Largest sender", panel.label(sender), f"sends {formats.percent(sends[sender])}"),
        Headline(
            "Largest receiver",
            panel.label(receiver),
            f"receives {formats.percent(receives[receiver])}",
        ),
        Headline("Links beyond chance", formats.share(found / pairs), f"{found:,} of {pairs:,}"),
    ]
    cautions = [
        wording.UNSOLVED * (not network.converged),
        quality.caution(panel, [sender, receiver]),
    ]
    return Section(
        _lead(panel, network, sends) if found else _NO_LINKS,
        [words for words in cautions if words],
        headlines if found else headlines[2:],
        pictures if found else [],
        [Table(rows.rename_axis("Firm"), "Senders and receivers", caption, firms=True)],
        [f"{wording.NO_CAUSE} A link within one {period} cannot say which firm moved first."],
    )


_NO_LINKS = "No firm's shock moves another more than chance explains, so there is no network."


def strongest(effects: pd.DataFrame) -> pd.Series:
    """By (sender, receiver): the largest effects on each receiver, of those beyond chance."""
    links = effects.stack().loc[lambda effect: effect > 0].sort_values(ascending=False)
    return links.groupby(level=1).head(_SENDERS_EACH)


def _lead(panel: Panel, network: Network, sends: pd.Series) -> str:
    shock = wording.moves(network.firms["shock"].iloc[0])
    first, following = sends.index[0], sends.index[1:3][sends.iloc[1:3] > 0]
    ahead = f", ahead of {' and '.join(map(panel.label, following))}" * bool(len(following))
    return (
        f"{panel.label(first)} sends most{ahead}: when it {shock}, the other firms' tails move out "
        f"by {formats.percent(sends.iloc[0])} of their value on average."
    )
