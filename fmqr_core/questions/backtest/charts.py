"""Charts of a back-test."""

from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fmqr_core.backtest.forecasts import Backtest
from fmqr_core.panel.panel import Panel
from fmqr_core.tails import tail_of
from fmqr_core.views import style
from fmqr_core.views.labels import padded
from fmqr_core.views.style import NEUTRAL, axis, line

_ORDER = ("forecast", "paper", "garch", "published", "filtered", "ewma", "historical")
_COLOURS = dict(zip(_ORDER, style.SERIES, strict=True))
_DASHES = dict(
    zip(_ORDER, ("solid", "solid", "dash", "dot", "longdash", "dot", "dashdot"), strict=True)
)
_FAR_BEHIND = 1.15


def cumulative_error(result: Backtest, panel: Panel) -> go.Figure:
    """Each forecaster's running total of forecast error, less the benchmark's.

    Those far behind run off the top, so that the close race stays readable.
    """
    totals = pd.DataFrame({name: result.excess_loss(name).cumsum() for name in result.scores})
    close = [name for name in totals if not result.relative_loss(name) > _FAR_BEHIND]
    traces = []
    for name, score in result.scores.items():
        look = {"color": _COLOURS.get(name, NEUTRAL), "width": 2.2 if name == "forecast" else 1.2}
        look["dash"] = _DASHES.get(name, "solid")
        traces.append(line(totals[name], score.title, NEUTRAL, line=look))
    span = padded(totals[close if len(close) > 1 else list(totals)].stack())
    yaxis = axis("Extra error so far", range=span, zeroline=False)
    return style.figure(traces, 380, yaxis=yaxis, **over_forecasts(result, panel))


def breach_share(result: Backtest, name: str, panel: Panel) -> go.Figure:
    """The share of firms that breached that forecaster's quantile, by date, with its target."""
    shares = 100 * result.scores[name].daily["breach_rate"]
    target = pd.Series(np.full(2, 100 * result.level), shares.index[[0, -1]])
    colour = style.TAIL_COLOURS[tail_of(result.tau)]
    dashed = {"line": {"color": NEUTRAL, "width": 1.5, "dash": "dash"}, "hoverinfo": "skip"}
    traces = [
        line(shares, "Firms breached", colour, "%{y:.1f}%"),
        line(target, "Target on average", NEUTRAL, "", **dashed),
    ]
    yaxis = axis("Firms breached (%)", rangemode="tozero")
    return style.figure(traces, 380, yaxis=yaxis, **over_forecasts(result, panel))


def over_forecasts(result: Backtest, panel: Panel) -> style.Spec:
    """The layout of a chart over the dates that were forecast."""
    dates = result.scores[result.winner].daily.index
    return style.over_time(replace(panel, returns=panel.returns.loc[dates]))
