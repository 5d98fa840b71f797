"""Charts that play in the browser itself, so that they move while the handle is dragged."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.wording import counted
from fmqr_core.views import formats, style
from fmqr_core.views.factors.loading_charts import diagonal, tail_points
from fmqr_core.views.factors.series_charts import tail_lines
from fmqr_core.views.labels import padded
from fmqr_core.views.style import ACCENT, NEUTRAL, Spec, axis


def player(
    traces: Sequence[Spec],
    frames: Mapping[str, Spec],
    start: str,
    height: int = 460,
    milliseconds: int = 350,
    **layout: Any,
) -> go.Figure:
    """A figure with a play button and a handle, standing at the frame named `start`.

    Each of `frames` is Plotly's: `data` changes the first traces, and `layout` the layout.
    """

    def show(names: list[str | None] | None, duration: int) -> list[object]:
        timing = {"frame": {"duration": duration, "redraw": True}, "transition": {"duration": 0}}
        return [names, timing | {"mode": "immediate", "fromcurrent": True}]

    steps = [{"label": name, "method": "animate", "args": show([name], 0)} for name in frames]
    handle = {"steps": steps, "active": list(frames).index(start), "x": 0.16, "len": 0.84, "y": 0}
    handle |= {"pad": {"t": 62}, "currentvalue": {"visible": False}, "font": {"size": 11}}
    handle |= {"bgcolor": ACCENT, "activebgcolor": ACCENT, "borderwidth": 0, "tickcolor": NEUTRAL}
    buttons = [
        {"label": "Play", "method": "animate", "args": show(None, milliseconds)},
        {"label": "Pause", "method": "animate", "args": show([None], 0)},
    ]
    controls = {"type": "buttons", "direction": "right", "buttons": buttons, "showactive": False}
    controls |= {"x": 0, "xanchor": "left", "y": 0, "yanchor": "top", "pad": {"t": 62}}
    controls |= {"bordercolor": ACCENT, "font": {"color": ACCENT}}

    first = frames[start]
    changes: list[Spec] = [*first["data"], *[{}] * (len(traces) - len(first["data"]))]
    still = style.figure(
        [trace | change for trace, change in zip(traces, changes, strict=True)],
        height,
        sliders=[handle],
        updatemenus=[controls],
        margin={"l": 8, "r": 24, "t": 64, "b": 120},
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yref": "container"},
        **(layout | first.get("layout", {})),
    )
    named = [frame | {"name": name} for name, frame in frames.items()]
    return go.Figure(still.to_dict() | {"frames": named}, _validate=False)


def frame_title(text: str) -> Spec:
    """The part of a frame's layout that says what the frame shows."""
    place = {"x": 0, "xanchor": "left", "y": 0.98, "yanchor": "top", "font": {"size": 15}}
    return {"title": {"text": text} | place}


def path_player(steps: Sequence[Analysis], chosen: Analysis, number: int = 1) -> go.Figure:
    """Factor `number` and its loadings at each of `steps`, from the smallest lambda up."""
    factors = [step.factor(number) for step in steps]
    loadings = [step.loadings(number) for step in steps]
    frames = {}
    for step, factor, loading in reversed(list(zip(steps, factors, loadings, strict=True))):
        name = formats.multiple(step.settings.lam_multiple)
        lines = [{"y": factor[tail].to_numpy(np.float32)} for tail in factor]
        # A tail without this factor loads on it with zero.
        points = dict(zip("xy", loading.fillna(0).to_numpy(np.float32).T, strict=True))
        story = (
            f"{name}: {counted(step.lower.rank, 'factor')} in the lower tail, breached on "
            f"{formats.share(step.breach_rate('lower'))} of {step.panel.period}s"
        )
        frames[name] = {"data": [*lines, points], "layout": frame_title(story)}

    span = padded(pd.concat(loadings).fillna(0).stack())
    right = {"xaxis": "x2", "yaxis": "y2", "showlegend": False}
    title = f"Factor {number} ({chosen.settings.spec.factor_unit})"
    time_axis: Spec = style.over_time(chosen.panel, domain=[0, 0.58]) | {"hovermode": "closest"}
    return player(
        [*tail_lines(factors[0]), tail_points(loadings[0]) | right, diagonal(span) | right],
        frames,
        formats.multiple(chosen.settings.lam_multiple),
        **time_axis,
        yaxis=axis(title, range=padded(pd.concat(factors).stack(), 0.03)),
        xaxis2=axis("Lower-tail loading", domain=[0.68, 1], range=span, anchor="y2"),
        yaxis2=axis("Upper-tail loading", range=span, anchor="x2"),
    )
