"""What is said and drawn of factors that have names."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.factors.named import Factor
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.questions.factors.chosen import colour
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table
from fmqr_core.views.style import axis

DESCRIBES = "Factors describe what has happened. Every forecast comes from the risk model."

_OVER_TIME = "The factors over time"
_LETTERS = 24  # of a name inside a chart
_FEW_FIRMS = 25  # whose tickers all fit under the heat map


@dataclass(frozen=True)
class Card(Headline):
    """A factor's headline. Under the slider it has the factor's colour, and a click picks it."""

    colour: str = ""
    number: int = 0
    chosen: bool = False


def card(factor: Factor, panel: Panel, chosen: bool = False) -> Card:
    """How strong it is now, against its past."""
    past = f"Wider than on {int(100 * factor.percentile)}% of {panel.period}s"
    share = f"\n{factor.share:.0%} of the common movement" * (factor.share < 1)
    return Card(
        factor.name,
        f"{factor.now:.1f}× usual",
        (past if factor.percentile < 1 else "Wider than ever before") + share,
        f"{factor.name}. Its firms: {listed(map(panel.label, factor.firms), 8)}.",
        colour(factor),
        factor.number + 1,
        chosen,
    )


def strength(factors: Sequence[Factor], known: bool = False) -> str:
    """Which are strong on the last date, or which comes nearest. A sole one may be `known`."""
    first, *others = sorted(factors, key=lambda one: (one.strong, one.now), reverse=True)
    on, name = f"On {formats.day(first.width.index[-1])}", f"“{first.name}”"
    tails = f"tails {first.now:.1f} times their usual width"
    if not others:
        return f"{on} {'it' if known else name} is {'not ' * (not first.strong)}strong: {tails}."
    if not first.strong:
        return f"{on} no factor is strong. The widest, {name}, has {tails}."
    also = [f"“{one.name}” ({one.now:.1f}×)" for one in others if one.strong]
    more = f" Also strong: {listed(also, 3)}." if also else ""
    return f"{on} {name} is strong, with {tails}.{more}"


def strong_now(factors: Sequence[Factor], panel: Panel) -> Section:
    """The lower tail's `factors` on the last date, for those who look at no other page."""
    if not factors:
        return Section("No common factor in these firms' tails stands out from chance.")
    strong = [one for one in factors if one.strong] or [max(factors, key=lambda one: one.now)]
    return Section(strength(factors), charts=[history(strong, panel)])


def history(factors: Sequence[Factor], panel: Panel) -> Chart:
    """Each factor's `width` over time, on one axis."""
    lines = [_line(factor) for factor in factors]
    up = axis("Tails, times their usual width", rangemode="tozero", ticksuffix="×")
    figure = style.figure(lines, 340, yaxis=up, showlegend=True, **style.over_time(panel))
    return Chart(figure, _OVER_TIME, key="series")


def lanes(factors: Sequence[Factor], panel: Panel) -> Chart:
    """`history` for the slider: a lane for each factor, all on one log scale, with its peak."""
    ranges = np.log10([[one.width.min(), 1.15 * one.width.max()] for one in factors])
    heights = ranges[:, 1] - ranges[:, 0]
    edges = 1 - (tops := np.cumsum([0, *heights])) / tops[-1]  # so that the last is exactly 0
    layout, lines = style.over_time(panel), []
    for row, factor in enumerate(factors):
        lane, name = row + 1 if row else "", style.literal(factor.group, _LETTERS)
        lines.append(_line(factor) | {"yaxis": f"y{lane}", "fill": "tozeroy"})
        layout[f"yaxis{lane}"] = axis(type="log", tickvals=[1], ticktext=[name])
        layout[f"yaxis{lane}"] |= {"range": ranges[row], "domain": edges[[row + 1, row]]}
        peak = style.times(pd.DatetimeIndex([factor.peak]))[0], np.log10(factor.width.max())
        words = {"text": f"{factor.width.max():.1f}×", "yref": f"y{lane}", "yshift": -4}
        layout["annotations"].append(label(factor, *peak) | words)
    caption = "Above its rule, a factor widens its firms' tails, on top of any other factor."
    return Chart(style.figure(lines, showlegend=False, **layout), _OVER_TIME, caption, key="series")


def label(factor: Factor, x: float, y: float) -> style.Spec:
    """The factor's group to the right of a point, so that no line is told by its colour alone."""
    place = {"x": x, "y": y, "xanchor": "left", "xshift": 6, "showarrow": False}
    return place | {"text": style.literal(factor.group, _LETTERS)}


def heat_map(factors: Sequence[Factor], panel: Panel) -> Chart:
    """Factors x firms. Each firm stands with the smallest factor that it belongs to."""
    loadings = pd.DataFrame({row: one.loadings for row, one in enumerate(factors)})
    home = loadings.idxmax(axis="columns")
    for row in sorted(loadings, key=lambda row: -len(factors[row].firms)):
        home[factors[row].firms] = row
    depth = np.take_along_axis(loadings.to_numpy(), home.to_numpy()[:, None], axis=1)[:, 0]
    firms = pd.DataFrame({"row": home, "depth": -depth}).sort_values(["row", "depth"])
    names, most = style.literals(map(panel.label, firms.index)), loadings.stack().quantile(0.98)
    rows = [
        {
            "type": "heatmap",
            "x": names,
            "y": [row],
            "z": [loadings[row][firms.index].round(2).tolist()],
        }
        | {"colorscale": [[end, style.faded(colour(factor), end)] for end in (0, 1)]}
        | {"zmin": 0, "zmax": most, "showscale": False, "name": style.literal(factor.name)}
        | {"hovertemplate": "<b>%{x}</b><br>Loading %{z:.2f}<extra></extra>"}
        for row, factor in enumerate(factors)
    ]
    few = len(firms) <= _FEW_FIRMS
    places = np.flatnonzero(few | ~firms["row"].duplicated()).tolist()
    ticks = style.literals(firms.index if few else map(panel.label, firms.index[places]), 16)
    across = axis(type="category", range=[-0.5, len(firms) - 0.5], tickvals=places, ticktext=ticks)
    up = style.firm_axis([one.name for one in factors]) | {"zeroline": False}
    up["ticktext"] = style.literals((one.name for one in factors), 44)
    figure = style.figure(
        rows, max(80 + 30 * len(factors), 160), xaxis=across, yaxis=up, showlegend=False
    )
    caption = "A column is one firm. The deeper its colour, the more it moves with the factor."
    return Chart(figure, "Which firms belong to which factor", caption, True, key="groups")


def table(factors: Sequence[Factor], panel: Panel) -> Table:
    """A row for each factor."""
    rows = {
        one.name: {
            "Now (times usual)": one.now,
            "Above its past (%)": 100 * one.percentile,
            "At its peak (times usual)": one.width.max(),
            "Share of the movement (%)": 100 * one.share,
            "Firms": len(one.firms),
            "Led by": ", ".join(map(panel.label, one.firms[:3])),
        }
        for one in factors
    }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Factor")
    digits = {name: "%.0f" if "%" in name else "%.1f" for name in frame.columns[:4]}
    return Table(frame, "The factors", formats=digits, key="factors")


def _line(factor: Factor) -> style.Spec:
    return style.line(factor.width, style.literal(factor.name), colour(factor), "%{y:.1f}× usual")
