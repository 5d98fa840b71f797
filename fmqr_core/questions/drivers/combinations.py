"""Which combinations of drivers matter at one λ, and who is exposed to each."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.contagion import charts, wording
from fmqr_core.risk.combinations import LARGE, Combinations
from fmqr_core.units import ordinary_loss
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Section, Table

_SHOWN, _ROWS = 3, 8


def combinations_section(panel: Panel, path: Mapping[float, Combinations], stop: float) -> Section:
    """The path, and at `stop` the drivers and the firms of each of the first combinations."""
    found = path[stop]
    fit, drivers = found.fit, counted(len(found.moves) // 2, "driver")
    lead = f"At {formats.multiple(stop)}, no combination of the {drivers} moves the firms."
    if fit.rank:
        first = fit.singular_values[0] ** 2 / np.sum(fit.singular_values**2)
        share = f", and the first makes {min(first, 0.99):.0%} of the effect" * (fit.rank > 1)
        firms = listed(map(panel.label, found.firms[0].abs().nlargest(3).index))
        lead = (
            f"At {formats.multiple(stop)}, the {drivers} reach the firms' bad cases through "
            f"{counted(fit.rank, 'combination')}{share}. It is strongest when "
            f"{_leading(found, 0)}, and moves {firms} most."
        )
    pairs = [chart for k in range(min(fit.rank, _SHOWN)) for chart in _pair(panel, found, k)]
    order = found.firms.abs().sum(axis="columns").sort_values(ascending=False).index
    rows = ordinary_loss(found.firms.loc[order]).rename(
        columns=lambda k: f"Combination {k + 1} (points)"
    )
    title = "How far each combination lowers each firm's bad case"
    return Section(
        lead,
        [] if fit.converged else [wording.UNSOLVED],
        charts=[*pairs[:2], _path(path, stop), *pairs[2:]],
        tables=[Table(rows.rename_axis("Firm"), title, firms=True)] * bool(fit.rank),
        notes=[
            f"All firms are fitted at once, on the {wording.case(fit.tau)} of the same "
            f"{panel.period}. A large move is {LARGE} volatilities, with the other drivers still."
        ],
    )


def _leading(found: Combinations, number: int) -> str:
    return " ".join(found.moves[number].idxmax())


def _pair(panel: Panel, found: Combinations, number: int) -> list[Chart]:
    colour, name = style.SERIES[number], f"Combination {number + 1}"
    moves = found.moves[number].sort_values(key=abs, ascending=False).head(_ROWS)
    firms = ordinary_loss(found.firms[number]).sort_values(key=abs, ascending=False).head(_ROWS)
    bars = {"type": "bar", "orientation": "h", "x": moves.to_numpy(), "y": np.arange(len(moves))}
    pushes = style.figure(
        [bars | {"marker": {"color": colour}, "hovertemplate": "%{x:.2f}<extra></extra>"}],
        120 + 21 * len(firms),
        xaxis=style.axis("Effect of a large move (strongest = 1)"),
        yaxis=style.firm_axis([f"{driver[:20]} {way}" for driver, way in moves.index]),
    )
    bar = charts.bar(panel, firms, "Bad case lower by", colour, "%{x:.2f}")
    exposed = charts.by_firm(
        panel, [bar | {"showlegend": False}], firms.index, "Bad case lower by (points)"
    )
    return [
        Chart(pushes, f"{name}: its drivers"),
        Chart(exposed, f"{name}: its firms, when {_leading(found, number)}", firms=True),
    ]


def _path(path: Mapping[float, Combinations], stop: float) -> Chart:
    values = pd.DataFrame({at: pd.Series(one.fit.singular_values) for at, one in path.items()})
    values = values.T.fillna(0)
    lines = [
        {
            "type": "scatter",
            "mode": "lines",
            "x": values.index.to_numpy(),
            "y": values[k].to_numpy(),
            "name": f"Combination {k + 1}",
            "showlegend": k < _SHOWN,
            "line": {"color": style.SERIES[k] if k < _SHOWN else style.NEUTRAL},
            "hovertemplate": "%{y:.2f}",
        }
        for k in range(len(values.columns))
    ]
    here = {"type": "line", "x0": stop, "x1": stop, "yref": "paper", "y0": 0, "y1": 1}
    ticks = [0.02, 0.1, 0.5, 2, 10]
    figure = style.figure(
        lines,
        300,
        xaxis=style.axis("λ over λ*", type="log", tickvals=ticks, ticktext=[*map(str, ticks)]),
        yaxis=style.axis("Singular value", rangemode="tozero"),
        shapes=[here | {"line": {"color": style.NEUTRAL, "dash": "dot"}}],
    )
    caption = "A combination that lasts to the right is strong. Those at the far left fit chance."
    return Chart(figure, "How few combinations matter", caption, wide=True)
