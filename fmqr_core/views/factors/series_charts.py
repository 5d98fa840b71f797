"""Charts over time: the typical band, the factors, and one firm."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.factors.analysis import Analysis
from fmqr_core.tails import TAILS
from fmqr_core.views import formats, style
from fmqr_core.views.factors.tables import TAIL_NAMES, effect, effect_unit, firm_band
from fmqr_core.views.style import NEUTRAL, TAIL_COLOURS, Spec, axis, line

_PERCENT = "%{y:.1f}%"


def band_history(analysis: Analysis, band: pd.DataFrame) -> go.Figure:
    """The typical firm's `band` (dates x tails), with the last day's lower edge drawn across."""
    last, layout = band["lower"].iloc[-1], style.over_time(analysis.panel)
    across = pd.Series(last, band.index[[0, -1]])
    name = f"Last {analysis.panel.period}: {formats.percent(last)}"
    dashed = {"line": {"color": style.ACCENT, "width": 1.5, "dash": "dash"}, "hoverinfo": "skip"}
    traces = [*tail_lines(band, _PERCENT), line(across, name, NEUTRAL, "", **dashed)]
    return style.figure(traces, 330, yaxis=axis("Return (%)"), **layout)


def firm_history(analysis: Analysis, firm: str) -> go.Figure:
    """A firm's returns inside its fitted band, with the breaches marked."""
    table = firm_band(analysis, firm)
    dates = analysis.returns.loc[table.index[0] : table.index[-1]].index
    band = pd.DataFrame({tail: analysis.quantiles(tail)[firm] for tail in TAILS}, dates)
    returns, traces = table["Return (%)"], []
    for tail, edge in zip(TAILS, tail_lines(band, _PERCENT), strict=True):
        traces.append(edge | {"line": {"color": style.faded(TAIL_COLOURS[tail], 0.7), "width": 1}})
    traces.append(line(returns.reindex(dates), "Return", style.faded(NEUTRAL, 0.75), _PERCENT))
    for tail, symbol in zip(TAILS, ("triangle-down", "triangle-up"), strict=True):
        beyond = returns[table["Breach"] == TAIL_NAMES[tail]]
        dots = {"mode": "markers", "marker": {"color": TAIL_COLOURS[tail], "symbol": symbol}}
        name = f"{TAIL_NAMES[tail]} breached ({len(beyond):,})"
        traces.append(line(beyond, name, NEUTRAL, "", hoverinfo="skip", **dots))
    lifetime = style.over_time(replace(analysis.panel, returns=analysis.returns.loc[dates, [firm]]))
    return style.figure(traces, 380, yaxis=axis("Log return (%)"), **lifetime)


def tail_lines(series: pd.DataFrame, value: str = "%{y:.2f}") -> list[Spec]:
    """A line for each column of `series` (dates x tails), in its tail's colour."""
    return [line(series[tail], TAIL_NAMES[tail], TAIL_COLOURS[tail], value) for tail in series]


def factor_history(analysis: Analysis, number: int = 1, with_vix: bool = True) -> go.Figure:
    """One factor's `effect` in both tails, above the VIX where the panel has it."""
    shifts, unit, vix = effect(analysis, number), effect_unit(analysis), analysis.panel.vix
    traces = tail_lines(shifts.dropna(axis="columns"), _PERCENT if unit == "%" else "%{y:.2f}")
    title = f"Shift in the typical firm's tail ({unit})"
    layout = style.over_time(analysis.panel) | {"yaxis": axis(title)}
    if with_vix and vix is not None and len(vix := vix.reindex(shifts.index).dropna()):
        traces.append(line(vix, "VIX", NEUTRAL, "%{y:.1f}", yaxis="y2"))
        layout["xaxis"]["anchor"], layout["yaxis"]["domain"] = "y2", [0.27, 1]
        layout |= {"yaxis2": axis("VIX", domain=[0, 0.21], nticks=3), "hoversubplots": "axis"}
    return style.figure(traces, 340, showlegend=True, **layout)
