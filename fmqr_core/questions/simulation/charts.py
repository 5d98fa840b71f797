"""Charts of simulated data: the truth in grey, and the estimate in its tail's colour."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.questions.tuning import charts as tuning
from fmqr_core.study.example import Example
from fmqr_core.tails import tail_of
from fmqr_core.views import formats, style
from fmqr_core.views.labels import padded
from fmqr_core.views.style import ACCENT, NEUTRAL, SERIES, Spec, axis

RULES = {"lambda*": "λ*", "penalised": "Penalised testing error", "held-out": "Held-out loss"}

_DAYS = 60


def loadings(rows: pd.DataFrame, tau: float) -> go.Figure:
    """Each firm's fitted loading against its true one."""
    span = padded(rows.stack())
    diagonal = _trace(pd.Series(span, span), "A perfect fit", NEUTRAL) | {"line": {"dash": "dot"}}
    points = _trace(rows.set_index("true")["fitted"], "Firm", _colour(tau)) | {"mode": "markers"}
    points |= style.firm_points(rows.index, "True %{x:.3f}<br>Fitted %{y:.3f}")
    across, up = (axis(f"{kind} loading", range=span) for kind in ("True", "Fitted"))
    return _figure([diagonal, points], xaxis=across, yaxis=up)


def quantiles(found: Example) -> go.Figure:
    """One firm's first days: its returns, and its true and fitted quantile."""
    days = found.quantiles.head(_DAYS)
    traces = [
        _trace(days["return"], "Return", style.faded(NEUTRAL, 0.5)) | {"mode": "markers"},
        _trace(days["true"], "True", NEUTRAL) | {"line": {"width": 4}, "opacity": 0.7},
        _trace(days["fitted"], "Fitted", _colour(found.fit.tau)),
    ]
    return _figure(traces, xaxis=axis("Day"), yaxis=axis("Return (%)"), hovermode="x unified")


def singular_values(found: Example) -> go.Figure:
    """The true and the fitted singular values."""
    bars = [
        _trace(found.singular_values["true"], "True", NEUTRAL, "bar"),
        _trace(found.singular_values["fitted"], "Fitted", _colour(found.fit.tau), "bar"),
    ]
    return _figure(bars, xaxis=axis("Factor", dtick=1), yaxis=axis("Strength (singular value)"))


def errors(table: pd.DataFrame, model: str) -> go.Figure:
    """One model's part of `tables.errors`: the error by level, beside the oracle's."""
    traces = []
    chosen = table.set_index(table["tau"].map(formats.level)).query("model == @model")
    for (sigma, rows), colour in zip(chosen.groupby("sigma"), SERIES, strict=False):
        traces += [
            _trace(rows["error"], f"Fit, σ = {sigma:g}", colour, "bar"),
            _trace(rows["oracle_error"], f"Oracle, σ = {sigma:g}", style.faded(colour, 0.4), "bar"),
        ]
    span = [0, 1.05 * table[["error", "oracle_error"]].max(axis=None)]
    up = axis("Distance from the true coefficients", range=span)
    return _figure(traces, xaxis=axis("Quantile level", type="category"), yaxis=up)


def right_counts(table: pd.DataFrame) -> go.Figure:
    """`tables.factors`: how often each rule finds the true number of factors."""
    cases = table["tau"].map(formats.level) + table["true_factors"].map(" level, {} factors".format)
    bars = [
        _trace(100 * rows["right"].set_axis(cases[rows.index]), RULES[str(rule)], colour, "bar")
        | {"texttemplate": "%{y:.0f}%", "textposition": "outside", "cliponaxis": False}
        for (rule, rows), colour in zip(table.groupby("rule", sort=False), SERIES, strict=False)
    ]
    return _figure(bars, xaxis=axis(), yaxis=axis("Count right (%)", range=[0, 100]))


def counts(table: pd.DataFrame) -> go.Figure:
    """`tables.tuning`: each level's mean number of factors along the grid, and its true number."""
    traces = []
    for name, colour, rows in _levels(table):
        true = _trace(rows["true_factors"], "Its truth", colour) | {"line": {"dash": "dot"}}
        traces += [_trace(rows["factors"], name, colour), true]
    return _figure(traces, xaxis=tuning.MULTIPLES_AXIS, yaxis=axis("Factors", rangemode="tozero"))


def testing_errors(table: pd.DataFrame) -> go.Figure:
    """`tables.tuning`: each level's penalised testing error, as a share above its own least."""
    curves = {
        name: (100 * (rows["penalised_error"] / rows["penalised_error"].min() - 1), colour)
        for name, colour, rows in _levels(table)
    }
    return style.marked_simulated(tuning.testing_errors(curves, "Error above its least (%)"))


def recovery(table: pd.DataFrame) -> go.Figure:
    """`tables.loadings`: how much of the first and of the second true loadings is found."""
    names = table["tau"].map(formats.level) + " level<br>" + table["rule"].map(RULES)
    rows = table.set_index(names)
    bars = [
        _trace(100 * rows["first_loading"] ** 2, "First factor (R²)", ACCENT, "bar"),
        _trace(100 * rows["second_loading"], "Second factor", SERIES[1], "bar"),
    ]
    return _figure(bars, xaxis=axis(), yaxis=axis("True loadings found (%)", range=[0, 100]))


def _levels(table: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    for tau, rows in table.set_index("multiple").groupby("tau"):
        yield f"{formats.level(tau)} level", _colour(tau), rows


def _colour(tau: float) -> str:
    return style.TAIL_COLOURS[tail_of(tau)]


def _trace(values: pd.Series, name: str, colour: str, kind: str = "scatter") -> Spec:
    trace = {"type": kind, "x": values.index.tolist(), "y": values.to_numpy(), "name": name}
    look = {"marker": {"color": colour}, "hovertemplate": "%{y:.3g}"}
    return trace | look | ({"mode": "lines"} if kind == "scatter" else {})


def _figure(traces: list[Spec], **layout: object) -> go.Figure:
    return style.marked_simulated(style.figure(traces, 300, showlegend=True, **layout))
