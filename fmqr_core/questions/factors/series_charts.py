"""The factors over time."""

import plotly.graph_objects as go

from fmqr_core.factors.analysis import Analysis
from fmqr_core.questions.factors.tables import TAIL_NAMES, effect, effect_unit
from fmqr_core.views import style
from fmqr_core.views.style import NEUTRAL, TAIL_COLOURS, axis, line


def factor_history(analysis: Analysis, number: int = 1, with_vix: bool = True) -> go.Figure:
    """One factor's `effect` in both tails, above the VIX where the panel has it."""
    shifts, unit, vix = effect(analysis, number), effect_unit(analysis), analysis.panel.vix
    value, found = "%{y:.1f}%" if unit == "%" else "%{y:.2f}", shifts.dropna(axis="columns")
    traces = [line(found[tail], TAIL_NAMES[tail], TAIL_COLOURS[tail], value) for tail in found]
    title = f"Shift in the typical firm's tail ({unit})"
    layout = style.over_time(analysis.panel) | {"yaxis": axis(title)}
    if with_vix and vix is not None and len(vix := vix.reindex(shifts.index).dropna()):
        traces.append(line(vix, "VIX", NEUTRAL, "%{y:.1f}", yaxis="y2"))
        layout["xaxis"]["anchor"], layout["yaxis"]["domain"] = "y2", [0.27, 1]
        layout |= {"yaxis2": axis("VIX", domain=[0, 0.21], nticks=3), "hoversubplots": "axis"}
    return style.figure(traces, 340, showlegend=True, **layout)
