"""Charts across firms: loadings, and whose returns drive a factor."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fmqr_core.tails import Tail
from fmqr_core.views import style
from fmqr_core.views.labels import padded, point_labels
from fmqr_core.views.style import LOWER, NEUTRAL, TAIL_COLOURS, Spec, axis

NAMED = 5
_LOADING = "Lower-tail loading"


def top_firms(loadings: pd.Series, count: int = 10) -> go.Figure:
    """The highest of the lower-tail `loadings` (by firm), as bars."""
    top = loadings.nlargest(count)
    bars = style.firm_bars(top, LOWER)
    return style.figure([bars], 330, xaxis=axis(_LOADING), yaxis=style.firm_axis(top.index))


def tail_to_tail(loadings: pd.DataFrame, height: int = 380) -> go.Figure:
    """Each firm's upper-tail loading against its lower-tail one (firms x tails)."""
    span = padded(loadings.stack())
    named = loadings["lower"].nlargest(NAMED).index
    # The named firms lie at the right edge, so their names need room there.
    room = 0.02 * min(max(map(len, named)), 22) * (span[1] - span[0])
    across = span[0], span[1] + room
    labels = point_labels(loadings["lower"], loadings["upper"], named, (across, span), height - 120)
    return style.figure(
        [diagonal(span), tail_points(loadings)],
        height,
        xaxis=axis(_LOADING, range=across),
        yaxis=axis("Upper-tail loading", range=span),
        annotations=labels,
    )


def tail_points(loadings: pd.DataFrame) -> Spec:
    """The points of the tail-to-tail plot."""
    return {
        "type": "scatter",
        "mode": "markers",
        "x": loadings["lower"].to_numpy(),
        "y": loadings["upper"].to_numpy(),
        "marker": {"color": style.ACCENT, "size": 8, "opacity": 0.65},
        "showlegend": False,
        **style.firm_points(loadings.index, "Lower tail %{x:.3f}<br>Upper tail %{y:.3f}"),
    }


def diagonal(span: tuple[float, float]) -> Spec:
    """The 45° line of the tail-to-tail plot."""
    ends = {"type": "scatter", "mode": "lines", "x": span, "y": span, "hoverinfo": "skip"}
    look = {"color": NEUTRAL, "width": 1, "dash": "dot"}
    return ends | {
        "line": look,
        "name": "45° line: equally exposed to both tails",
        "showlegend": True,
    }


def size_map(firms: pd.DataFrame, loadings: pd.Series, unit: str, height: int = 380) -> go.Figure:
    """Firms by market value (in `unit`) and leverage, coloured by their lower-tail `loadings`."""
    placed = firms[["market_value", "leverage"]].assign(loading=loadings).dropna()
    placed = placed.sort_values("loading")
    size, leverage = np.log10(placed["market_value"]), placed["leverage"]
    # A few very high leverages would otherwise press all the rest flat.
    spread_out = leverage.min() > 0 and leverage.max() > 8 * leverage.median()
    leverage = np.log10(leverage) if spread_out else leverage
    ranges = padded(size), padded(leverage, 0.12)
    named = placed.index[::-1][:NAMED]
    details = "Market value %{x:,.0f}<br>Leverage %{y:.2f}<br>Loading %{marker.color:.3f}"
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": placed["market_value"].to_numpy(),
        "y": placed["leverage"].to_numpy(),
        "marker": {
            "color": placed["loading"].to_numpy(),
            "colorscale": list(zip(np.linspace(0, 1, 4), style.EXPOSURE_SCALE, strict=True)),
            "colorbar": {"title": {"text": _LOADING, "side": "right"}, "thickness": 10},
            "size": 11,
            "line": {"color": NEUTRAL, "width": 0.5},
        },
        **style.firm_points(placed.index, details),
    }
    value_title = f"Market value ({style.literal(unit)})" if unit else "Market value"
    return style.figure(
        [points],
        height,
        xaxis=_log_axis(value_title, ranges[0]),
        yaxis=(_log_axis if spread_out else _linear_axis)("Leverage (times equity)", ranges[1]),
        annotations=point_labels(size, leverage, named, ranges, height - 100),
    )


def by_group(loadings: pd.Series, groups: pd.Series) -> go.Figure:
    """Lower-tail `loadings` by firm, in a row for each of `groups`, highest median first."""
    groups = groups.fillna("Unknown")
    medians = loadings.groupby(groups).median().sort_values(ascending=False)
    rows = medians.index.get_indexer(groups)
    jitter = np.random.default_rng(0).uniform(-0.22, 0.22, len(rows))
    dots = {"type": "scatter", "mode": "markers", "x": loadings.to_numpy(), "y": rows + jitter}
    dots |= {"name": "Firm", "marker": {"color": LOWER, "opacity": 0.5, "size": 7}}
    ticks = {"type": "scatter", "mode": "markers", "name": "Median", "x": medians.to_numpy()}
    ticks |= {"y": np.arange(len(medians)), "hovertemplate": "%{x:.3f}"}
    ticks["marker"] = {"symbol": "line-ns-open", "size": 16, "color": NEUTRAL, "line": {"width": 3}}
    sizes = groups.value_counts()
    names = [f"{style.literal(name, 26)} ({sizes[name]})" for name in medians.index]
    return style.figure(
        [dots | style.firm_points(loadings.index, "%{x:.3f}"), ticks],
        max(300, 120 + 22 * len(medians)),
        xaxis=axis(_LOADING),
        yaxis=style.firm_axis(medians.index) | {"ticktext": names, "zeroline": False},
    )


def driver_bars(drivers: pd.DataFrame, tail: Tail, count: int = 10) -> go.Figure:
    """The first rows of `tables.drivers`, split into the part of any move and that of falls."""
    top, colour = drivers.head(count), TAIL_COLOURS[tail]
    parts = (
        ("Any move (%)", "Any move", colour),
        ("Falls (%)", "Extra for a fall", style.faded(colour, 0.4)),
    )
    return style.figure(
        [style.firm_bars(top[key], shade, "%{x:.2f}%", name=name) for key, name, shade in parts],
        barmode="relative",
        xaxis=axis("Share of the factor (%)"),
        yaxis=style.firm_axis(top.index),
    )


def _linear_axis(title: str, span: tuple[float, float]) -> Spec:
    return axis(title, range=span)


def _log_axis(title: str, span: tuple[float, float]) -> Spec:
    """`span` is in base-10 logarithms. Ticks are round numbers, written out."""
    steps = (1,) if span[1] - span[0] > 3 else (1, 3) if span[1] - span[0] > 1.5 else (1, 2, 5)
    ticks = [
        step * 10.0**power for power in range(int(span[0]) - 1, int(span[1]) + 1) for step in steps
    ]
    written = {"tickvals": ticks, "tickformat": "~s" if span[1] > 6.5 else ",~g"}
    return axis(title, type="log", range=span, **(written if span[1] - span[0] > 0.7 else {}))
