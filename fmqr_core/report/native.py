"""The views' Plotly figures as PowerPoint's own charts, whose data and looks can be edited."""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale
from pptx.enum.chart import XL_CHART_TYPE as Kind
from pptx.enum.chart import XL_LABEL_POSITION as Side
from pptx.enum.chart import XL_LEGEND_POSITION, XL_MARKER_STYLE, XL_TICK_LABEL_POSITION
from pptx.enum.dml import MSO_LINE_DASH_STYLE as Dash
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from fmqr_core.report.drawing import (
    INK,
    QUIET,
    RULE,
    CategoryData,
    PointData,
    letter,
    paint,
    unescaped,
    write,
)
from fmqr_core.views.style import NEUTRAL, Spec

_DASHES = {"dot": Dash.SQUARE_DOT, "dash": Dash.DASH, "dashdot": Dash.DASH_DOT}
_PIXEL = Pt(0.8)
_LEADER_LINES = (
    '<c:ext uri="{CE6537A1-D6FC-4f65-9D91-7224C49458BB}"><showLeaderLines val="1" '
    'xmlns="http://schemas.microsoft.com/office/drawing/2012/chart"/></c:ext>'
)


def convertible(figure: go.Figure) -> bool:
    """Whether it is of bars, lines or points. Points in named rows have no native kind."""
    kinds = {trace.type for trace in figure.data}
    return "bar" in kinds or (kinds == {"scatter"} and figure.layout.yaxis.ticktext is None)


def add_chart(shapes: Any, figure: go.Figure, box: Sequence[int]) -> Any:
    """Draw a `convertible` figure in `box` (left, top, width, height), and return its frame."""
    layout = figure.layout.to_plotly_json()
    traces = [one for trace in figure.data if "yaxis" not in (one := trace.to_plotly_json())]
    if any(trace["type"] == "bar" for trace in traces):
        frame = _bars(shapes, box, traces, layout)
    elif layout["xaxis"].get("type") == "date":
        frame = _lines(shapes, box, traces, layout)
    else:
        traces = [part for trace in traces for part in _by_symbol(trace)]
        # LibreOffice loses a series that is shorter than one after it.
        traces.sort(key=lambda trace: -np.isfinite(np.asarray(trace["y"], float)).sum())
        frame = _points(shapes, box, traces, layout)
    chart, shown = frame.chart, [one.get("showlegend", "name" in one) for one in traces]
    letter(chart.font, 11, QUIET)
    chart.has_title, chart.has_legend = False, len(traces) > 1 and any(shown)
    chart.plots[0].vary_by_categories = False
    if chart.has_legend:
        chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.BOTTOM, False
        for index in np.flatnonzero(np.logical_not(shown))[::-1]:
            hidden = f'<c:idx val="{index}"/><c:delete val="1"/>'
            chart.legend._element.insert(1, _element("legendEntry", inside=hidden))
    return frame


def _bars(shapes: Any, box: Sequence[int], traces: list[Spec], layout: Spec) -> Any:
    """Marks and thin bars on bars become bars of their own, beside the others."""
    lying = traces[0].get("orientation") == "h"
    along, across = ("y", "x") if lying else ("x", "y")
    marked = any(trace["type"] != "bar" or "width" in trace for trace in traces)
    mode = "group" if marked else layout.get("barmode", "group")
    data = CategoryData()
    data.categories = map(unescaped, layout[f"{along}axis"].get("ticktext", traces[0][along]))
    for trace in traces:
        data.add_series(_name(trace, layout, across), _numbers(trace[across]))
    kinds = (Kind.COLUMN_CLUSTERED, Kind.BAR_CLUSTERED), (Kind.COLUMN_STACKED, Kind.BAR_STACKED)
    frame = shapes.add_chart(kinds[mode == "relative"][lying], *box, data)
    plot = frame.chart.plots[0]
    plot.gap_width, plot.overlap = 45, 0 if mode == "group" else 100
    for series, trace in zip(plot.series, traces, strict=True):
        series.invert_if_negative = False
        if errors := trace.get(f"error_{across}"):
            series._element.find("{*}cat").addprevious(_error_bars(errors))
        if isinstance(colours := trace["marker"]["color"], str):
            paint(series.format.fill, colours)
            continue
        for index, own in enumerate(colours):
            paint(series.points[index].format.fill, own)
            # Without this, PowerPoint draws a negative bar white.
            point = series._element.findall("{*}dPt")[index]
            point.insert(1, _element("invertIfNegative", 0))
    if len(traces) == 1 or (mode == "group" and not lying):
        largest, plot.has_data_labels = np.nanmax(np.abs(traces[0][across]), initial=0), True
        labels = plot.data_labels
        labels.number_format = "#,##0" if largest > 500 else "0.0" if largest > 2 else "0.00"
        labels.show_value, labels.position = True, Side.OUTSIDE_END
    _axis(frame.chart.category_axis, layout[f"{along}axis"], grid=False)
    _axis(frame.chart.value_axis, layout[f"{across}axis"])
    # PowerPoint would start bars of like lengths well above zero.
    values = np.concatenate([np.asarray(trace[across], float) for trace in traces])
    if not (values < 0).any():
        frame.chart.value_axis.minimum_scale = 0
    elif not (values > 0).any():
        frame.chart.value_axis.maximum_scale = 0
    if lying:
        frame.chart.category_axis.reverse_order = True
        room = (box[3] / Pt(1) - 125) / len(data.categories)
        letter(frame.chart.category_axis.tick_labels.font, 11 if room > 15 else 8, QUIET)
        frame.chart.category_axis._element.find("{*}noMultiLvlLbl").addprevious(
            _element("tickLblSkip", 1)
        )
        # The first firm stands at the top, and the scale stays at the bottom.
        frame.chart.value_axis._element.find("{*}crosses").set("val", "max")
        frame.chart.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.NEXT_TO_AXIS
    return frame


def _error_bars(errors: Spec) -> Any:
    inside = '<c:errBarType val="both"/><c:errValType val="cust"/><c:noEndCap val="0"/>'
    for side, key in (("plus", "array"), ("minus", "arrayminus")):
        sizes = [size or 0 for size in _numbers(errors[key])]
        points = "".join(
            f'<c:pt idx="{n}"><c:v>{size}</c:v></c:pt>' for n, size in enumerate(sizes)
        )
        inside += (
            f'<c:{side}><c:numLit><c:ptCount val="{len(sizes)}"/>{points}</c:numLit></c:{side}>'
        )
    return _element("errBars", inside=inside)


def _lines(shapes: Any, box: Sequence[int], traces: list[Spec], layout: Spec) -> Any:
    table = pd.concat([pd.Series(one["y"], one["x"]) for one in traces], axis="columns", sort=True)
    dates, data = pd.to_datetime(table.index, unit="ms"), CategoryData()
    data.categories = dates.date
    for trace, (_, values) in zip(traces, table.items(), strict=True):
        data.add_series(_name(trace, layout), _numbers(values))
    frame = shapes.add_chart(Kind.LINE, *box, data)
    for series, trace in zip(frame.chart.plots[0].series, traces, strict=True):
        series.smooth = False
        _look(series, trace)
    across, months = frame.chart.category_axis, (dates[-1] - dates[0]).days / 30.4
    _axis(across, {}, grid=False)
    _axis(frame.chart.value_axis, layout["yaxis"])
    # The ticks count from the first date, which need not begin a year, so they name the month.
    across.tick_labels.number_format = "mmm yyyy"
    step = 12 * int(np.ceil(months / 72)) if months > 36 else int(np.ceil(months / 6)) or 1
    across._element.extend([_element("majorUnit", step), _element("majorTimeUnit", "months")])
    return frame


def _by_symbol(trace: Spec) -> list[Spec]:
    """The map's firms with negative equity stand at no true leverage, so the legend says so."""
    marker = trace.get("marker", {})
    apart = np.asarray(marker.get("symbol", "")) == "diamond"
    if not (apart.ndim and apart.any()):
        return [trace]
    others = trace | {"y": np.where(apart, np.nan, trace["y"]), "showlegend": False}
    alone = trace | {"y": np.where(apart, trace["y"], np.nan), "marker": {"color": INK}}
    return [others, alone | {"name": "Negative equity: placed above the rest", "showlegend": True}]


def _points(shapes: Any, box: Sequence[int], traces: list[Spec], layout: Spec) -> Any:
    data = PointData()
    places = [np.array([one["x"], one["y"]], float).T for one in traces]
    kept = [np.isfinite(one).all(axis=1) for one in places]
    for trace, own, known in zip(traces, places, kept, strict=True):
        series = data.add_series(_name(trace, layout))
        for place in own[known]:
            series.add_data_point(*_numbers(place))
    frame = shapes.add_chart(Kind.XY_SCATTER, *box, data)
    chart, logged = frame.chart, [layout[f"{one}axis"].get("type") == "log" for one in "xy"]
    names = [one for one in layout.get("annotations", ()) if one.get("showarrow")]
    for series, trace, own, known in zip(chart.plots[0].series, traces, places, kept, strict=True):
        _look(series, trace)
        marker = trace.get("marker", {})
        if "colorscale" in marker:
            shares = (marker["color"] - marker["cmin"]) / (marker["cmax"] - marker["cmin"] or 1)
            scale = [list(stop) for stop in marker["colorscale"]]
            for index, rgb in enumerate(sample_colorscale(scale, shares[known])):
                _marker(series.points[index].marker, rgb.replace(")", ", 1)"), 9)
        with np.errstate(divide="ignore", invalid="ignore"):
            spots = np.where(logged, np.log10(own[known]), own[known])
        for name in names if trace["mode"] == "markers" else ():
            for index in np.flatnonzero(np.isclose(spots, (name["x"], name["y"])).all(axis=1))[:1]:
                _label(series, int(index), name, box)
    every = np.concatenate(places)
    _axis(chart.category_axis, _snug(layout["xaxis"], every[:, 0]), grid=False)
    _axis(chart.value_axis, _snug(layout["yaxis"], every[:, 1]))
    for axis, other in permutations((chart.category_axis, chart.value_axis)):
        if other.reverse_order:
            axis.tick_label_position = XL_TICK_LABEL_POSITION.HIGH
    return frame


def _snug(axis: Spec, values: np.ndarray) -> Spec:
    """Without the view's margins, which would round up to a whole step."""
    if "range" not in axis or axis.get("type") == "log":
        return axis
    return axis | {"range": np.clip(axis["range"], np.nanmin(values), np.nanmax(values))}


def _look(series: Any, trace: Spec) -> None:
    line, own = trace.get("line", {}), trace.get("marker", {}).get("color")
    if "lines" in trace["mode"]:
        paint(series.format.line.fill, line.get("color", NEUTRAL))
        series.format.line.width = Pt(0.8 * line.get("width", 2))
        series.format.line.dash_style = _DASHES.get(line.get("dash"), Dash.SOLID)
        series.marker.style = XL_MARKER_STYLE.NONE
    else:
        series.format.line.fill.background()
        _marker(series.marker, own if isinstance(own, str) else NEUTRAL, 6)


def _marker(marker: Any, css: str, size: int) -> None:
    marker.style, marker.size = XL_MARKER_STYLE.CIRCLE, size
    paint(marker.format.fill, css)
    marker.format.line.fill.background()


def _axis(axis: Any, spec: Spec, grid: bool = True) -> None:
    title, span = spec.get("title", {}).get("text", ""), spec.get("range")
    if spec.get("type") == "log" and len(spec.get("ticktext", ())):
        # The slide's axis has plain numbers. Where the view's ticks say otherwise, the title does.
        number, words = f"{spec['tickvals'][-1]:,g}", spec["ticktext"][-1]
        title += f" ({number} is {words})" * (words.split()[0] != number)
    if title:
        write(axis.axis_title.text_frame, unescaped(title), 11, QUIET)
    axis.has_major_gridlines, axis.tick_label_position = grid, XL_TICK_LABEL_POSITION.LOW
    paint(axis.format.line.fill, RULE)
    if grid:
        paint(axis.major_gridlines.format.line.fill, RULE)
    if spec.get("type") == "log" and span is not None:
        axis._element.find("{*}scaling").insert(0, _element("logBase", 10))
        low, high = np.floor(span[0] + 0.1), np.ceil(span[1] - 0.1)
        axis.minimum_scale, axis.maximum_scale = 10**low, 10 ** max(high, low + 1)
        axis.tick_labels.number_format = "#,##0" if low >= 0 else "General"
    elif span is not None and span[0] != span[1]:
        axis.minimum_scale, axis.maximum_scale, axis.major_unit = _rounded(span)
        if span[0] > span[1]:
            axis.reverse_order = True


def _label(series: Any, index: int, name: Spec, box: Sequence[int]) -> None:
    """Name a point where the view found room, with a line that leads to it."""
    label = series.points[index].data_label
    write(label.text_frame, unescaped(name["text"]), 9)
    label.text_frame.word_wrap, label.position = False, Side.CENTER
    x, y = name["ax"] * _PIXEL / box[2], name["ay"] * _PIXEL / box[3]
    moved = f'<c:manualLayout><c:x val="{x:.4f}"/><c:y val="{y:.4f}"/></c:manualLayout>'
    label._dLbl.insert(1, _element("layout", inside=moved))
    labels = label._dLbl.getparent()
    if labels.find("{*}extLst") is None:
        labels.append(_element("extLst", inside=_LEADER_LINES))


def _rounded(span: Sequence[float]) -> list[float]:
    """The ends and the step of an axis that holds `span`, all in round numbers."""
    low, high = sorted(span)
    power = 10 ** np.floor(np.log10((high - low) / 7))
    step = next(times * power for times in (1, 2, 5, 10) if times * power >= (high - low) / 7)
    ends = np.floor(low / step) * step, np.ceil(high / step) * step, step
    return [float(f"{one:.6g}") for one in ends]


def _name(trace: Spec, layout: Spec, axis: str = "y") -> str:
    return unescaped(trace.get("name") or layout[f"{axis}axis"].get("title", {}).get("text", ""))


def _numbers(values: Any) -> list[float | None]:
    return [float(f"{one:.6g}") if np.isfinite(one) else None for one in np.asarray(values, float)]


def _element(tag: str, value: object = None, inside: str = "") -> Any:
    """A piece of chart XML for which python-pptx has no property."""
    attribute = "" if value is None else f' val="{value}"'
    return parse_xml(f"<c:{tag} {nsdecls('c')}{attribute}>{inside}</c:{tag}>")
