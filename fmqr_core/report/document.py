"""The report: one HTML file that holds its own charts, scripts and styles."""

import json
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from fmqr_core.report import summary
from fmqr_core.report.contents import Contents
from fmqr_core.views import formats, style
from fmqr_core.views.factors import cautions, findings, size_map, tables
from fmqr_core.views.factors import loading_charts as exposure
from fmqr_core.views.factors import path_charts as path
from fmqr_core.views.factors import series_charts as series

_GRID = {"gridcolor": "#E8EBEF", "zerolinecolor": "#C5CCD4", "title": {"standoff": 8}}
_THEME = {
    "font": {"family": "Segoe UI, Helvetica, Arial, sans-serif", "size": 12, "color": "#1B2430"},
    "xaxis": _GRID,
    "yaxis": _GRID | {"ticklabelstandoff": 4},
}


def html_report(contents: Contents) -> bytes:
    """The whole file, in UTF-8."""
    templates = Environment(
        loader=PackageLoader("fmqr_core.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["written"] = _written
    analysis = contents.analysis
    page = templates.get_template("report.html").render(
        contents=contents,
        analysis=analysis,
        panel=analysis.panel,
        now=findings.standing(analysis),
        path_caution=cautions.of_path(contents.steps),
        charts={
            name: _embedded(name, chart, contents) for name, chart in _charts(contents).items()
        },
        findings=findings,
        formats=formats,
        summary=summary,
        tables=tables,
        plotly=get_plotlyjs(),
    )
    return page.encode(errors="replace")


def _charts(contents: Contents) -> dict[str, go.Figure]:
    """By the name that the template knows them by, the charts that these data and fits allow."""
    analysis = contents.analysis
    panel, loadings = analysis.panel, analysis.loadings()
    charts = {
        "tail-risk": series.band_history(analysis, tables.typical_band(analysis)),
        "strengths": path.singular_values(analysis, contents.steps),
        "breaches": path.breaches(analysis, contents.steps),
    }
    if analysis.rank:
        charts["first-factor"] = series.factor_history(analysis)
    if not analysis.lower.rank:
        return charts
    charts["drivers"] = exposure.driver_bars(tables.drivers(analysis, "lower")[:10], panel, "lower")
    if analysis.upper.rank:
        charts["tail-to-tail"] = exposure.tail_to_tail(loadings, panel, panel.trading)
    if len(placed := size_map.placed(panel.latest, loadings["lower"])):
        charts["map"] = size_map.chart(placed, panel, panel.trading)
    for label in ("sector", "country"):
        if 1 < panel.firms[label].nunique() <= 30:  # more would not fit on a printed page
            charts[label] = exposure.by_group(loadings["lower"], panel.firms[label], panel, "lower")
    return charts


def _embedded(name: str, chart: go.Figure, contents: Contents) -> dict[str, Any]:
    """What Plotly's `newPlot` takes, in the report's own theme."""
    if contents.analysis.panel.simulated:
        chart = style.marked_simulated(chart)
    spec = json.loads(chart.to_json())
    spec["layout"]["template"] = {"layout": _THEME}
    return spec | {"config": style.toolbar(name) | {"responsive": True}}


def _written(value: object, heading: str) -> str:
    """A table's cell, as the dashboard writes one under that heading."""
    if pd.isna(value):
        return "–"
    if not isinstance(value, float):
        return str(value)
    if "loading" in heading:
        return formats.loading(value)
    if heading.lower().endswith("gap (%)"):
        return formats.gap(value / 100).removesuffix("%")
    if heading.startswith("Market value"):
        return formats.amount(value)
    two_decimals = "(%" in heading or heading == "Leverage"
    return f"{value:{'.2f' if two_decimals else '.4g'}}".replace("-", "−")
