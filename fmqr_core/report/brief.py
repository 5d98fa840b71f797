"""The one page for a committee. The report, the slides and the Present page all lay this out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from fmqr_core.report.contents import Contents, Part
from fmqr_core.views.section import Section

# Beside the shortfall in a crash, that after the scenario would read as a contradiction.
_LEFT_TO_THE_DETAIL = ("Capital shortfall", "Past ")
_FIGURES = {"portfolio": 2, "scenario": 3}


@dataclass(frozen=True, eq=False)
class Brief:
    """`opening` has the answer, all cautions, one table and one chart. `points` follow it."""

    opening: Part
    points: list[Part]


def brief(parts: Mapping[str, Part]) -> Brief:
    """From the parts named in STANDING."""
    standing, points = parts["standing"].section, []
    for name in ("changes", "shortfall", "scenario", "portfolio"):
        whole = parts[name].section
        figures = [one for one in whole.headlines if not one.label.startswith(_LEFT_TO_THE_DETAIL)]
        lead = whole.lead
        if name == "shortfall" and parts[name].found and len(whole.charts) == 0:
            lead = f"It is not known, for want of market values and balance sheets. {lead}"
        if name == "portfolio" and parts[name].found:
            lead = f"{whole.notes[-1].partition(', rebalanced')[0]}. {lead}"
        section = Section(lead, whole.cautions, figures[: _FIGURES.get(name, 0)])
        points.append(replace(parts[name], section=section))
    cautions = [*standing.cautions, *(one for point in points for one in point.section.cautions)]
    over_time = [chart for chart in standing.charts if chart.title == "Risk over time"]
    opening = replace(
        standing,
        cautions=[*dict.fromkeys(cautions)],
        charts=over_time or standing.charts[:1],
        tables=parts["changes"].section.tables,
        notes=(),
    )
    return Brief(replace(parts["standing"], section=opening), points)


def verdicts(parts: Mapping[str, Part]) -> dict[str, str]:
    """From the parts named in TESTS: by what was tested, how it fared, with its cautions."""
    risk = parts["portfolio_test"] if parts["portfolio_test"].found else parts["firms_test"]
    tests = {"Ranking": parts["ranking_test"], "Value at risk": risk}
    tests["Scenario"] = parts["stress_test"]
    return {
        name: " ".join([test.section.lead, *test.section.cautions]) for name, test in tests.items()
    }


def findings(contents: Contents) -> list[str]:
    """The brief's sentences, and the factor analysis's first."""
    page = brief(contents.parts)
    leads = [one.section.lead for one in (page.opening, *page.points)]
    tests = verdicts(contents.parts).values()
    return [*dict.fromkeys([*leads, *tests, contents.parts["factors"].section.lead])]
