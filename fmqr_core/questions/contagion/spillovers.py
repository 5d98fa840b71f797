"""Diebold and Yilmaz's table of the firms' volatilities."""

import numpy as np
import pandas as pd

from fmqr_core.measures.firm_spillovers import FirmSpillovers
from fmqr_core.measures.spillovers import FLOOR, spillover_summary
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.contagion import charts
from fmqr_core.questions.contagion.gauges import rolling_note
from fmqr_core.questions.contagion.network import SHOWN
from fmqr_core.risk.gauges import window_of
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table
from fmqr_core.views.style import ACCENT, axis, faded


def spillover_section(
    panel: Panel, result: FirmSpillovers, history: pd.Series | None = None, pairs: bool = False
) -> Section:
    """To, from and net, with their charts.

    `history` is the rolling index, if wanted. `pairs` adds the two tables of all pairs.
    """
    table, period = result.table, panel.period
    summary = spillover_summary(table).sort_values("net", ascending=False)
    net = table.T - table
    ends = summary.index[np.unique(np.r_[: charts.BARS // 2, -charts.BARS // 2 : 0] % len(summary))]
    largest = summary["to"].nlargest(SHOWN).index
    shown = charts.groups(panel, largest)
    among = table.loc[shown.index, shown.index].mask(np.eye(len(shown), dtype=bool))
    part = f" Shown: the {len(shown)} that give most." * (len(shown) < len(table))
    bars = [charts.bar(panel, summary["net"][ends], "Net", faded(ACCENT, 0.85), "%{x:.1f}")]
    pictures = [
        Chart(
            charts.by_firm(panel, bars, ends, "To others less from others (% points)"),
            "Largest net givers and takers",
            firms=True,
            wide=history is None,
        ),
        Chart(
            charts.heat_map(panel, among.T, "From", "To", "%{z:.1f}% of its variance"),
            "Shares of each firm's forecast error",
            f"Its own share is left blank.{part}",
            wide=True,
        ),
    ]
    if history is not None:
        window = window_of(panel)
        layout = style.over_time(panel) | {"yaxis": axis("Total spillover (%)")}
        line = style.line(history, "Total spillover", ACCENT, "%{y:.1f}%")
        figure = style.figure([line], 120 + 21 * charts.BARS, **layout)
        pictures.insert(
            0,
            Chart(
                figure,
                f"Through time, {counted(window, period)} at a time",
                rolling_note(window, period),
            ),
        )

    rows = summary.set_axis(["To others (%)", "From others (%)", "Net (% points)"], axis=1)
    tables = [Table(rows.rename_axis("Firm"), "To, from and net", firms=True)]
    if pairs:
        tables += [
            _square(
                panel,
                table,
                "From",
                "Spillover table",
                "A row's variance by its source, in percent.",
            ),
            _square(
                panel, net, "To", "Net pairwise", "From the row to the column, less the way back."
            ),
        ]
    giver, taker = (panel.label(firm) for firm in summary.index[[0, -1]])
    total, nets = formats.percent(result.total), summary["net"].iloc[[0, -1]]
    give, take = (f"{value:+.1f} points net".replace("-", "−") for value in nets)
    notes = [
        table.attrs["note"],
        f"Left out for gaps in their returns: {listed(map(panel.label, result.left_out))}."
        * bool(len(result.left_out)),
        f"Diebold and Yilmaz (2012): a VAR({result.lags}) on the last "
        f"{counted(result.rows, period)}, {counted(result.horizon, period)} ahead. Volatility is "
        f"log(|return| + {FLOOR}), and a gap takes the firm's mean. Chance is the total after each "
        "firm's dates are shuffled apart; it grows with the number of firms.",
    ]
    return Section(
        f"{total} of the surprises in a firm's volatility come from the other firms, where chance "
        f"alone gives {formats.percent(result.chance)}. {giver} gives most, net, and {taker} takes "
        "most.",
        headlines=[
            Headline(
                "Total spillover",
                total,
                f"{counted(len(table), 'firm')}, {counted(result.rows, period)}",
            ),
            Headline("Largest net giver", giver, give),
            Headline("Largest net taker", taker, take),
        ],
        charts=pictures,
        tables=tables,
        notes=[words for words in notes if words],
    )


def _square(panel: Panel, table: pd.DataFrame, way: str, title: str, caption: str) -> Table:
    rows = table.rename(columns=lambda firm: f"{way} {panel.label(firm)}")
    return Table(rows.rename_axis(index="Firm", columns=None), title, caption, firms=True)
