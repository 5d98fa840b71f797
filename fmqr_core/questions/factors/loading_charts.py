"""Charts across firms: loadings, and whose returns drive a factor.

Values are by the panel's keys. Firms are shown by their labels, and a click tells the key.
"""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fmqr_core.panel.panel import Panel
from fmqr_core.tails import Tail
from fmqr_core.views import style
from fmqr_core.views.labels import padded, point_labels
from fmqr_core.views.style import ACCENT, NEUTRAL, TAIL_COLOURS, Spec, axis

NAMED = 5
HEIGHT = 330

Span = tuple[float, float]


def loading_title(tail: Tail) -> str:
    """As axes and tables have it."""
    return f"{tail.capitalize()}-tail loading"


def top_firms(
    loadings: pd.Series, panel: Panel, tail: Tail = "lower", count: int = 10, most: float = 0
) -> go.Figure:
    """The highest of `loadings` as bars, on an axis that reaches `most` if that is given."""
    top = loadings.dropna().nlargest(count)
    bars = style.firm_bars(top, TAIL_COLOURS[tail]) | hover_names(top.index, panel)
    across = axis(loading_title(tail), **({"range": [0, 1.03 * most]} if most else {}))
    return style.figure([bars], HEIGHT, xaxis=across, yaxis=_firm_axis(top.index, panel))


def tail_to_tail(
    loadings: pd.DataFrame, panel: Panel, trading: pd.Index, span: Span | None = None
) -> go.Figure:
    """Each firm's upper-tail loading against its lower-tail one (firms x tails)."""
    span = span or padded(loadings.stack())
    both, titles = loadings.dropna(), (loading_title("lower"), loading_title("upper"))
    hover = "Lower tail %{x:.3f}<br>Upper tail %{y:.3f}"
    points = _points(both["lower"], both["upper"], panel, trading, hover)
    labels = _labels(both["lower"], both["upper"], both["lower"], panel, trading, (span, span))
    across, up = (axis(title, range=span) for title in titles)
    return style.figure(
        [diagonal(span), *points], HEIGHT, xaxis=across, yaxis=up, annotations=labels
    )


def against_volatility(
    loadings: pd.Series, volatility: pd.Series, panel: Panel, tail: Tail
) -> go.Figure:
    """Each firm's loading against the standard deviation of its own returns, in percent."""
    spans, hover = (
        (padded(volatility), padded(loadings)),
        "Volatility %{x:.2f}%<br>Loading %{y:.3f}",
    )
    return style.figure(
        _points(volatility, loadings, panel, panel.trading, hover),
        HEIGHT,
        xaxis=axis(f"Own volatility (% a {panel.period})", range=spans[0]),
        yaxis=axis(loading_title(tail), range=spans[1]),
        annotations=_labels(volatility, loadings, loadings, panel, panel.trading, spans),
    )


def diagonal(span: Span) -> Spec:
    """The 45° line of the tail-to-tail plot."""
    ends = {"type": "scatter", "mode": "lines", "x": span, "y": span, "hoverinfo": "skip"}
    look = {"color": NEUTRAL, "width": 1, "dash": "dot"}
    return ends | {"line": look, "name": "Equal in both tails", "showlegend": True}


def by_group(loadings: pd.Series, groups: pd.Series, panel: Panel, tail: Tail) -> go.Figure:
    """`loadings` by firm, in a row for each of `groups`, highest median first."""
    groups = groups.fillna("Unknown")
    medians = loadings.groupby(groups).median().sort_values(ascending=False)
    rows = medians.index.get_indexer(groups)
    jitter = np.random.default_rng(0).uniform(-0.22, 0.22, len(rows))
    dots = {"type": "scatter", "mode": "markers", "x": loadings.to_numpy(), "y": rows + jitter}
    dots |= {"name": "Firm", "marker": {"color": TAIL_COLOURS[tail], "opacity": 0.5, "size": 7}}
    dots |= style.firm_points(loadings.index, "%{x:.3f}") | hover_names(loadings.index, panel)
    ticks = {"type": "scatter", "mode": "markers", "name": "Median", "x": medians.to_numpy()}
    ticks |= {"y": np.arange(len(medians)), "hovertemplate": "Median %{x:.3f}<extra></extra>"}
    ticks["marker"] = {"symbol": "line-ns-open", "size": 16, "color": NEUTRAL, "line": {"width": 3}}
    sizes = groups.value_counts()
    names = [f"{style.literal(name, 26)} ({sizes[name]})" for name in medians.index]
    return style.figure(
        [dots, ticks],
        max(300, 120 + 22 * len(medians)),
        xaxis=axis(loading_title(tail)),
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


def _labels(
    x: pd.Series,
    y: pd.Series,
    loadings: pd.Series,
    panel: Panel,
    trading: pd.Index,
    spans: tuple[Span, Span],
) -> list[Spec]:
    named = loadings[loadings.index.isin(trading) & x.notna()].nlargest(NAMED).index
    return named_points(x, y, named, panel, spans)


def _points(x: pd.Series, y: pd.Series, panel: Panel, trading: pd.Index, hover: str) -> list[Spec]:
    """The firms that still trade as dots, and any others as rings."""
    dots = {"marker": {"color": ACCENT, "size": 7, "opacity": 0.65}, "showlegend": False}
    rings = {"marker": {"color": NEUTRAL, "size": 7, "symbol": "circle-open"}}
    kinds = (
        (x.index.isin(trading), dots),
        (~x.index.isin(trading), rings | {"name": "No longer trades"}),
    )
    return [
        {"type": "scatter", "mode": "markers", "x": x[own].to_numpy(), "y": y[own].to_numpy()}
        | look
        | style.firm_points(x.index[own], hover)
        | hover_names(x.index[own], panel)
        for own, look in kinds
        if own.any()
    ]


def _firm_axis(firms: pd.Index, panel: Panel) -> Spec:
    return style.firm_axis([*map(panel.label, firms)])
