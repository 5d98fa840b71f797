"""How the rankings by loading and by the standard measures agree."""

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.views import style
from fmqr_core.views.factors.loading_charts import NAMED, diagonal
from fmqr_core.views.labels import padded, point_labels
from fmqr_core.views.style import ACCENT, axis

_HEIGHT = 360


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
    return style.figure([grid], _HEIGHT, xaxis=axis(showgrid=False), yaxis=yaxis)


def rank_against_rank(places: pd.DataFrame) -> go.Figure:
    """`paired_ranks`, riskiest at the top right, with the firms furthest apart named."""
    measure, (own, other) = places.columns[1], (places[column] for column in places)
    span = padded(places.stack())[::-1]
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": own.to_numpy(),
        "y": other.to_numpy(),
        "marker": {"color": ACCENT, "size": 8, "opacity": 0.8},
        "showlegend": False,
        **style.firm_points(places.index, f"%{{x}} by loading<br>%{{y}} by {measure}"),
    }
    step = max(round(len(places) / 25) * 5, 1)
    ticks = sorted({1, *range(step, len(places) + 1, step)})
    named = places.index[own != other][:NAMED]
    return style.figure(
        [diagonal(span) | {"showlegend": False}, points],
        _HEIGHT,
        xaxis=axis("Rank by loading (1 is riskiest)", range=span, tickvals=ticks),
        yaxis=axis(f"Rank by {measure}", range=span, tickvals=ticks),
        annotations=point_labels(own, other, named, (span, span), _HEIGHT - 100),
    )
