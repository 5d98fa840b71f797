"""The factor analysis at one λ as a Section, for the page and the report."""

from collections.abc import Sequence

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel import quality
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.factors import (
    cautions,
    findings,
    loading_charts,
    named,
    numbered,
    path_charts,
    size_map,
    tables,
)
from fmqr_core.questions.factors.chosen import Chosen, choose
from fmqr_core.tails import Tail
from fmqr_core.views.section import Chart, Headline, Section, Table

_VACANT = Headline("Another factor", "", "joins further to the left")
_PATH_CAPTION = "Factors join as the penalty falls. The upright line is the chosen penalty."
_MOST_GROUPS = 30


def board(
    analysis: Analysis,
    steps: Sequence[Analysis],
    tail: Tail = "lower",
    number: int = 0,
    averaged: bool = False,
    live: bool = False,
    drawn: dict[int, list[Chart]] | None = None,
) -> Section:
    """That tail's factors, and the firms of the one that `number` chooses. It has no tables.

    `steps` are the fits along the path. The map has the facts of the last date, unless `averaged`.
    If `live`, it stands under the slider, where what is absent keeps its place. Stops that hold
    the same named factors have the same charts, which they share through `drawn`.
    """
    panel, chosen, held = analysis.panel, choose(analysis, tail, number), analysis.named(tail)
    lead, drawn = findings.factor_count(analysis, tail), {} if drawn is None else drawn
    warnings: list[str] = [*cautions.of_analysis(analysis)]
    path = path_charts.singular_values(analysis, steps, tail, live)
    charts = [Chart(path, "Strength of each factor", _PATH_CAPTION, key="path")]
    figures: list[Headline] = []
    notes = [findings.breaches(analysis), *cautions.notes(analysis)]
    if chosen is None:
        charts.append(Chart(loading_charts.nothing("No factor"), "The factors over time"))
    elif held:
        lead += f" {named.strength(held, known=True)}"
        figures += [named.card(one, panel, one.name == chosen.name) for one in held]
        if len(held) not in drawn:
            series = (named.lanes if live and len(held) > 1 else named.history)(held, panel)
            firms = _of_firms(chosen, panel, averaged)
            drawn[len(held)] = [series, *firms, named.heat_map(held, panel)]
        charts += drawn[len(held)]
    else:
        if chosen.number <= analysis.found(tail):
            lead += f" {findings.highest_loadings(chosen, panel)}"
        figures += numbered.headlines(analysis, chosen)
        charts += [numbered.history(analysis, chosen), *_of_firms(chosen, panel, averaged)]
        charts += [numbered.drivers(analysis, chosen)]
        notes += numbered.notes(analysis, chosen)
    if chosen and (flagged := quality.caution(panel, findings.leaders(chosen, panel))):
        warnings.append(flagged)
    figures += [_VACANT] * (len(analysis.all_named(tail)) - len(held)) * live
    notes.insert(0, f"{analysis.settings.spec.meaning} {named.DESCRIBES}")
    charts = [chart for chart in charts if live or chart.figure.data]
    return Section(lead, warnings, figures, charts, notes=notes)


def by_group(chosen: Chosen, panel: Panel) -> list[Chart]:
    """The loadings by sector and by country, where the panel has several."""
    return [
        Chart(
            loading_charts.by_group(chosen, groups, panel), chosen.titled(f"By {label}"), "", True
        )
        for label, groups in panel.firms[["sector", "country"]].items()
        if 1 < groups.nunique() <= _MOST_GROUPS
    ]


def loading_table(analysis: Analysis, chosen: Chosen) -> Table:
    """Every firm's loadings on that factor."""
    caption = "A loading is no ranking of systemic risk."
    if len(analysis.panel.trading) < analysis.returns.shape[1]:
        caption += " A firm that no longer trades has no rank."
    digits = dict.fromkeys(tables.LOADINGS, "%.3f")
    return Table(tables.ranking(analysis, chosen), chosen.titled("Loadings"), caption, digits, True)


def path_section(steps: Sequence[Analysis]) -> Section:
    """Factors, breaches and the gap at each of `steps`."""
    digits = {"Multiple of λ*": "%g", "λ": "%.3g", "Gap (%)": "%.4f"}
    caption = "No fit of this model scores better by more than the gap."
    table = Table(tables.path_summary(steps), "Along the path", caption, digits)
    return Section("", [*filter(None, [cautions.of_path(steps)])], tables=[table])


def of_firms(
    chosen: Chosen,
    panel: Panel,
    trading: pd.Index,
    firms: pd.DataFrame,
    facts: str,
    frame: pd.DataFrame | None = None,
) -> list[Chart]:
    """The tail-to-tail plot, the map of the placed `firms`, and the highest loadings.

    `facts` is the map's caption. A `frame` of firms fixes its axes.
    """
    caption = "Under the line, a firm follows crashes more than rallies."
    figure = loading_charts.tail_to_tail(chosen, panel, trading)
    pair = Chart(figure, chosen.titled("Tail to tail"), caption, True, key="tails")
    figure = loading_charts.top_firms(chosen, panel, trading)
    caption = "A loading says how far a firm's tail moves with the factor."
    top = Chart(figure, chosen.titled("Highest loadings"), caption, True, key="top")
    if firms.empty:
        figure = loading_charts.nothing(*size_map.NO_FACTS)
        return [pair, top, Chart(figure, size_map.TITLE, wide=True, key="no map")]
    figure = size_map.chart(firms, panel, trading, frame)
    return [pair, Chart(figure, chosen.titled(size_map.TITLE), facts, True, key="map"), top]


def _of_firms(chosen: Chosen, panel: Panel, averaged: bool) -> list[Chart]:
    trading = tables.still_trading(chosen.loadings, panel)
    loadings = chosen.loadings if averaged else trading
    firms = size_map.placed(panel.firms if averaged else panel.latest, loadings)
    first, last = panel.returns.index[[0, -1]]
    missing = loadings.index.difference(firms.index, sort=False)
    facts = size_map.caption(panel, last, first if averaged else None, missing)
    return of_firms(chosen, panel, trading.index, firms, facts)
