"""Charts of rolling fits over time. Each point is the window that ends on its date."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.factors.rolling import Rolling
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.factors.path_charts import DASHES
from fmqr_core.questions.factors.tables import TAIL_NAMES
from fmqr_core.tails import TAILS
from fmqr_core.views import formats, style
from fmqr_core.views.style import NEUTRAL, TAIL_COLOURS, Spec, axis

# Each line differs in its dashes and its marks, so that none rests on colour.
_LOOKS = (
    ("solid", "circle"),
    ("dash", "square"),
    ("dashdot", "triangle-up"),
    ("longdash", "diamond-open"),
    ("solid", "triangle-down-open"),
)
_DOTTED = {"color": NEUTRAL, "width": 1.2, "dash": "dot"}


def factor_counts(rolling: Rolling, panel: Panel, target: float) -> go.Figure:
    """The number of factors found above, and the breach rate with its `target` below."""
    dates = pd.DatetimeIndex([window.last for window in rolling.windows])
    counts = pd.DataFrame([window.found for window in rolling.windows], dates)
    rates = 100 * pd.DataFrame([window.breached for window in rolling.windows], dates)
    traces = []
    # The upper tail's rings stay in sight where both tails have the same count.
    for tail, symbol, size in zip(TAILS, ("circle", "circle-open"), (5, 10), strict=True):
        name, look = TAIL_NAMES[tail], _look(TAIL_COLOURS[tail], DASHES[tail], symbol, size)
        traces.append(style.line(counts[tail], name, "", "%{y} found", **look))
        below = {"line": look["line"], "yaxis": "y2", "showlegend": False}
        traces.append(style.line(rates[tail], name, "", "breached %{y:.2f}%", **below))
    aim, name = pd.Series(100 * target, dates), f"Target {formats.level(target)}"
    traces.append(style.line(aim, name, "", "", yaxis="y2", line=_DOTTED, hoverinfo="skip"))
    most = max(int(counts.max(axis=None)), 1)
    return style.figure(
        traces,
        yaxis=axis("Factors found", domain=[0.5, 1], range=[-0.2, most + 0.5], dtick=1 + most // 5),
        yaxis2=axis("Breached (%)", domain=[0, 0.4], rangemode="tozero"),
        **_over_windows(rolling, panel, anchor="y2"),
    )


def leader_lines(rolling: Rolling, panel: Panel, firms: pd.Index) -> go.Figure:
    """The lower-tail loadings of up to five `firms`, against the median firm's."""
    loadings = rolling.loadings
    traces = [
        style.line(loadings[firm], style.literal(panel.label(firm), 22), "", "%{y:.3f}")
        | _look(colour, dash, symbol, 6)
        for firm, colour, (dash, symbol) in zip(firms, style.SERIES, _LOOKS, strict=False)
    ]
    median = style.line(
        loadings.median(axis="columns"), "Median firm", "", "%{y:.3f}", line=_DOTTED
    )
    layout = _over_windows(rolling, panel)
    return style.figure([*traces, median], yaxis=axis("Lower-tail loading"), **layout)


def _look(colour: str, dash: str, symbol: str, size: int) -> Spec:
    return {
        "mode": "lines+markers",
        "line": {"color": colour, "width": 1.4, "dash": dash},
        "marker": {"symbol": symbol, "size": size},
        "cliponaxis": False,
    }


def _over_windows(rolling: Rolling, panel: Panel, **more: str) -> Spec:
    """`style.over_time`, between the last dates of the first and the last window."""
    first, last = rolling.windows[0].last, rolling.windows[-1].last
    return style.over_time(replace(panel, returns=panel.returns.loc[first:last]), **more)
