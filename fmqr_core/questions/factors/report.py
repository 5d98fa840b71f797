"""The factor analysis's part of a report."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.progress import Progress, part
from fmqr_core.questions.factors import cautions, findings, named, sections, size_map, tables
from fmqr_core.questions.factors.chosen import Chosen, choose
from fmqr_core.tails import TAILS
from fmqr_core.views import formats
from fmqr_core.views.section import Section, Table, keyed

# Enough of the slider's stops to draw the path.
_STOPS = (5.0, 2.0, 1.0, 0.7, 0.5, 0.35, 0.25, 0.16, 0.1)
_LEADERS = 10
_FEWEST_TO_CORRELATE = 10


def steps_of(analysis: Analysis, progress: Progress) -> list[Analysis]:
    """`analysis` along the path, largest lambda first."""
    stops = sorted({*_STOPS, analysis.settings.lam_multiple}, reverse=True)
    return [analysis.at(at, part(progress, n, len(stops))) for n, at in enumerate(stops)]


def factor_section(analysis: Analysis, steps: Sequence[Analysis]) -> Section:
    """The factors, and how well they were fitted. Without `steps`, the path is not drawn."""
    whole, held = sections.board(analysis, steps or [analysis]), analysis.named("lower")
    quality = Table(
        fit_quality(analysis),
        "Quality of the fit",
        "No fit of this model scores better by more than the gap, and up to "
        f"{formats.gap(analysis.lower.tol)} counts as solved exactly.",
        {"λ": "%.3g", "Objective": "%.4f", "Gap (%)": "%.4f"},
    )
    return replace(
        whole,
        cautions=[*whole.cautions, *filter(None, [cautions.of_path(steps)])],
        headlines=() if held else whole.headlines,
        charts=keyed(whole.charts, "series", "groups", *["path"] * bool(steps)),
        tables=[named.table(held, analysis.panel), quality] if held else [quality],
    )


def loading_section(analysis: Analysis, steps: Sequence[Analysis]) -> Section:
    """Who loads on the strongest factor, and whether that holds along the path."""
    if not (chosen := choose(analysis)):
        return Section("")
    panel, whole = analysis.panel, sections.board(analysis, [analysis])
    charts = keyed(whole.charts, "tails", "map", "top", "drivers")
    remarks = _leading_groups(chosen, panel), _size_and_leverage(chosen, panel)
    return Section(
        findings.highest_loadings(chosen, panel),
        keyed(whole.cautions, "flagged"),
        charts=[*charts, *sections.by_group(chosen, panel)],
        tables=[sections.loading_table(analysis, chosen)],
        notes=[*filter(None, [*remarks, _steadiness(analysis, steps)])],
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


def _leading_groups(chosen: Chosen, panel: Panel) -> str:
    """The sector and country with the highest median loading, among those of three firms up."""
    leaders = []
    for label in ("sector", "country"):
        groups = chosen.loadings.groupby(panel.firms[label]).agg(["median", "size"])
        if len(groups := groups[groups["size"] >= 3]) > 1:
            leaders.append(f"the {label} that loads most is {groups['median'].idxmax()}")
    among = "Of those with three firms or more"
    return f"{among}, {' and '.join(leaders)}, by the median." if leaders else ""


def _size_and_leverage(chosen: Chosen, panel: Panel) -> str:
    """Rank correlations of the loading with the two axes of the map, or that there is none."""
    if (firms := size_map.placed(panel.latest, chosen.loadings)).empty:
        return "These data give no market value and leverage, so there is no map of them."
    links = [
        f"{findings.correlation(firms[fact], firms['loading'], 'spearman')} with "
        + fact.replace("_", " ")
        for fact in ("market_value", "leverage")
        if firms[fact].nunique() >= _FEWEST_TO_CORRELATE
    ]
    return f"The loadings have a rank correlation of {' and '.join(links)}." if links else ""


def _steadiness(analysis: Analysis, steps: Sequence[Analysis]) -> str:
    """How many of the leading firms lead at every lambda that leaves a factor."""
    steps = [step for step in steps if step.lower.rank]
    count = min(_LEADERS, len(analysis.panel.trading) // 4)
    if len(steps) < 2 or count < 3 or analysis.settings.spec.named:  # whose loadings are fixed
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
