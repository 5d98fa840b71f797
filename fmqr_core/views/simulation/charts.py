"""Charts of simulated data: the truth in grey, and the estimate in its tail's colour."""

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.views import formats, style
from fmqr_core.views.factors import loading_charts as exposure
from fmqr_core.views.labels import padded
from fmqr_core.views.simulation.findings import RULES, Example
from fmqr_core.views.style import ACCENT, LOWER, NEUTRAL, SERIES, UPPER, Spec, axis
from fmqr_core.views.tuning import charts as tuning

_DAYS = 30


def loadings(found: Example) -> go.Figure:
    """Each firm's fitted loading against its true one."""
    span = padded(found.loadings.stack())
    points = _trace(found.loadings.set_index("true")["fitted"], "Firm", _colour(found.fit.tau))
    points |= {"mode": "markers", "showlegend": False}
    points |= style.firm_points(found.loadings.index, "True %{x:.3f}<br>Fitted %{y:.3f}")
    return _figure(
        [exposure.diagonal(span) | {"name": "A perfect fit"}, points],
        xaxis=axis("True loading", range=span),
        yaxis=axis("Fitted loading", range=span),
    )


def quantiles(found: Example) -> go.Figure:
    """One firm's first days: its returns, and its true and fitted quantile."""
    days = found.quantiles.head(_DAYS).rename(lambda row: row + 1)
    traces = [
        _trace(days["return"], "Return", style.faded(NEUTRAL, 0.5)) | {"mode": "markers"},
        _trace(days["true"], "True", NEUTRAL) | {"line": {"width": 4}, "opacity": 0.7},
        _trace(days["fitted"], "Fitted", _colour(found.fit.tau)),
    ]
    return _figure(traces, xaxis=axis("Day"), yaxis=axis("Return (%)"), hovermode="x unified")


def strengths(found: Example) -> go.Figure:
    """The true and the fitted singular values."""
    values = found.strengths.rename(lambda row: row + 1)
    bars = [
        _trace(values["true"], "True", NEUTRAL, "bar"),
        _trace(values["fitted"], "Fitted", _colour(found.fit.tau), "bar"),
    ]
    return _figure(bars, xaxis=axis("Factor", dtick=1), yaxis=axis("Strength (singular value)"))


def errors(table: pd.DataFrame, model: str) -> go.Figure:
    """One model's part of `tables.errors`: the error by level, beside the oracle's."""
    traces = []
    for (sigma, rows), colour in zip(
        table[table.model == model].groupby("sigma"), SERIES, strict=False
    ):
        rows = rows.set_index(rows["tau"].map(formats.level))
        traces += [
            _trace(rows["error"], f"Fit, σ = {sigma:g}", colour, "bar"),
            _trace(rows["oracle_error"], f"Oracle, σ = {sigma:g}", style.faded(colour, 0.4), "bar"),
        ]
    span = [0, 1.05 * table[["error", "oracle_error"]].max(axis=None)]
    return _figure(
        traces,
        xaxis=axis("Quantile level", type="category"),
        yaxis=axis("Distance from the true coefficients", range=span),
    )


def right_counts(table: pd.DataFrame) -> go.Figure:
    """`tables.factors`: how often each rule finds the true number of factors."""
    cases = (
        table["tau"].map(formats.level)
        + " level, "
        + table["true_factors"].astype(str)
        + " factors"
    )
    bars = [
        _trace(100 * rows["right"].set_axis(cases[rows.index]), RULES[str(rule)], colour, "bar")
        | {"texttemplate": "%{y:.0f}%", "textposition": "outside", "cliponaxis": False}
        for (rule, rows), colour in zip(table.groupby("rule", sort=False), SERIES, strict=False)
    ]
    return _figure(bars, xaxis=axis(), yaxis=axis("Count right (%)", range=[0, 100]))


def counts(table: pd.DataFrame) -> go.Figure:
    """`tables.tuning`: each level's mean number of factors along the grid, and its true number."""
    traces = []
    for _, rows in table.set_index("multiple").groupby("tau"):
        tau = rows["tau"].iloc[0]
        name, colour = f"{formats.level(tau)} level", _colour(tau)
        true = _trace(rows["true_factors"], "Its truth", colour) | {"line": {"dash": "dot"}}
        traces += [_trace(rows["factors"], name, colour), true]
    return _figure(
        traces, xaxis=tuning.MULTIPLES_AXIS, yaxis=axis("Factors found", rangemode="tozero")
    )


def testing_errors(table: pd.DataFrame) -> go.Figure:
    """`tables.tuning`: each level's penalised testing error, as a share above its own least."""
    curves = {
        f"{formats.level(rows['tau'].iloc[0])} level": (
            100 * (rows["penalised_error"] / rows["penalised_error"].min() - 1),
            _colour(rows["tau"].iloc[0]),
        )
        for _, rows in table.set_index("multiple").groupby("tau")
    }
    return style.marked_simulated(tuning.testing_errors(curves, "Error above its least (%)"))


def recovery(table: pd.DataFrame) -> go.Figure:
    """`tables.loadings`: how much of the first and of the second true loadings is found."""
    names = table["tau"].map(formats.level) + " level<br>" + table["rule"].map(RULES)
    rows = table.set_index(names)
    bars = [
        _trace(
            100 * rows["first_loading"] ** 2, "First factor (squared correlation)", ACCENT, "bar"
        ),
        _trace(100 * rows["second_loading"], "Second factor", SERIES[1], "bar"),
    ]
    return _figure(bars, xaxis=axis(), yaxis=axis("True loadings found (%)", range=[0, 100]))


def _colour(tau: float) -> str:
    return LOWER if tau < 0.5 else UPPER


def _trace(values: pd.Series, name: str, colour: str, kind: str = "scatter") -> Spec:
    return {
        "type": kind,
        "x": values.index.tolist(),
        "y": values.to_numpy(),
        "name": name,
        "marker": {"color": colour},
        "hovertemplate": "%{y:.3g}",
    } | ({"mode": "lines"} if kind == "scatter" else {})


def _figure(traces: list[Spec], **layout: object) -> go.Figure:
    return style.marked_simulated(style.figure(traces, 300, showlegend=True, **layout))
