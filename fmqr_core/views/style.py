"""What all charts share. The colours read on light and dark grounds, also for the colour-blind."""

import html
import textwrap
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fmqr_core.factors.settings import Settings
from fmqr_core.panel.crises import crises
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.views import formats

LOWER, UPPER = "#D6402B", "#2F7FD1"
TAIL_COLOURS = {"lower": LOWER, "upper": UPPER}
NEUTRAL = "#8A8F98"
ACCENT = "#11918A"
SERIES = (ACCENT, "#E69F00", "#9467BD", "#CC79A7", "#7A9A01", "#8C6D46", NEUTRAL)
"""For series that are not tails."""

EXPOSURE_SCALE = ("#F6D8A8", "#EE9455", LOWER, "#9C1C2B")

Spec = dict[str, Any]
"""A trace, shape, annotation or part of a layout, as Plotly spells it."""


def figure(traces: Sequence[Spec], height: int = 360, **layout: Any) -> go.Figure:
    """A figure in the house style, with the legend under it. The page or report themes it.

    Plotly's checks of every property are skipped, since they cost more than the fit's redraw.
    So spell nested properties as dicts, and never as `marker_color`.
    """
    defaults = {
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 32, "b": 8},
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
    }
    return go.Figure(list(traces), defaults | layout, _validate=False)


def axis(title: str = "", **more: Any) -> Spec:
    """An axis that makes room for its own labels."""
    return ({"title": {"text": title}} if title else {}) | {"automargin": True, **more}


def toolbar(name: str, image_format: str = "png") -> Spec:
    """Plotly's config: the camera saves a 16:9 picture, as SVG or as a PNG 2,880 pixels wide."""
    picture = {"format": image_format, "filename": name, "width": 960, "height": 540}
    return {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
        "toImageButtonOptions": picture | {"scale": 3 if image_format == "png" else 1},
    }


def literal(text: object, most: int | None = None) -> str:
    """A user's text, cut to `most` characters, so that Plotly reads no tag or template in it."""
    words = str(text)
    if most is not None and len(words) > most:
        words = words[: most - 1].rstrip() + "…"
    return html.escape(words, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def literals(texts: Iterable[object], most: int | None = None) -> list[str]:
    """`literal` of each."""
    return [literal(text, most) for text in texts]


def faded(colour: str, opacity: float) -> str:
    """A "#rrggbb" colour made see-through."""
    return "rgba({}, {}, {}, {})".format(*bytes.fromhex(colour[1:]), opacity)


def times(dates: pd.Index) -> np.ndarray:
    """Dates as milliseconds, for an axis of type "date": far lighter to send than text."""
    return dates.as_unit("ms").asi8.astype(float)


def line(series: pd.Series, name: str, colour: str, value: str = "%{y:.2f}", **more: Any) -> Spec:
    """A line over dates. `value` is how the hover writes it."""
    return {
        "type": "scatter",
        "mode": "lines",
        "x": times(series.index),
        "y": series.to_numpy(dtype=np.float32),
        "name": name,
        "line": {"color": colour, "width": 1.1},
        "hovertemplate": value,
        **more,
    }


def over_time(panel: Panel, **more: Any) -> Spec:
    """The layout of a chart over the panel's dates, with its crises shaded and named."""
    shapes, labels, (first, last) = [], [], times(panel.returns.index[[0, -1]])
    # Names stand in two rows above the chart, here by their lift in pixels.
    free_from = {0: -np.inf, 13: -np.inf}
    for crisis in crises(panel):
        start, end = times(pd.DatetimeIndex([crisis.start, crisis.end]))
        shapes.append(
            {"type": "rect", "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}
            | {"fillcolor": faded(NEUTRAL, 0.16), "line": {"width": 0}, "layer": "below"}
        )
        half = 0.0085 * len(crisis.name) * (last - first)  # on the narrowest chart
        middle = (start + end) / 2
        side = "left" if middle - half < first else "right" if middle + half > last else "center"
        centre = np.clip(middle, first + half, last - half)
        row = next((row for row, edge in free_from.items() if centre - half >= edge), None)
        label = {
            "y": 1,
            "yref": "paper",
            "yanchor": "bottom",
            "showarrow": False,
            "font": {"size": 11, "color": NEUTRAL},
        }
        if row is None:
            labels.append(label | {"x": middle, "text": "•", "hovertext": crisis.name})
            continue
        free_from[row] = centre + half
        x = {"left": start, "center": middle, "right": end}[side]
        labels.append(label | {"x": x, "xanchor": side, "yshift": row, "text": crisis.name})
    dates = axis(type="date", hoverformat="%-d %b %Y", range=[first, last], **more)
    return {"xaxis": dates, "shapes": shapes, "annotations": labels, "hovermode": "x unified"}


def firm_axis(firms: Sequence[str] | pd.Index) -> Spec:
    """A vertical axis that lists `firms` from the top, at the places 0, 1, 2 and so on."""
    places = list(range(len(firms)))
    return axis(tickvals=places, ticktext=literals(firms, 26), autorange="reversed", showgrid=False)


def firm_bars(values: pd.Series, colour: str, value: str = "%{x:.3f}", **more: Any) -> Spec:
    """Horizontal bars of `values` by firm, for a `firm_axis`. A click tells the firm."""
    return {
        "type": "bar",
        "orientation": "h",
        "x": values.to_numpy(),
        "y": np.arange(len(values)),
        "marker": {"color": colour},
        **firm_points(values.index, value),
        **more,
    }


def firm_points(firms: pd.Index, details: str) -> Spec:
    """What a trace with one point a firm needs, to name it on hover and on a click."""
    return {
        "customdata": [[firm] for firm in firms],
        "hovertext": literals(firms),
        "hovertemplate": f"<b>%{{hovertext}}</b><br>{details}<extra></extra>",
    }


def marked_simulated(chart: go.Figure) -> go.Figure:
    """`chart` with a mark that stays on it when it is saved as a picture."""
    mark = {"text": "Simulated data", "showarrow": False, "font": {"size": 10, "color": NEUTRAL}}
    corner = {"x": 1, "y": 1, "xref": "paper", "yref": "paper", "yanchor": "bottom", "yshift": 15}
    spec = chart.to_dict()
    spec["layout"]["annotations"] = [*spec["layout"].get("annotations", ()), mark | corner]
    return go.Figure(spec, _validate=False)


def source_line(panel: Panel, method: str, settings: Settings | None = None) -> str:
    """What a chart must say once it has left its page: its data, its date and its method."""
    settings = settings or Settings()
    dates = panel.returns.loc[: settings.end and pd.Timestamp(settings.end)].index
    part = [*settings.sectors, *settings.countries]
    part += [f"from {formats.day(settings.start)}"] if settings.start else []
    part += [f"{counted(len(settings.exclude), 'firm')} left out"] * bool(settings.exclude)
    return (
        f"Data: {panel.name}{f' ({listed(part)})' if part else ''}"
        + (f", as of {formats.day(dates[-1])}." if len(dates) else ".")
        + f" Method: {method}." * bool(method)
        + " Simulated data." * panel.simulated
    )


def stamped(chart: go.Figure, title: str, source: str, simulated: bool = False) -> go.Figure:
    """`chart`, holding the `title` and `source` that `stamp_script` puts on a saved picture."""
    spec = (marked_simulated(chart) if simulated else chart).to_dict()
    lines = literals(textwrap.wrap(source, 150))
    stamp = {"title": literal(title, 90), "source": "<br>".join(lines), "lines": len(lines)}
    spec["layout"]["meta"] = stamp
    return go.Figure(spec, _validate=False)


def stamp_script() -> str:
    """The JavaScript that a page with `stamped` charts runs once."""
    return files("fmqr_core.views").joinpath("stamp.js").read_text(encoding="utf-8")
