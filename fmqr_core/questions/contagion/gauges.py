"""The system's gauges on one time axis."""

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.contagion import charts
from fmqr_core.risk.gauges import MOST_COMPONENTS, MOST_FIRMS, Gauges
from fmqr_core.units import ordinary_loss
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table
from fmqr_core.views.style import ACCENT, LOWER, axis

NAMES = {
    "tail": "Typical value at risk",
    "srisk": "Total SRISK",
    "spillover": "Total spillover",
    "absorption": "Absorption ratio",
}
_HIGH = 0.8


def gauges_section(panel: Panel, gauges: Gauges) -> Section:
    """Each gauge that has a unit, turned so that higher is riskier, against its own past."""
    series = {name: one for name, one in gauges.series.items() if name in NAMES}
    if "tail" in series:
        series["tail"] = ordinary_loss(-series["tail"])
    ranks = {name: float((one < one.iloc[-1]).mean()) for name, one in series.items()}
    meanings = _meanings(panel, gauges)
    high = [_lower(NAMES[name]) for name in ranks if ranks[name] >= _HIGH]
    count = f"{len(high)} of the {len(series)}" if high else f"none of the {len(series)}"
    lead = (
        f"On {formats.day(panel.returns.index[-1])}, {count} gauges "
        f"{'stand' if len(high) > 1 else 'stands'} in the highest fifth of "
        f"{'their' if len(high) > 1 else 'its'} own past{f': {listed(high)}' * bool(high)}."
    )
    headlines = [
        Headline(
            NAMES[name],
            _written(panel, name, one.iloc[-1]),
            f"above {ranks[name]:.0%} of its past",
            meanings[name],
        )
        for name, one in series.items()
    ]
    rows = pd.DataFrame(
        [
            (
                _written(panel, name, one.iloc[-1]),
                100 * ranks[name],
                _written(panel, name, one.max()),
                one.idxmax(),
            )
            for name, one in series.items()
        ],
        pd.Index([NAMES[name] for name in series], name="Gauge"),
        ["Now", "Past below it (%)", "Peak", "Date of the peak"],
    )
    return Section(
        lead,
        [],
        headlines,
        [Chart(_stacked(panel, series), "The system's gauges", "Higher is riskier.", wide=True)],
        [Table(rows, "Now and at the peak", formats={"Past below it (%)": "%.0f"})],
        [f"{NAMES[name]}: {_lower(meanings[name])}" for name in series]
        + ["Total SRISK needs market values and accounts by date."] * ("srisk" not in series),
    )


def rolling_note(window: int, period: str) -> str:
    """What the rolling spillover index rests on."""
    return (
        f"Diebold and Yilmaz's index on the last {counted(window, period)}, among at most "
        f"{MOST_FIRMS} firms: those whose volatility then followed the others' most closely."
    )


def _meanings(panel: Panel, gauges: Gauges) -> dict[str, str]:
    period, window, crash = panel.period, gauges.window, formats.level(gauges.crash)
    return {
        "tail": f"The loss that the median firm has a 1% chance to exceed the next {period}.",
        "srisk": f"The capital that the firms would lack after a {crash} fall of the market.",
        "spillover": f"The share of volatility that firms pass on. {rolling_note(window, period)}",
        "absorption": f"The share of the last {counted(window, period)}' variance that lies in the "
        f"first fifth of the principal components, {MOST_COMPONENTS} at most.",
    }


def _lower(words: str) -> str:
    return words[0].lower() + words[1:]


def _written(panel: Panel, name: str, value: float) -> str:
    if name == "srisk":
        return formats.money(value, panel.facts.unit)
    return formats.percent(value)


def _stacked(panel: Panel, series: dict[str, pd.Series]) -> go.Figure:
    layout, traces, share = style.over_time(panel), [], 1 / len(series)
    for place, (name, one) in enumerate(series.items()):
        number, top = str(place + 1) * bool(place), 1 - place * share
        scales = {"tail": (1, " (% of value)"), "srisk": charts.money_scale(panel, one)}
        scale, unit = scales.get(name, (1, " (% of variance)"))
        title = style.literal(NAMES[name] + unit)
        colour = LOWER if name == "tail" else ACCENT
        traces.append(style.line(one / scale, title, colour, "%{y:,.1f}", yaxis=f"y{number}"))
        layout[f"yaxis{number}"] = axis(
            domain=[max(top - share, 0), top - 0.2 * share], nticks=4, tickformat=","
        )
        layout["annotations"].append(
            {"text": f"<b>{title}</b>", "x": 0, "y": top - 0.2 * share, "showarrow": False}
            | {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        )
    layout["xaxis"]["anchor"] = traces[-1]["yaxis"]
    return style.figure(
        traces, 70 + 110 * len(series), showlegend=False, hoversubplots="axis", **layout
    )
