"""The factor analysis as Sections, for the pages and the report.

With `live`, one is for the slider: it has no tables, and its cautions say what would mend them.
"""

from collections.abc import Sequence
from dataclasses import replace

import plotly.graph_objects as go

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel import quality
from fmqr_core.questions.factors import (
    cautions,
    findings,
    headlines,
    loading_charts,
    path_charts,
    series_charts,
    size_map,
    tables,
)
from fmqr_core.views import style
from fmqr_core.views.section import Chart, Section, Table

_PATH_NOTES = (
    "A line on the path is one factor, and the upright line marks the chosen λ. Only a factor that "
    "begins to the right of its tail's shading counts as found: within it, the same returns turned "
    "round in time give factors too.",
    "A loading says how far a firm's tail moves with the factor. It is not a measure of systemic "
    "risk. The typical firm is the one with the median size of loading.",
)
_BARS = 10


def first_factor(analysis: Analysis) -> Chart | None:
    """The first factor of both tails, if there is one. It does not wait for the test of noise."""
    if not analysis.rank:
        return None
    levels = "" if analysis.settings.has_intercept else " It also carries each firm's own level."
    caption = f"How far the strongest common factor moves the typical firm's tails.{levels}"
    return Chart(series_charts.factor_history(analysis, with_vix=False), "First factor", caption)


def path_section(analysis: Analysis, steps: Sequence[Analysis], live: bool = False) -> Section:
    """How many factors there are at this lambda. `steps` are the fits along the path."""
    panel, loadings, tails = analysis.panel, analysis.loadings(), analysis.tails_with(1)
    factor = pair = top = _nothing("No factor at this λ")
    if tails:
        factor = series_charts.factor_history(analysis, with_vix=False)
        ranked = tables.still_trading(loadings[tails[0]], panel)
        top = loading_charts.top_firms(ranked, panel, tails[0], 8)
        pair = _nothing(f"Only the {tails[0]} tail has a factor")
    if len(tails) == 2:
        pair = loading_charts.tail_to_tail(loadings, panel, panel.trading)
    charts = [
        Chart(path_charts.singular_values(analysis, steps), "Strength of each factor"),
        Chart(factor, "First factor"),
        Chart(pair, "Tail to tail", firms=True),
        Chart(top, "Highest loadings", firms=True),
        Chart(path_charts.breaches(analysis, steps), "Breaches along the path"),
    ]
    return Section(
        findings.factor_count(analysis),
        [
            *cautions.of_analysis(analysis, live),
            *filter(None, [] if live else [cautions.of_path(steps)]),
        ],
        [headlines.factors(analysis), headlines.penalty(analysis), *headlines.trust(analysis)],
        # Empty charts keep their places under the slider, so that nothing jumps.
        [chart for chart in charts if live or chart.figure.data],
        [] if live else [path_table(steps)],
        [*cautions.notes(analysis), *_PATH_NOTES],
    )


def path_table(steps: Sequence[Analysis]) -> Table:
    """Factors, breaches and the gap at each of `steps`."""
    digits = {"Multiple of λ*": "%g", "λ": "%.3g", "Gap (%)": "%.4f"}
    return Table(tables.path_summary(steps), "Along the path", formats=digits)


def factor_section(analysis: Analysis, number: int = 1, live: bool = False) -> Section:
    """One factor over time, and whose moves drive it."""
    if not (tails := analysis.tails_with(number)):
        return _without(analysis, number, live)
    history = series_charts.factor_history(analysis, number)
    charts = [
        Chart(history, f"Factor {number} over time", analysis.settings.spec.meaning, wide=True)
    ]
    for tail in tails:
        drivers = tables.drivers(analysis, tail, number)
        top = tables.still_trading(drivers["Total (%)"], analysis.panel).index[:_BARS]
        bars = loading_charts.driver_bars(drivers.loc[top], analysis.panel, tail)
        caption = "Each firm's moves, as parts of the factor's average."
        charts.append(Chart(bars, f"Whose moves drive the {tail} tail", caption, firms=True))
    return Section(
        f"{findings.factor_peak(analysis, number)} {findings.reading(analysis, number)}".strip(),
        cautions.of_analysis(analysis, live),
        [
            headlines.factors(analysis),
            *headlines.of_factor(analysis, number),
            *headlines.trust(analysis),
        ],
        charts,
        [] if live else factor_tables(analysis, number),
        cautions.notes(analysis),
    )


def factor_tables(analysis: Analysis, number: int = 1) -> list[Table]:
    """The drivers of one factor, and the series of all."""
    if not analysis.tails_with(number):
        return []
    caption = "How far each factor shifts the tail of the typical firm."
    return [
        Table(tables.all_drivers(analysis, number), f"Drivers of factor {number}", firms=True),
        Table(tables.factor_series(analysis), "All factor series", caption),
    ]


def loading_section(
    analysis: Analysis, number: int = 1, averaged: bool = False, live: bool = False
) -> Section:
    """Who loads on a factor. The map has the facts of the last date, or else their averages."""
    if not (tails := analysis.tails_with(number)):
        return _without(analysis, number, live)
    panel, loadings, charts = analysis.panel, analysis.loadings(number), []
    own = loadings[tails[0]]
    if len(tails) == 2:
        together = headlines.written(findings.correlation(loadings["lower"], loadings["upper"]))
        caption = (
            f"Under the line, a firm follows crashes more than rallies. Correlation: {together}."
        )
        pair = loading_charts.tail_to_tail(loadings, panel, panel.trading)
        charts.append(Chart(pair, "Tail to tail", caption, firms=True))
    shown = own if averaged else tables.still_trading(own, panel)
    if len(firms := size_map.placed(panel.firms if averaged else panel.latest, shown)):
        first, last = panel.returns.index[[0, -1]]
        missing = shown.index.difference(firms.index, sort=False)
        caption = size_map.caption(panel, last, first if averaged else None, missing)
        figure = size_map.chart(firms, panel, panel.trading)
        charts.append(Chart(figure, size_map.TITLE, caption, firms=True, key="map"))
    likeness = loading_charts.against_volatility(own, tables.own_volatility(panel), panel, tails[0])
    caption = "The nearer the firms lie to one rising line, the less a loading adds to volatility."
    top = loading_charts.top_firms(tables.still_trading(own, panel), panel, tails[0])
    charts.append(Chart(likeness, "Loading and own volatility", caption, firms=True))
    charts.append(Chart(top, "Highest loadings", firms=True))
    return _of_loadings(analysis, number, charts, live)


def group_section(analysis: Analysis, number: int = 1, live: bool = False) -> Section:
    """A factor's loadings by sector and by country, where the panel names them."""
    if not (tails := analysis.tails_with(number)):
        return _without(analysis, number, live)
    panel, loadings = analysis.panel, analysis.loadings(number)[tails[0]]
    charts = [
        Chart(loading_charts.by_group(loadings, groups, panel, tails[0]), f"By {label}", firms=True)
        for label, groups in panel.firms[["sector", "country"]].items()
        if groups.notna().any()
    ]
    return _of_loadings(analysis, number, charts, live)


def loading_table(analysis: Analysis, number: int = 1) -> Table:
    """Every firm's loadings."""
    caption = analysis.settings.spec.meaning
    if len(analysis.panel.trading) < analysis.returns.shape[1]:
        caption += " A firm that no longer trades has no rank."
    return Table(tables.ranking(analysis, number), "Loadings", caption, firms=True)


def _of_loadings(analysis: Analysis, number: int, charts: list[Chart], live: bool) -> Section:
    if number > 1:  # a saved chart has only its title to tell
        charts = [replace(chart, title=f"{chart.title}, factor {number}") for chart in charts]
    flagged = quality.caution(analysis.panel, findings.leaders(analysis, number))
    reading = findings.reading(analysis, number)
    return Section(
        f"{findings.highest_loadings(analysis, number)} {reading}".strip(),
        [*cautions.of_analysis(analysis, live), *filter(None, [flagged])],
        [*headlines.of_loadings(analysis, number), *headlines.trust(analysis)],
        charts,
        [] if live else [loading_table(analysis, number)],
        cautions.notes(analysis),
    )


def _without(analysis: Analysis, number: int, live: bool) -> Section:
    figures = [headlines.factors(analysis), *headlines.trust(analysis)]
    return Section(findings.absent(analysis, number), cautions.of_analysis(analysis, live), figures)


def _nothing(words: str) -> go.Figure:
    middle = {"x": 0.5, "y": 0.5, "xref": "paper", "yref": "paper", "showarrow": False}
    return style.figure([], annotations=[middle | {"text": words, "font": {"size": 13}}])
