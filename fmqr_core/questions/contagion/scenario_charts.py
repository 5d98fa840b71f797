"""The charts of a scenario."""

import pandas as pd

from fmqr_core.panel.panel import Panel
from fmqr_core.questions.contagion import charts, wording
from fmqr_core.risk.losses import Aftermath
from fmqr_core.risk.scenario import Scenario
from fmqr_core.tails import tail_of
from fmqr_core.units import ordinary
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart
from fmqr_core.views.style import LOWER, NEUTRAL, TAIL_COLOURS, axis, faded

_PERCENT = "%{x:.1f}%"


def hardest_hit(scenario: Scenario) -> Chart:
    """The firms that move most. In a replay the bars are what happened, and the marks the model."""
    panel, case = scenario.panel, wording.case(scenario.tau)
    table = ordinary(
        scenario.others.filter(like="late_").assign(actual=scenario.actual).astype(float)
    )
    sizes = table["late_median" if scenario.actual is None else "actual"].abs()
    top = table.loc[sizes.nlargest(charts.BARS).index]
    colour = TAIL_COLOURS[tail_of(scenario.tau)]
    if scenario.actual is None:
        traces = [
            charts.bar(panel, top["late_quantile"], case, faded(colour, 0.3), _PERCENT),
            charts.bar(panel, top["late_median"], "Typical", faded(colour, 0.9), _PERCENT),
            charts.marks(panel, top["late_calm"], "Calm tail", "circle", _PERCENT),
        ]
        caption = f"The calm tail is a firm's {case} if what is shocked stands still."
    else:
        traces = [
            charts.bar(panel, top["actual"], "What happened", faded(NEUTRAL, 0.6), _PERCENT),
            charts.marks(panel, top["late_median"], "Predicted", "diamond", _PERCENT, colour),
            charts.marks(panel, top["late_quantile"], f"Predicted {case}", "x", _PERCENT, colour),
        ]
        caption = "The predictions know only the shock, and the days before it."
    figure = charts.by_firm(panel, traces, top.index, "Return (%)")
    title = f"The firms that {'move' if scenario.actual is None else 'moved'} most"
    return Chart(figure, title, caption, firms=True)


def days_after(scenario: Scenario, aftermath: Aftermath) -> Chart:
    """The median firm's tail on each row that follows."""
    period, tau = scenario.panel.period, scenario.tau
    lines = (
        ("After the shock", aftermath.after, TAIL_COLOURS[tail_of(tau)], "solid"),
        (f"After an ordinary {period}", aftermath.calm, NEUTRAL, "dash"),
    )
    traces = [
        {"type": "scatter", "mode": "lines+markers", "name": name, "x": table.index.to_numpy()}
        | {"y": ordinary(table.median(axis="columns").to_numpy()), "hovertemplate": "%{y:.1f}%"}
        | {"line": {"color": colour, "dash": dash}}
        for name, table, colour, dash in lines
    ]
    figure = style.figure(
        traces,
        120 + 21 * charts.BARS,
        xaxis=axis(f"{period.capitalize()}s after the shock", dtick=1),
        yaxis=axis(f"Typical firm's tail that {period} (%)", rangemode="tozero"),
        hovermode="x unified",
    )
    calm, after = (wording.signed(aftermath.total[name].median()) for name in ("calm", "after"))
    return Chart(
        figure,
        f"The ten {period}s after",
        f"Over all ten, the typical firm's {wording.case(tau)} is a further {after}, against "
        f"{calm} without the shock.",
    )


def value_lost(panel: Panel, losses: pd.DataFrame, actual: bool) -> Chart | None:
    """Where most market value goes; None without market values."""
    lost = losses["value_lost"].dropna()
    if lost.empty:
        return None
    top = lost[lost.abs().nlargest(charts.BARS).index]
    traces = [_money_bar(panel, top, "Lost", faded(NEUTRAL if actual else LOWER, 0.9), top)]
    title = f"Market value lost{charts.money_scale(panel, top)[1]}"
    figure = charts.by_firm(panel, traces, top.index, title)
    caption = "What happened." if actual else "At each firm's typical return."
    return Chart(figure, "Market value lost", caption, firms=True)


def shortfalls(panel: Panel, losses: pd.DataFrame) -> Chart | None:
    """Who lacks most capital; None if nobody does."""
    after = losses["shortfall_after"].where(lambda one: one > 0).dropna().nlargest(charts.BARS)
    if after.empty:
        return None
    before = losses.loc[after.index, "shortfall_before"].clip(lower=0)
    traces = [
        _money_bar(panel, after, "After the shock", faded(LOWER, 0.9), after),
        _money_bar(panel, before, "Before", NEUTRAL, after) | {"width": 0.4},
    ]
    title = f"Shortfall{charts.money_scale(panel, after)[1]}"
    figure = charts.by_firm(panel, traces, after.index, title)
    caption = "As in SRISK, but at the market value that this scenario leaves."
    return Chart(figure, "Capital shortfall", caption, firms=True)


def by_group(scenario: Scenario) -> Chart | None:
    """The typical return by country, or else by sector; None with neither, or in a replay."""
    panel, tau = scenario.panel, scenario.tau
    if scenario.actual is not None or not (labels := charts.groupings(panel)):
        return None
    both = scenario.others[["late_median", "late_quantile"]]
    table = ordinary(both.groupby(panel.latest[labels[-1]]).median()).sort_values("late_median")
    colour, table = TAIL_COLOURS[tail_of(tau)], table.head(30)
    traces = [
        {"type": "bar", "x": style.literals(table.index), "y": table[column].to_numpy()}
        | {"name": name, "marker": {"color": faded(colour, opacity)}, "hovertemplate": "%{y:.1f}%"}
        for column, name, opacity in (
            ("late_quantile", wording.case(tau), 0.3),
            ("late_median", "Typical", 0.9),
        )
    ]
    layout = {"xaxis": axis(type="category"), "yaxis": axis("Median firm's return (%)")}
    figure = style.figure(traces, 320, barmode="overlay", hovermode="x unified", **layout)
    return Chart(figure, f"By {labels[-1]}", wide=True)


def _money_bar(panel: Panel, values: pd.Series, name: str, colour: str, like: pd.Series) -> dict:
    words = style.literals(formats.money(value, panel.facts.unit) for value in values)
    bar = charts.bar(panel, values / charts.money_scale(panel, like)[0], name, colour, "%{text}")
    return bar | {"text": words, "textposition": "none"}
