"""Charts of rolling fits over time. Each point is the window that ends on its date."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.factors.rolling import Rolling
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.factors.tables import TAIL_NAMES
from fmqr_core.tails import Tail
from fmqr_core.views import formats, style
from fmqr_core.views.style import NEUTRAL, TAIL_COLOURS, Spec, axis

_LOOKS: dict[Tail, tuple[str, str, int]] = {
    "lower": ("solid", "circle", 5),
    "upper": ("dash", "circle-open", 10),
}


def factor_counts(rolling: Rolling, panel: Panel, target: float) -> go.Figure:
    """The number of factors found above, and the breach rate with its `target` below."""
    dates = pd.DatetimeIndex([window.last for window in rolling.windows])
    counts = pd.DataFrame([window.found for window in rolling.windows], dates)
    rates = 100 * pd.DataFrame([window.breached for window in rolling.windows], dates)
    traces = []
    # The upper tail's rings stay in sight where both tails have the same count.
    for tail, (dash, symbol, size) in _LOOKS.items():
        name = TAIL_NAMES[tail]
        look: Spec = {"mode": "lines+markers", "cliponaxis": False}
        look["line"] = {"color": TAIL_COLOURS[tail], "width": 1.4, "dash": dash}
        look["marker"] = {"symbol": symbol, "size": size}
        traces.append(style.line(counts[tail], name, "", "%{y} found", **look))
        below = {"line": look["line"], "yaxis": "y2", "showlegend": False}
        traces.append(style.line(rates[tail], name, "", "breached %{y:.2f}%", **below))
    aim, name = pd.Series(100 * target, dates), f"Target {formats.level(target)}"
    dotted = {"color": NEUTRAL, "width": 1.2, "dash": "dot"}
    traces.append(style.line(aim, name, "", "", yaxis="y2", line=dotted, hoverinfo="skip"))
    most = max(int(counts.max(axis=None)), 1)
    return style.figure(
        traces,
        yaxis=axis("Factors found", domain=[0.5, 1], range=[-0.2, most + 0.5], dtick=1 + most // 5),
        yaxis2=axis("Breached (%)", domain=[0, 0.4], rangemode="tozero"),
        **_over_windows(rolling, panel, anchor="y2"),
    )


def timeline(leaders: pd.Series, rolling: Rolling, panel: Panel) -> go.Figure:
    """A row for each of `leaders`, with a mark at the last date of each window that it is in."""
    rows = pd.Index(leaders.unique())
    marks = pd.Series(rows.get_indexer(leaders), leaders.index)
    look = {"symbol": "square", "size": 11, "color": TAIL_COLOURS["lower"]}
    trace = style.line(marks, "", "", "%{hovertext}<extra></extra>", mode="markers", marker=look)
    trace |= {"hovertext": style.literals(leaders), "cliponaxis": False}
    layout = _over_windows(rolling, panel) | {"hovermode": "closest"}
    up = style.firm_axis(rows) | {"showgrid": True, "zeroline": False}
    up["ticktext"] = style.literals(rows, 48)
    return style.figure([trace], 110 + 19 * len(rows), yaxis=up, **layout)


def _over_windows(rolling: Rolling, panel: Panel, **more: str) -> Spec:
    """`style.over_time`, between the last dates of the first and the last window."""
    first, last = rolling.windows[0].last, rolling.windows[-1].last
    return style.over_time(replace(panel, returns=panel.returns.loc[first:last]), **more)
