"""Charts on the choice of lambda and kappa, and on how sure the ranking is."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fmqr_core.factors.bounds import Guarantee, allowed_error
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


def rank_intervals(rows: pd.DataFrame, count: int = 15) -> go.Figure:
    """The first rows of `intervals.table`: each firm's rank, with its interval."""
    top = rows.head(count)
    step = max(1, int(top["Rank to"].max()) // 8)
    places = axis("Rank (1 is the most exposed)", tickformat="d", dtick=step, zeroline=False)
    return _intervals(top, "Rank", "Rank", ".0f", places)


def loading_intervals(rows: pd.DataFrame, count: int = 15) -> go.Figure:
    """The first rows of `intervals.table`: each firm's loading, with its interval."""
    name = "Lower-tail loading"
    return _intervals(rows.head(count), name, "Loading", ".3f", axis(name))


def breaches_by_kappa(proof: Guarantee, sweep: pd.DataFrame) -> go.Figure:
    """The hit rate of `Guarantee.sweep`, beside the exact fit's and its target."""
    rates, exact = 100 * sweep["hit_rate"], proof.exact
    traces = [
        _curve(rates, "Published algorithm", LOWER, "κ = %{x:.2~e}<br>Breached on %{y:.2f}%"),
        _level(rates, 100 * exact.hit_rate, "Exact solver", ACCENT),
        _level(rates, 100 * exact.tau, f"Target {formats.level(exact.tau)}", NEUTRAL),
    ]
    return _by_kappa(traces, axis("Breached (%)", rangemode="tozero"))


def error_by_kappa(proof: Guarantee, sweep: pd.DataFrame) -> go.Figure:
    """The true error of `Guarantee.sweep`, under its bound and beside what the theory allows."""
    allowed = allowed_error(proof.exact.lam, *proof.problem.Y.shape)
    hover = "κ = %{x:.2~e}<br>%{y:.3g}"
    traces = [
        _curve(sweep["error"], "True error", LOWER, hover),
        _curve(sweep["bound"], "The paper's bound", style.SERIES[1], hover),
        _level(sweep["error"], allowed, "Allowed", NEUTRAL),
    ]
    return _by_kappa(
        traces, axis("Objective above the optimum", type="log", exponentformat="power")
    )


def _curve(values: pd.Series, name: str, colour: str, hover: str) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": values.index.to_numpy(),
        "y": values.to_numpy(),
        "name": name,
        "legendgroup": name,
        "line": {"color": colour, "width": 2},
        "marker": {"size": 5},
        "hovertemplate": f"{hover}<extra>{name}</extra>",
    }


def _level(along: pd.Series, value: float, name: str, colour: str) -> Spec:
    look = {"mode": "lines", "line": {"color": colour, "width": 1.5, "dash": "dot"}}
    return _curve(pd.Series(value, along.index), name, colour, "%{y:.3g}") | look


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


def _intervals(top: pd.DataFrame, column: str, ends: str, digits: str, xaxis: Spec) -> go.Figure:
    low, high = (top[f"{ends} {end}"].astype(float) for end in ("from", "to"))
    bars = style.firm_bars(high - low, style.faded(LOWER, 0.3), base=low.to_numpy(), width=0.5)
    bars |= {
        "name": "Interval",
        "text": [f"{a:{digits}} to {b:{digits}}" for a, b in zip(low, high, strict=True)],
    }
    bars |= {"textposition": "none", **style.firm_points(top.index, "%{text}")}
    dots = {"type": "scatter", "mode": "markers", "x": top[column].to_numpy(), "y": bars["y"]}
    dots |= {"name": "Estimate", "marker": {"color": LOWER, "size": 8}, "cliponaxis": False}
    dots |= style.firm_points(top.index, f"%{{x:{digits}}}")
    height = max(240, 130 + 21 * len(top))
    return style.figure([bars, dots], height, xaxis=xaxis, yaxis=style.firm_axis(top.index))
