"""Charts of firms side by side and through time. Figures come in as a person reads them."""

from collections.abc import Sequence
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.panel.panel import Panel
from fmqr_core.views import style
from fmqr_core.views.labels import padded, point_labels
from fmqr_core.views.style import ACCENT, LOWER, NEUTRAL, Spec, axis

HEIGHT = 340
NAMED = 5

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def bars(panel: Panel, values: pd.Series, title: str, words: Sequence[str]) -> go.Figure:
    """A bar for each firm, from the top, with its figure in `words`. A negative one is grey."""
    trace = style.firm_bars(values, LOWER) | _points(panel, values.index, "%{text}")
    trace |= {"marker": {"color": [LOWER if value >= 0 else NEUTRAL for value in values]}}
    trace |= {"text": style.literals(words), "textposition": "auto", "textangle": 0}
    trace |= {"cliponaxis": False, "constraintext": "none"}
    return _by_firm(panel, [trace], values.index, title, showlegend=False)


def loss_bars(
    panel: Panel, table: pd.DataFrame, name: str, beside: pd.Series, mode: str
) -> go.Figure:
    """The loss in `table`, with any interval, and a grey bar `beside` it. `mode` is a barmode."""
    grey = style.firm_bars(beside, style.faded(NEUTRAL, 0.35), name=beside.name)
    grey |= _points(panel, table.index, f"{beside.name} %{{x:.1f}}%")
    shared = style.firm_bars(table["loss"], style.faded(LOWER, 0.8), name=name)
    shared |= _points(panel, table.index, f"{name} %{{x:.1f}}%")
    if "loss_low" in table:
        shared["error_x"] = {
            "array": (table["loss_high"] - table["loss"]).to_numpy(),
            "arrayminus": (table["loss"] - table["loss_low"]).to_numpy(),
            "color": "#565B63",
            "thickness": 1.3,
            "width": 3,
        }
    traces = [grey, shared] if mode == "overlay" else [shared, grey]
    return _by_firm(panel, traces, table.index, "Loss (% of value)", barmode=mode)


def scatter(
    panel: Panel, points: pd.DataFrame, named: pd.Index, hover: str, ranks: bool = False
) -> go.Figure:
    """The second column against the first, whose headings title the axes.

    With `ranks`, first place is at the top right, and a line marks agreement.
    """
    x, y = (points[column].rename(index=panel.label) for column in points)
    dots: Spec = {"type": "scatter", "mode": "markers", "x": x.to_numpy(), "y": y.to_numpy()}
    dots |= {"marker": {"color": ACCENT, "size": 8, "opacity": 0.8}}
    traces, spans = [dots | _points(panel, points.index, hover)], (padded(x), padded(y))
    ticks: Spec = {}
    if ranks:
        spans, step = (spans[0][::-1],) * 2, max(round(len(x) / 25) * 5, 1)
        ticks = {"tickvals": sorted({1, *range(step, len(x) + 1, step)})}
        same: Spec = {"type": "scatter", "mode": "lines", "x": spans[0], "y": spans[0]}
        same |= {"line": {"color": NEUTRAL, "width": 1, "dash": "dot"}, "hoverinfo": "skip"}
        traces.insert(0, same)
    return style.figure(
        traces,
        HEIGHT,
        showlegend=False,
        xaxis=axis(str(x.name), range=spans[0], **ticks),
        yaxis=axis(str(y.name), range=spans[1], **ticks),
        annotations=point_labels(x, y, [*map(panel.label, named)], spans, HEIGHT - 100),
    )


def agreement_grid(correlations: pd.DataFrame) -> go.Figure:
    """A square table of rank correlations, shaded."""
    grid = {
        "type": "heatmap",
        "z": correlations.to_numpy(),
        "x": list(correlations.columns),
        "y": list(correlations.index),
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, style.SERIES[1]], [0.5, "#F1F2F4"], [1, ACCENT]],
        "showscale": False,
        "texttemplate": "%{z:.2f}",
        "textfont": {"color": "#10161C", "size": 13},
        "hovertemplate": "%{y} and %{x}: %{z:.2f}<extra></extra>",
        "xgap": 2,
        "ygap": 2,
    }
    yaxis = axis(autorange="reversed", showgrid=False)
    return style.figure([grid], HEIGHT, xaxis=axis(showgrid=False), yaxis=yaxis)


def lines(
    panel: Panel,
    table: pd.DataFrame,
    title: str,
    typical: pd.Series | None = None,
    colours: tuple[str, ...] = style.SERIES[:-1],
) -> go.Figure:
    """A line for each column of `table` (dates x names), and a grey one for the median firm."""
    hover = "%{y:,.0f}" if table.abs().max(axis=None) >= 1000 else "%{y:.2f}"
    traces = [
        style.line(table[name], style.literal(name, 30), colour, hover)
        | {"line": {"color": colour, "width": 1.7, "dash": dash}}
        for name, colour, dash in zip(table, cycle(colours), cycle(_DASHES))
    ]
    if typical is not None:
        grey = {"line": {"color": style.faded(NEUTRAL, 0.6), "width": 3}}
        traces.insert(0, style.line(typical, "Median firm", NEUTRAL, hover) | grey)
    layout = style.over_time(panel) | {"yaxis": axis(style.literal(title), rangemode="tozero")}
    return style.figure(traces, HEIGHT, showlegend=True, **layout)


def _by_firm(
    panel: Panel, traces: list[Spec], firms: pd.Index, title: str, **layout: object
) -> go.Figure:
    return style.figure(
        traces,
        max(110 + 23 * len(firms), 220),
        xaxis=axis(style.literal(title)),
        yaxis=style.firm_axis([*map(panel.label, firms)]),
        margin={"l": 8, "r": 8, "t": 20, "b": 8},
        **layout,
    )


def _points(panel: Panel, firms: pd.Index, details: str) -> Spec:
    names = style.literals(map(panel.label, firms))
    return style.firm_points(firms, details) | {"hovertext": names}
