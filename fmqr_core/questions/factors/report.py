"""The factor analysis's part of a report."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.wording import listed
from fmqr_core.progress import Progress, part
from fmqr_core.questions.factors import findings, headlines, sections, tables
from fmqr_core.tails import TAILS
from fmqr_core.views import formats
from fmqr_core.views.section import Section, Table, keyed

# Enough of the slider's stops to draw the path.
_STOPS = (5.0, 2.0, 1.0, 0.7, 0.5, 0.35, 0.25, 0.16, 0.1)
_LEADERS = 10
_FEWEST_TO_CORRELATE = 10
_MOST_GROUPS = 30


def steps_of(analysis: Analysis, progress: Progress) -> list[Analysis]:
    """`analysis` along the path, largest lambda first."""
    stops = sorted({*_STOPS, analysis.settings.lam_multiple}, reverse=True)
    return [analysis.at(at, part(progress, n, len(stops))) for n, at in enumerate(stops)]


def count_section(analysis: Analysis, steps: Sequence[Analysis]) -> Section:
    """How many factors there are. Without `steps`, the path is not drawn."""
    whole = sections.path_section(analysis, steps or [analysis])
    quality = Table(
        fit_quality(analysis),
        "Quality of the fit",
        "No fit of this model scores better by more than the gap, and up to "
        f"{formats.gap(analysis.lower.tol)} counts as solved exactly.",
        {"λ": "%.3g", "Objective": "%.4f", "Gap (%)": "%.4f"},
    )
    if not steps:
        notes = [*whole.notes[:-2], whole.notes[-1]]
        return replace(whole, charts=(), tables=[quality], notes=notes)
    along = [replace(one, wide=False) for one in (whole.charts[0], whole.charts[-1])]
    return replace(whole, charts=along, tables=[quality])


def factor_section(analysis: Analysis) -> Section:
    """The first factor over time, and whose moves drive it."""
    whole = sections.factor_section(analysis)
    return Section(whole.lead, charts=whole.charts)


def loading_section(analysis: Analysis, steps: Sequence[Analysis]) -> Section:
    """Who loads on the first factor, and whether that holds along the path."""
    whole = sections.loading_section(analysis)
    groups = [
        chart
        for chart in sections.group_section(analysis).charts
        if 1 < len(chart.figure.layout.yaxis.tickvals) <= _MOST_GROUPS
    ]
    remarks = [
        _leading_groups(analysis),
        _size_and_leverage(analysis),
        _steadiness(analysis, steps),
    ]
    if not keyed(whole.charts, "map"):
        remarks.append("These data give no market value and leverage, so there is no map of them.")
    return replace(
        whole,
        headlines=(),
        charts=[*whole.charts, *groups],
        notes=[*filter(None, remarks), *whole.notes],
    )


def fit_quality(analysis: Analysis) -> pd.DataFrame:
    """By tail: the fit's size, its breaches beside their target, and its gap."""
    rows = {
        f"{analysis.settings.spec.title}: {tail} tail": {
            "λ": fit.lam,
            "Factors": fit.rank,
            "Breached (%)": 100 * fit.breach_rate,
            "Target (%)": 100 * analysis.settings.tail_share,
            "Objective": fit.objective,
            "Gap (%)": 100 * fit.gap,
            "Solved exactly": "Yes" if fit.converged else "No",
        }
        for tail in TAILS
        for fit in [analysis.fit(tail)]
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Fit")


def _leading_groups(analysis: Analysis) -> str:
    """The sector and country with the highest median loading, among those of three firms up."""
    loadings, leaders = analysis.loadings()["lower"].dropna(), []
    for label in ("sector", "country"):
        groups = loadings.groupby(analysis.panel.firms[label]).agg(["median", "size"])
        if len(groups := groups[groups["size"] >= 3]) > 1:
            leaders.append(f"the {label} that loads most is {groups['median'].idxmax()}")
    among = "Of those with three firms or more"
    return f"{among}, {' and '.join(leaders)}, by the median." if leaders else ""


def _size_and_leverage(analysis: Analysis) -> str:
    """Rank correlations of the lower-tail loading with the two axes of the map."""
    loadings, links = analysis.loadings()["lower"], []
    for fact in ("market_value", "leverage"):
        pairs = analysis.panel.latest[[fact]].assign(loading=loadings).dropna()
        if len(pairs) >= _FEWEST_TO_CORRELATE and (pairs.nunique() > 1).all():
            link = findings.correlation(pairs[fact], pairs["loading"], "spearman")
            links.append(f"{headlines.written(link)} with {fact.replace('_', ' ')}")
    return f"The loadings have a rank correlation of {' and '.join(links)}." if links else ""


def _steadiness(analysis: Analysis, steps: Sequence[Analysis]) -> str:
    """How many of the leading firms lead at every lambda that leaves a factor."""
    steps = [step for step in steps if step.lower.rank]
    count = min(_LEADERS, len(analysis.panel.trading) // 4)
    if len(steps) < 2 or count < 3 or not analysis.lower.rank:
        return ""
    first, *others = (
        tables.still_trading(step.loadings()["lower"], step.panel).nlargest(count).index
        for step in (analysis, *steps)
    )
    steady = [analysis.panel.label(firm) for firm in first if all(firm in one for one in others)]
    high, low = (formats.multiple(steps[end].settings.lam_multiple) for end in (0, -1))
    return (
        f"Of the {count} firms that load most, {len(steady) or 'none'} "
        f"stay{'s' if len(steady) < 2 else ''} in the top {count} at every penalty tried, from "
        f"{low} to {high}{f': {listed(steady)}' if 0 < len(steady) <= 3 else ''}."
    )
