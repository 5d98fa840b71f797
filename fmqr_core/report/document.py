"""The report: one HTML file that holds its own charts, scripts and styles."""

import json
import re
from functools import partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from fmqr_core.report import wording
from fmqr_core.report.brief import second_page, summary
from fmqr_core.report.cells import cells
from fmqr_core.report.contents import Contents
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, rows_of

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
    panel = contents.request.panel
    templates.globals |= {
        "cells": partial(cells, panel=panel),
        "embedded": partial(_embedded, simulated=panel.simulated),
        "rows_of": rows_of,
        "second_page": second_page,
        "slug": _slug,
    }
    page = templates.get_template("report.html").render(
        contents=contents,
        panel=panel,
        brief=summary(contents),
        formats=formats,
        wording=wording,
        plotly=get_plotlyjs(),
        stamp=style.stamp_script(),
    )
    return page.encode(errors="replace")


def _embedded(chart: Chart, source: str, height: int | None, simulated: bool) -> dict[str, Any]:
    """What Plotly's `newPlot` takes, in the report's own theme."""
    spec = json.loads(style.stamped(chart.figure, chart.title, source, simulated).to_json())
    spec["layout"]["template"] = {"layout": _THEME}
    if height:
        spec["layout"] |= {"height": height, "showlegend": len(spec["data"]) > 1}
    return spec | {"config": style.toolbar(_slug(chart.title)) | {"responsive": True}}


def _slug(title: str) -> str:
    return "-".join(re.findall(r"\w+", title.lower()))
