"""What a scenario's answer gains when a driver is shocked."""

from dataclasses import replace

from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.questions.contagion import charts, wording
from fmqr_core.risk.drivers import links_through_time, tendencies
from fmqr_core.risk.scenario import Scenario
from fmqr_core.risk.shocks import DRIVER, Target
from fmqr_core.risk.state import USUAL_WINDOW
from fmqr_core.units import ordinary
from fmqr_core.views import style
from fmqr_core.views.section import Chart, Section


def with_drivers(section: Section, scenario: Scenario) -> Section:
    """`section`, with how the other drivers move, and the shocked ones' links through time."""
    if not (named := [one for one in scenario.shocks if one.kind == DRIVER]):
        return section
    panel, (first, *rest) = scenario.panel, section.charts
    unsure = [name for name, one in panel.driver_levels.items() if one.guessed]
    guessed = [one.label for one in named if one.label in unsure]
    note = f"The unit of {listed(guessed)} was guessed: the Data page shows it, and can correct it."
    return replace(
        section,
        charts=[first, *_alongside(scenario), *rest, _links(panel, named)],
        notes=[*[note] * bool(guessed), *section.notes],
    )


def _alongside(scenario: Scenario) -> list[Chart]:
    if (moves := tendencies(scenario)).empty:
        return []
    usual = [one.returns.tail(USUAL_WINDOW).std() * scenario.rows**0.5 for one in moves.index]
    sizes = (moves / usual).sort_values(key=abs, ascending=False).head(charts.BARS)
    words = [
        f"{moves[one]:+z,.1f} bp" if one.unit else f"{ordinary(moves[one]):+z.1f}%"
        for one in sizes.index
    ]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": sizes.to_numpy(),
        "text": [text.replace("-", "−") for text in words],
        "textposition": "auto",
        "marker": {"color": style.ACCENT},
        "hovertemplate": "%{text}<extra></extra>",
    }
    figure = style.figure(
        [bars],
        120 + 21 * charts.BARS,
        xaxis=style.axis(f"In standard deviations of a {wording.span(scenario)}'s move"),
        yaxis=style.firm_axis([one.label[:1].upper() + one.label[1:] for one in sizes.index]),
    )
    caption = "Their typical move alongside such a shock. To hold one still, shock it by 0."
    return [Chart(figure, "How the rest tends to move", caption, key="alongside")]


def _links(panel: Panel, named: list[Target]) -> Chart:
    links = links_through_time(panel, named[: len(style.SERIES)])
    lines = [
        style.line(link, style.literal(name), colour, showlegend=True)
        for (name, link), colour in zip(links.items(), style.SERIES, strict=False)
    ]
    axis = style.axis("Correlation", range=[-1, 1], zeroline=True, zerolinecolor=style.NEUTRAL)
    return Chart(
        style.figure(lines, 320, **style.over_time(panel), yaxis=axis),
        "The link to the average firm, through time",
        "Above zero, shares rose with it; below, they fell. The scenario leans on the latest.",
        wide=True,
        key="links",
    )
