"""Charts across firms: loadings, and whose returns drive a factor.

Values are by the panel's keys. Firms are shown by their labels, and a click tells the key.
"""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fmqr_core.panel.panel import Panel
from fmqr_core.questions.factors.chosen import Chosen
from fmqr_core.tails import TAILS, Tail
from fmqr_core.views import style
from fmqr_core.views.labels import padded, point_labels
from fmqr_core.views.style import NEUTRAL, TAIL_COLOURS, Spec, axis

NAMED, BARS = 5, 10
HEIGHT = 330

Span = tuple[float, float]


def loading_title(tail: Tail) -> str:
    """As axes and tables have it."""
    return f"{tail.capitalize()}-tail loading"


def top_firms(chosen: Chosen, panel: Panel, trading: pd.Index) -> go.Figure:
    """The highest loadings of the firms that are `trading`."""
    top = chosen.loadings[trading].dropna().nlargest(BARS)
    bars = style.firm_bars(top, chosen.colour) | hover_names(top.index, panel)
    across = axis(loading_title(chosen.tail))
    return style.figure([bars], HEIGHT, xaxis=across, yaxis=_firm_axis(top.index, panel))


def tail_to_tail(chosen: Chosen, panel: Panel, trading: pd.Index) -> go.Figure:
    """Each firm's upper-tail loading against its lower-tail one. Its own firms have its colour."""
    if (both := chosen.both.dropna()).empty:
        return nothing(f"Only the {chosen.tail} tail has this factor")
    span, x, y = padded(both.stack()), both["lower"], both["upper"]
    trades, member = both.index.isin(trading), both.index.isin(chosen.members)
    kinds: list[tuple[np.ndarray, Spec, Spec]] = [
        (trades & ~member, {"color": NEUTRAL, "opacity": 0.35}, {"showlegend": False}),
        (trades & member, {"color": chosen.colour, "opacity": 0.7}, {"showlegend": False}),
        (~trades, {"color": NEUTRAL, "symbol": "circle-open"}, {"name": "No longer trades"}),
    ]
    points = [
        {"type": "scatter", "mode": "markers", "x": x[own].to_numpy(), "y": y[own].to_numpy()}
        | {"marker": marker | {"size": 7}, **legend}
        | style.firm_points(x.index[own], "Lower tail %{x:.3f}<br>Upper tail %{y:.3f}")
        | hover_names(x.index[own], panel)
        for own, marker, legend in kinds
        if own.any()
    ]
    labels = named_points(
        x, y, both[chosen.tail][trades].nlargest(NAMED).index, panel, (span, span)
    )
    across, up = (axis(loading_title(tail), range=span) for tail in TAILS)
    return style.figure(
        [diagonal(span), *points], HEIGHT, xaxis=across, yaxis=up, annotations=labels
    )


def nothing(*lines: str) -> go.Figure:
    """Words in place of a chart."""
    middle = {"x": 0.5, "y": 0.5, "xref": "paper", "yref": "paper", "showarrow": False}
    words = [middle | {"text": line, "yshift": -18 * row} for row, line in enumerate(lines)]
    return style.figure([], 90, annotations=[one | {"font": {"size": 13}} for one in words])


def diagonal(span: Span) -> Spec:
    """The 45° line of the tail-to-tail plot."""
    ends = {"type": "scatter", "mode": "lines", "x": span, "y": span, "hoverinfo": "skip"}
    look = {"color": NEUTRAL, "width": 1, "dash": "dot"}
    return ends | {"line": look, "name": "Equal in both tails", "showlegend": True}


def by_group(chosen: Chosen, groups: pd.Series, panel: Panel) -> go.Figure:
    """The loadings by firm, in a row for each of `groups`, highest median first."""
    loadings, groups = chosen.loadings, groups.fillna("Unknown")
    medians = loadings.groupby(groups).median().sort_values(ascending=False)
    rows = medians.index.get_indexer(groups)
    jitter = np.random.default_rng(0).uniform(-0.22, 0.22, len(rows))
    dots = {"type": "scatter", "mode": "markers", "x": loadings.to_numpy(), "y": rows + jitter}
    dots |= {"name": "Firm", "marker": {"color": chosen.colour, "opacity": 0.5, "size": 7}}
    dots |= style.firm_points(loadings.index, "%{x:.3f}") | hover_names(loadings.index, panel)
    ticks = {"type": "scatter", "mode": "markers", "name": "Median", "x": medians.to_numpy()}
    ticks |= {"y": np.arange(len(medians)), "hovertemplate": "Median %{x:.3f}<extra></extra>"}
    ticks["marker"] = {"symbol": "line-ns-open", "size": 16, "color": NEUTRAL, "line": {"width": 3}}
    sizes = groups.value_counts()
    names = [f"{style.literal(name, 26)} ({sizes[name]})" for name in medians.index]
    return style.figure(
        [dots, ticks],
        max(300, 120 + 22 * len(medians)),
        xaxis=axis(loading_title(chosen.tail)),
        yaxis=style.firm_axis(medians.index) | {"ticktext": names, "zeroline": False},
    )


def driver_bars(drivers: pd.DataFrame, panel: Panel, tail: Tail) -> go.Figure:
    """Rows of `tables.drivers`, each split by the kind of covariate."""
    parts = drivers.drop(columns="Total (%)").dropna(axis="columns", how="all").fillna(0)
    bars = [
        style.firm_bars(parts[kind], style.faded(TAIL_COLOURS[tail], opacity), "%{x:.2f}%")
        | hover_names(parts.index, panel)
        | {"name": kind.removesuffix(" (%)")}
        for kind, opacity in zip(parts, np.linspace(1, 0.4, parts.shape[1]), strict=True)
    ]
    across, up = axis("Share of the factor (%)"), _firm_axis(parts.index, panel)
    return style.figure(bars, HEIGHT, barmode="relative", xaxis=across, yaxis=up)


def hover_names(firms: pd.Index, panel: Panel) -> Spec:
    """What makes `style.firm_points` show labels in place of keys."""
    return {"hovertext": style.literals(map(panel.label, firms))}


def named_points(
    x: pd.Series, y: pd.Series, firms: pd.Index, panel: Panel, spans: tuple[Span, Span]
) -> list[Spec]:
    """The labels of `firms`, beside their points."""
    x, y = x.rename(panel.label), y.rename(panel.label)
    return point_labels(x, y, [*map(panel.label, firms)], spans, HEIGHT - 120)


def _firm_axis(firms: pd.Index, panel: Panel) -> Spec:
    return style.firm_axis([*map(panel.label, firms)])
