"""Charts on the choice of lambda and kappa, and on how sure the ranking is."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fmqr_core.factors.bounds import Guarantee
from fmqr_core.panel.panel import Panel
from fmqr_core.solver.fista import PAPER_KAPPA
from fmqr_core.views import formats, style
from fmqr_core.views.style import ACCENT, LOWER, NEUTRAL, Spec, axis

MULTIPLES_AXIS = axis(
    "Penalty λ, as a multiple of λ*", type="log", tickvals=(0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1)
)


def testing_errors(curves: Mapping[str, tuple[pd.Series, str]], title: str) -> go.Figure:
    """Named errors by multiple of lambda*, each in its colour and with its minimum ringed."""
    traces = []
    for name, (errors, colour) in curves.items():
        least = errors[[errors.idxmin()]]
        ring = {"color": colour, "size": 15, "symbol": "circle-open", "line": {"width": 2}}
        traces += [
            _curve(errors, name, colour, "%{x:.3g} λ*<br>%{y:.5g}"),
            _curve(least, name, colour, "Least, at %{x:.3g} λ*")
            | {"mode": "markers", "marker": ring, "showlegend": False},
        ]
    legend = len(curves) > 1
    return style.figure(traces, 300, xaxis=MULTIPLES_AXIS, yaxis=axis(title), showlegend=legend)


def interval_bars(rows: pd.DataFrame, column: str, panel: Panel, count: int = 15) -> go.Figure:
    """The first of `Intervals.table`'s `rows`: each firm's "rank" or "loading", in its interval."""
    top, digits, xaxis = rows.head(count), ".3f", axis("Lower-tail loading")
    low, high = top[f"{column}_low"], top[f"{column}_high"]
    if column == "rank":
        step = max(1, int(high.max()) // 8)
        digits, xaxis = ".0f", axis("Rank (1 is the highest loading)", dtick=step, zeroline=False)
    names = [panel.label(firm) for firm in top.index]
    hover = {"hovertext": style.literals(names)}
    bars = style.firm_bars(high - low, style.faded(LOWER, 0.3), "%{text}", base=low.to_numpy())
    bars |= hover | {"name": "Interval", "width": 0.5, "textposition": "none"}
    bars["text"] = [f"{a:{digits}} to {b:{digits}}" for a, b in zip(low, high, strict=True)]
    dots = {"type": "scatter", "mode": "markers", "x": top[column].to_numpy(), "y": bars["y"]}
    dots |= {"name": "Estimate", "marker": {"color": LOWER, "size": 8}, "cliponaxis": False}
    dots |= style.firm_points(top.index, f"%{{x:{digits}}}") | hover
    height = max(240, 130 + 21 * len(top))
    return style.figure([bars, dots], height, xaxis=xaxis, yaxis=style.firm_axis(names))


def breaches_by_kappa(guarantee: Guarantee, sweep: pd.DataFrame) -> go.Figure:
    """The hit rate of `Guarantee.sweep`, beside the exact fit's and its target."""
    rates, exact = 100 * sweep["hit_rate"], guarantee.exact
    traces = [
        _curve(rates, "Published algorithm", LOWER, "κ = %{x:.2~e}<br>Breached on %{y:.2f}%"),
        _level(rates, 100 * exact.hit_rate, "Exact solver", ACCENT),
        _level(rates, 100 * exact.tau, f"Target {formats.level(exact.tau)}", NEUTRAL),
    ]
    return _by_kappa(traces, axis("Breached (%)", rangemode="tozero"))


def error_by_kappa(guarantee: Guarantee, sweep: pd.DataFrame) -> go.Figure:
    """The true error of `Guarantee.sweep`, under its bound and beside what the theory allows."""
    hover = "κ = %{x:.2~e}<br>%{y:.3g}"
    traces = [
        _curve(sweep["error"], "True error", LOWER, hover),
        _curve(sweep["bound"], "The paper's bound", style.SERIES[1], hover, "dash"),
        _level(sweep["error"], guarantee.allowed, "Allowed", NEUTRAL),
    ]
    return _by_kappa(
        traces, axis("Objective above the optimum", type="log", exponentformat="power")
    )


def _curve(values: pd.Series, name: str, colour: str, hover: str, dash: str = "solid") -> Spec:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": values.index.to_numpy(),
        "y": values.to_numpy(),
        "name": name,
        "legendgroup": name,
        "line": {"color": colour, "width": 2, "dash": dash},
        "marker": {"size": 5},
        "hovertemplate": f"{hover}<extra>{name}</extra>",
    }


def _level(along: pd.Series, value: float, name: str, colour: str) -> Spec:
    dash = "dot" if colour == NEUTRAL else "dash"
    return _curve(pd.Series(value, along.index), name, colour, "%{y:.3g}", dash) | {"mode": "lines"}


def _by_kappa(traces: list[Spec], yaxis: Spec) -> go.Figure:
    mark = {"type": "line", "x0": PAPER_KAPPA, "x1": PAPER_KAPPA, "y0": 0, "y1": 1, "yref": "paper"}
    name = {"x": np.log10(PAPER_KAPPA), "y": 1, "yref": "paper", "yanchor": "bottom"}
    return style.figure(
        traces,
        340,
        xaxis=axis("Smoothing κ", type="log", dtick=1, exponentformat="power"),
        yaxis=yaxis,
        shapes=[mark | {"line": {"color": NEUTRAL, "width": 1, "dash": "dash"}}],
        annotations=[name | {"text": "The paper's κ", "showarrow": False}],
    )
