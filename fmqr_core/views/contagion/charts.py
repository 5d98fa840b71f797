"""Charts of a what-if."""

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.systemic.what_if import Scenario
from fmqr_core.tails import Tail
from fmqr_core.views import style
from fmqr_core.views.contagion.findings import widening
from fmqr_core.views.factors.loading_charts import NAMED
from fmqr_core.views.labels import padded, point_labels
from fmqr_core.views.style import NEUTRAL, TAIL_COLOURS, axis, faded

_HEIGHT, _FIRMS = 330, 10


def before_and_after(scenario: Scenario, tail: Tail) -> go.Figure:
    """The quantiles of the firms that move most."""
    top = scenario.quantiles.loc[widening(scenario, tail).abs().nlargest(_FIRMS).index]
    colours = {"before": faded(NEUTRAL, 0.7), "after": TAIL_COLOURS[tail]}
    bars = [
        style.firm_bars(top[when], colour, f"%{{x:.2f}}% {when}", name=when.capitalize())
        for when, colour in colours.items()
    ]
    xaxis = axis("Tail quantile (% return)")
    return style.figure(bars, _HEIGHT, xaxis=xaxis, yaxis=style.firm_axis(top.index))


def causes(moves: pd.Series, tail: Tail, unit: str) -> go.Figure:
    """The largest of `moves`: by firm, how far its return moved a factor, in `unit`."""
    top = moves[moves[moves != 0].abs().nlargest(_FIRMS).index]
    bars = style.firm_bars(top, TAIL_COLOURS[tail], "%{x:.3g}", width=min(0.8, len(top) / 8))
    xaxis = axis(f"Move of the factor ({unit})")
    return style.figure([bars], _HEIGHT, xaxis=xaxis, yaxis=style.firm_axis(top.index))


def damage_and_exposure(damage: pd.Series, loadings: pd.Series, tail: Tail) -> go.Figure:
    """By firm, the damage that its fall spreads against its own loading."""
    loadings, ranges = loadings[damage.index], (padded(loadings), padded(damage))
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": loadings.to_numpy(),
        "y": damage.to_numpy(),
        "marker": {"color": TAIL_COLOURS[tail], "size": 8, "opacity": 0.6},
        **style.firm_points(damage.index, "Loading %{x:.3f}<br>Damage %{y:.3f} points"),
    }
    named = damage.nlargest(NAMED).index
    return style.figure(
        [points],
        380,
        xaxis=axis(f"Exposure ({tail}-tail loading)", range=ranges[0]),
        yaxis=axis("Damage spread (% points)", range=ranges[1]),
        annotations=point_labels(loadings, damage, named, ranges, 290),
    )
