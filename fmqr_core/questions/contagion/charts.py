"""What the charts of contagion share. Figures come in as a person reads them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from fmqr_core.panel.facts import LABELS
from fmqr_core.panel.panel import Panel
from fmqr_core.views import style
from fmqr_core.views.style import NEUTRAL, Spec, axis

BARS = 12
_GROUPS = len(style.SERIES)


def bar(panel: Panel, values: pd.Series, name: str, colour: str, hover: str) -> Spec:
    """One trace for `by_firm`."""
    return style.firm_bars(values, colour, name=name) | points(
        panel, values.index, f"{name} {hover}"
    )


def marks(
    panel: Panel, values: pd.Series, name: str, symbol: str, hover: str, colour: str = "#565B63"
) -> Spec:
    """A mark on each bar of `by_firm`."""
    marker = {"symbol": symbol, "size": 9, "color": colour, "line": {"width": 1, "color": "#fff"}}
    scatter = {"type": "scatter", "mode": "markers", "marker": marker}
    return bar(panel, values, name, "", hover) | scatter


def by_firm(panel: Panel, traces: Sequence[Spec], firms: pd.Index, title: str) -> go.Figure:
    """Bars that lie over one another, a row for each of `firms`."""
    return style.figure(
        traces,
        max(120 + 21 * len(firms), 240),
        barmode="overlay",
        xaxis=axis(style.literal(title)),
        yaxis=style.firm_axis([*map(panel.label, firms)]),
        margin={"l": 8, "r": 8, "t": 20, "b": 8},
    )


def points(panel: Panel, firms: pd.Index, details: str) -> Spec:
    """`style.firm_points`, under the names that people know."""
    names = style.literals(map(panel.label, firms))
    return style.firm_points(firms, details) | {"hovertext": names}


def money_scale(panel: Panel, values: pd.Series) -> tuple[float, str]:
    """What to divide money by for an axis, and the end of that axis's title."""
    unit = panel.facts.unit
    if unit.endswith("million") and values.abs().max() >= 2000:
        return 1000, f" ({unit.removesuffix('million')}billion)"
    return 1, f" ({unit})" * bool(unit)


def groupings(panel: Panel) -> list[str]:
    """Those of "sector" and "country" that tell the trading firms apart."""
    return [label for label in LABELS if panel.latest.loc[panel.trading, label].nunique() > 1]


def groups(panel: Panel, firms: pd.Index, label: str | None = None) -> pd.Series:
    """By firm, its sector or country, with the largest groups first and the smallest as one.

    Without a `label`, it is the last of `groupings`.
    """
    label = label or next(reversed(groupings(panel)), None)
    names = (
        panel.latest.loc[firms, label].fillna("Not given") if label else pd.Series("Firms", firms)
    )
    order = names.value_counts().index
    if len(order) > _GROUPS:
        names, order = (
            names.where(names.isin(order[: _GROUPS - 1]), "All others"),
            order[: _GROUPS - 1],
        )
    places = names.map({name: place for place, name in enumerate(order)}).fillna(_GROUPS)
    return names[places.sort_values(kind="stable").index]


def heat_map(panel: Panel, table: pd.DataFrame, rows: str, columns: str, hover: str) -> go.Figure:
    """A square table by firm, shaded from nothing up. `rows` and `columns` title its axes."""
    names = [*map(panel.label, table.index)]
    full = style.literals(names)
    # As categories, the names thin out on a phone instead of running into one another.
    ticks = {"type": "category", "showgrid": False, "tickfont": {"size": 10}}
    ticks["labelalias"] = dict(zip(full, style.literals(names, 16), strict=True))
    grid = {
        "type": "heatmap",
        "z": table.to_numpy(dtype=np.float32),
        "x": full,
        "y": full,
        "zmin": 0,
        "zmax": max(float(np.nanquantile(table, 0.97)), 0.01),
        "colorscale": [[0, style.faded(NEUTRAL, 0.08)], [0.5, "#EE9455"], [1, "#9C1C2B"]],
        "colorbar": {"thickness": 10, "ticksuffix": "%", "outlinewidth": 0},
        "hovertemplate": f"{rows}: %{{y}}<br>{columns}: %{{x}}<br>{hover}<extra></extra>",
        "hoverongaps": False,
        "xgap": 1,
        "ygap": 1,
    }
    return style.figure(
        [grid],
        max(200 + 14 * len(names), 320),
        xaxis=axis(columns, tickangle=-90, **ticks),
        yaxis=axis(rows, autorange="reversed", dtick=1, **ticks),
    )


def graph(panel: Panel, names: pd.Series, ties: pd.Series) -> go.Figure:
    """Firms on a circle, in the groups that `names` gives, and a line for each of `ties`."""
    steps = np.arange(len(names)) + 0.8 * pd.factorize(names)[0]
    turns = (steps + 0.5) / (steps[-1] + 1.8)
    # Evenly spaced in height down one side and up the other, so that level names never collide.
    height = 1.96 * (2 * np.abs(turns - 0.5) - 0.5)
    width = np.where(turns < 0.5, 1, -1) * (0.25 + 0.75 * np.sqrt(1 - height**2))
    places = pd.Series(width + 1j * height, names.index)
    traces = [_line(panel, places, pair, tie, ties.max()) for pair, tie in ties.items()]
    for (name, some), colour in zip(names.groupby(names, sort=False), style.SERIES, strict=False):
        at = places[some.index].to_numpy()
        traces.append(
            {"type": "scatter", "mode": "markers+text", "x": at.real, "y": at.imag}
            | {"name": style.literal(name, 24), "showlegend": names.nunique() > 1}
            | {"text": style.literals(map(panel.label, some.index), 15), "textfont": {"size": 11}}
            | {"textposition": np.where(at.real > 0, "middle right", "middle left").tolist()}
            | {"marker": {"color": colour, "size": 11}, "cliponaxis": False}
            | points(panel, some.index, style.literal(name))
        )
    hidden = {"visible": False, "fixedrange": True}
    return style.figure(
        traces,
        max(220 + 14 * len(names), 400),
        xaxis=hidden | {"range": [-1.05, 1.05]},
        yaxis=hidden | {"range": [-1.08, 1.08]},
        margin={"l": 105, "r": 105, "t": 20, "b": 8},
    )


def _line(panel: Panel, places: pd.Series, pair: tuple, tie: float, closest: float) -> Spec:
    start, end = (places[firm] for firm in pair)
    along, middle = np.linspace(0, 1, 48), 0.55 * (start + end) / 2
    curve = (1 - along) ** 2 * start + 2 * along * (1 - along) * middle + along**2 * end
    # A line that touched a firm would take the click that is meant for the firm.
    curve = curve[np.minimum(np.abs(curve - start), np.abs(curve - end)) > 0.025]
    names, strength = " and ".join(style.literals(map(panel.label, pair))), tie / closest
    line = {"color": style.faded(NEUTRAL, 0.4 + 0.6 * strength), "width": 0.5 + 4 * strength}
    trace = {"type": "scatter", "mode": "lines", "x": curve.real.round(3), "y": curve.imag.round(3)}
    hover = f"{names}: {tie:.2f}<extra></extra>"
    return trace | {"line": line, "hovertemplate": hover, "showlegend": False}
