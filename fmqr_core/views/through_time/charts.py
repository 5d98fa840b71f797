"""Charts of rolling fits: two that play, and two over time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fmqr_core.factors.rolling import Rolling, Window
from fmqr_core.panel.panel import Panel
from fmqr_core.tails import TAILS
from fmqr_core.views import formats, style
from fmqr_core.views.factors import loading_charts as exposure
from fmqr_core.views.factors.player import frame_title, player
from fmqr_core.views.factors.tables import TAIL_NAMES
from fmqr_core.views.labels import padded, point_labels
from fmqr_core.views.style import LOWER, NEUTRAL, TAIL_COLOURS, Spec, axis
from fmqr_core.views.through_time import findings as rolling_findings

_HEIGHT, _PLOT_HEIGHT, _RANKED = 470, 286, 10

Scene = tuple[Spec, list[Spec]]
"""The left half of one frame: its points, and their labels."""


def tail_player(rolling: Rolling) -> go.Figure:
    """The tail-to-tail plot beside the ranking, window by window."""
    span = padded(pd.concat(window.loadings for window in rolling.windows).stack())
    scenes = []
    for window in rolling.windows:
        both = window.loadings.dropna()
        named = both["lower"].nlargest(exposure.NAMED).index
        labels = point_labels(both["lower"], both["upper"], named, (span, span), _PLOT_HEIGHT)
        scenes.append((exposure.tail_points(both), labels))
    across, up = (axis(f"{tail.capitalize()}-tail loading", range=span) for tail in TAILS)
    return _beside_ranking(rolling, scenes, across, up, exposure.diagonal(span))


def map_player(rolling: Rolling, panel: Panel) -> go.Figure | None:
    """Market value and leverage beside the ranking; None if no window has a firm to place."""
    facts = ["market_value", "leverage"]
    placed = [
        window.firms(panel)[facts].assign(loading=window.loadings["lower"]).dropna()
        for window in rolling.windows
    ]
    # One map of all the windows at once gives the axes and colours that suit each of them.
    pooled = pd.concat(placed, ignore_index=True).rename(str)
    if pooled.empty:
        return None
    whole = exposure.size_map(pooled, pooled["loading"], panel.facts.unit).to_dict()
    [look], across, up = whole["data"], whole["layout"]["xaxis"], whole["layout"]["yaxis"]
    marker = look["marker"] | {"cmin": pooled["loading"].min(), "cmax": pooled["loading"].max()}
    marker["colorbar"] = marker["colorbar"] | {"x": 0.585}

    scenes = []
    for firms in (firms.sort_values("loading") for firms in placed):
        size, leverage = firms["market_value"], firms["leverage"]
        points = (
            look
            | style.firm_points(firms.index, "")
            | {"x": size.to_numpy(), "y": leverage.to_numpy()}
        )
        points |= {"hovertemplate": look["hovertemplate"], "showlegend": False}
        points["marker"] = marker | {"color": firms["loading"].to_numpy()}
        heights = np.log10(leverage) if up.get("type") == "log" else leverage
        named, ranges = firms.index[::-1][: exposure.NAMED], (across["range"], up["range"])
        scenes.append((points, point_labels(np.log10(size), heights, named, ranges, _PLOT_HEIGHT)))
    return _beside_ranking(rolling, scenes, across, up)


def factor_counts(rolling: Rolling, panel: Panel, target: float) -> go.Figure:
    """The number of factors above, and the breach rate with its `target` below."""
    dates = pd.DatetimeIndex([window.last for window in rolling.windows])
    counts = pd.DataFrame([window.factors for window in rolling.windows], dates)
    rates = 100 * pd.DataFrame([window.breached for window in rolling.windows], dates)
    traces = []
    # The upper tail's rings stay in sight where both tails have the same count.
    for tail, symbol, size in zip(TAILS, ("circle", "circle-open"), (5, 10), strict=True):
        name, colour = TAIL_NAMES[tail], TAIL_COLOURS[tail]
        dots: Spec = {"mode": "lines+markers", "marker": {"symbol": symbol, "size": size}}
        traces.append(
            style.line(counts[tail], name, colour, "%{y} factors", cliponaxis=False, **dots)
        )
        traces.append(
            style.line(rates[tail], name, colour, "%{y:.2f}%", yaxis="y2", showlegend=False)
        )
    aim = pd.Series(100 * target, dates)
    dotted = {"line": {"color": NEUTRAL, "width": 1, "dash": "dot"}, "hoverinfo": "skip"}
    traces.append(
        style.line(aim, f"Target {formats.level(target)}", NEUTRAL, "", yaxis="y2", **dotted)
    )
    most = int(counts.max(axis=None))
    return style.figure(
        traces,
        yaxis=axis("Factors", domain=[0.5, 1], range=[-0.2, most + 0.5], dtick=1 + most // 5),
        yaxis2=axis("Breached (%)", domain=[0, 0.4], rangemode="tozero"),
        **_over_windows(rolling, panel, anchor="y2"),
    )


def leader_lines(rolling: Rolling, panel: Panel) -> go.Figure:
    """The lower-tail loadings of the firms that led most, against the median firm's."""
    loadings = rolling.exposure
    dots = {"mode": "lines+markers", "marker": {"size": 4}}
    traces = [
        style.line(loadings[firm], style.literal(firm, 22), colour, "%{y:.3f}", **dots)
        for firm, colour in zip(rolling_findings.leaders(rolling), style.SERIES, strict=False)
    ]
    median = style.line(loadings.median(axis="columns"), "Median firm", NEUTRAL, "%{y:.3f}")
    median["line"]["dash"] = "dot"
    layout = _over_windows(rolling, panel)
    return style.figure([*traces, median], yaxis=axis("Lower-tail loading"), **layout)


def _beside_ranking(
    rolling: Rolling, scenes: Sequence[Scene], across: Spec, up: Spec, *still: Spec
) -> go.Figure:
    """A player of each window's scene on the axes `across` and `up`, over the traces `still`."""
    frames: dict[str, Spec] = {}
    for window, (points, labels) in zip(rolling.windows, scenes, strict=True):
        # A frame only changes the annotations that it lists, so each lists as many.
        shown = [label | {"visible": True} for label in labels]
        shown += [{"visible": False}] * (exposure.NAMED - len(labels))
        frames[formats.day(window.last)] = {
            "data": [points, _ranking(window)],
            "layout": frame_title(rolling_findings.caption(window)) | {"annotations": shown},
        }
    start = formats.day(rolling.exposure.first_valid_index())
    longest = 1.03 * rolling.exposure.max(axis=None)
    ranked = min(_RANKED, rolling.exposure.shape[1])
    return player(
        [*frames[start]["data"], *still],
        frames,
        start,
        _HEIGHT,
        milliseconds=700,
        xaxis=across | {"domain": [0, 0.58]},
        yaxis=up,
        xaxis2=axis(
            "Most exposed: lower-tail loading", domain=[0.7, 1], range=[0, longest], anchor="y2"
        ),
        yaxis2=axis(range=[ranked - 0.5, -0.5], visible=False, anchor="x2"),
    )


def _ranking(window: Window) -> Spec:
    top = window.loadings["lower"].dropna().nlargest(_RANKED)
    names = [f"{place}. {style.literal(firm, 22)}" for place, firm in enumerate(top.index, 1)]
    written: Spec = {"text": names, "textposition": "auto", "insidetextanchor": "start"}
    written |= {"insidetextfont": {"color": "#FFFFFF"}, "textangle": 0, "constraintext": "none"}
    return style.firm_bars(top, LOWER, xaxis="x2", yaxis="y2", showlegend=False, **written)


def _over_windows(rolling: Rolling, panel: Panel, **more: str) -> Spec:
    """`style.over_time`, between the last dates of the first and the last window."""
    first, last = rolling.windows[0].last, rolling.windows[-1].last
    return style.over_time(replace(panel, returns=panel.returns.loc[first:last]), **more)
