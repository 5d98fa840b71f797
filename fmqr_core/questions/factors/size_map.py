"""The paper's map: firms by market value and leverage, coloured by their loading."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.questions.factors.loading_charts import (
    HEIGHT,
    NAMED,
    Span,
    hover_names,
    named_points,
)
from fmqr_core.views import formats, style
from fmqr_core.views.labels import padded
from fmqr_core.views.style import NEUTRAL, Spec, axis

TITLE = "Market value and leverage"
NO_FACTS = (
    "These data give no market value and leverage.",
    "To see the map, add a file of them on the Data page.",
)

_STRIP = 0.2  # of the height


def placed(facts: pd.DataFrame, loadings: pd.Series) -> pd.DataFrame:
    """The firms that can be placed, with market_value, leverage and loading, lowest loading first.

    Leverage is infinite where equity is not positive.
    """
    insolvent = (facts["equity"] <= 0) | (facts["leverage"] < 0)
    firms = facts[["market_value"]].assign(leverage=facts["leverage"].mask(insolvent, np.inf))
    return firms.assign(loading=loadings).dropna().sort_values("loading")


def chart(
    firms: pd.DataFrame, panel: Panel, trading: pd.Index, frame: pd.DataFrame | None = None
) -> go.Figure:
    """The `placed` firms, on axes and colours that suit all those of `frame`, if it is given."""
    frame = firms if frame is None else frame
    finite = frame["leverage"][np.isfinite(frame["leverage"])]
    # A few very high leverages would otherwise press all the rest flat.
    logged = bool(finite.min() > 0 and finite.max() > 8 * finite.median())
    warp = np.log10 if logged else np.positive
    low, high = padded(warp(finite), 0.1) if len(finite) else (0, 1)
    top = high + (high - low) * _STRIP / (1 - _STRIP) * (len(finite) < len(frame))
    size, height = (
        np.log10(firms["market_value"]),
        warp(firms["leverage"]).clip(upper=(high + top) / 2),
    )
    spans = padded(np.log10(frame["market_value"])), (low, top)

    insolvent = np.isinf(firms["leverage"])
    facts = [
        f"Market value {style.literal(formats.money(value, panel.facts.unit))}<br>"
        + ("Negative equity" if np.isinf(leverage) else f"Leverage {formats.amount(leverage)}")
        for value, leverage in zip(firms["market_value"], firms["leverage"], strict=True)
    ]
    marker = {
        "color": firms["loading"].to_numpy(),
        "cmin": frame["loading"].min(),
        "cmax": frame["loading"].max(),
        "colorscale": list(zip(np.linspace(0, 1, 4), style.EXPOSURE_SCALE, strict=True)),
        "colorbar": {"title": {"text": "Loading", "side": "right"}, "thickness": 10},
        "symbol": np.where(insolvent, "diamond", "circle").tolist(),
        "size": 11,
        "line": {"color": NEUTRAL, "width": 0.5},
    }
    points = {"type": "scatter", "mode": "markers", "marker": marker, "text": facts}
    points |= {
        "x": firms["market_value"].to_numpy(),
        "y": (10**height if logged else height).to_numpy(),
    }
    points |= style.firm_points(firms.index, "%{text}<br>Loading %{marker.color:.3f}")
    named = firms.index[firms.index.isin(trading)][::-1][:NAMED]
    layout: Spec = {"annotations": named_points(size, height, named, panel, spans)}
    if top > high:
        strip = {"xref": "paper", "yref": "paper"}
        shade = {"fillcolor": style.faded(NEUTRAL, 0.16), "line": {"width": 0}, "layer": "below"}
        box = {"type": "rect", "name": "strip", "x0": 0, "x1": 1, "y0": 1 - _STRIP, "y1": 1}
        label = {"x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
        label |= {"text": "Shaded: negative equity", "font": {"size": 11, "color": NEUTRAL}}
        layout = {
            "shapes": [box | strip | shade],
            "annotations": [label | strip, *layout["annotations"]],
        }

    values = _ticks(spans[0], logged=True)
    money = [style.literal(formats.money(value, panel.facts.unit)) for value in values]
    return style.figure(
        [points | hover_names(firms.index, panel)],
        HEIGHT,
        xaxis=axis("Market value", type="log", range=[*spans[0]], tickvals=values, ticktext=money),
        yaxis=axis(
            "Leverage (times equity)",
            type="log" if logged else "linear",
            range=[*spans[1]],
            tickvals=_ticks((low, high), logged) if len(finite) else [],
        ),
        **layout,
    )


def caption(
    panel: Panel, day: pd.Timestamp, averaged_from: pd.Timestamp | None, missing: pd.Index
) -> str:
    """Which facts the map shows, how it defines leverage, and which firms it cannot place."""
    if not panel.facts.history:
        words = "The facts carry no date, and count as those of the data's last day."
    elif averaged_from is None:
        words = f"Facts as known on {formats.day(day)}."
    else:
        words = f"Facts averaged from {formats.day(averaged_from)} to {formats.day(day)}."
    if definition := panel.facts.leverage_definition:
        words += f" Leverage is {definition}."
    if len(missing):
        words += f" Not placed, for want of a figure: {listed(map(panel.label, missing), 12)}."
    return words


def _ticks(span: Span, logged: bool) -> list[float]:
    """Round numbers within `span`, which is in base-10 logarithms if `logged`."""
    width = span[1] - span[0]
    if logged and width > 0.7:
        steps = (1,) if width > 3 else (1, 3) if width > 1.5 else (1, 2, 5)
        powers = range(int(span[0]) - 1, int(span[1]) + 1)
        ticks = [step * 10.0**power for power in powers for step in steps]
        return [tick for tick in ticks if span[0] <= np.log10(tick) <= span[1]]
    low, high = (10 ** np.array(span)) if logged else span
    power = 10 ** np.floor(np.log10((high - low) / 5))
    step = next(times * power for times in (1, 2, 5, 10) if times * power >= (high - low) / 5)
    return (step * np.arange(max(np.ceil(low / step), 0), high // step + 1)).round(12).tolist()
