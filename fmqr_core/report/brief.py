"""The one page for a committee. The report, the slides and the Present page all lay this out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from fmqr_core.report.contents import Contents, Part
from fmqr_core.views.section import Section, keyed, without

_FIGURES = {"portfolio": 2, "scenario": 3}


@dataclass(frozen=True, eq=False)
class Brief:
    """`opening` has the answer, one table and one chart. `points` follow it."""

    opening: Part
    points: list[Part]


def brief(parts: Mapping[str, Part]) -> Brief:
    """From the parts named in STANDING."""
    standing, points = parts["standing"].section, []
    said = [*standing.cautions]
    for name in ("changes", "shortfall", "scenario", "portfolio"):
        whole = parts[name].section
        # Beside the shortfall in a crash, that after the scenario would read as a contradiction.
        figures = without(whole.headlines, "shortfall after", "alike")
        said += (cautions := [one for one in whole.cautions if one not in said])
        section = Section(whole.lead, cautions, figures[: _FIGURES.get(name, 0)])
        points.append(replace(parts[name], section=section))
    over_time = keyed(standing.charts, "over time")
    opening = replace(
        standing,
        charts=over_time or standing.charts[:1],
        tables=parts["changes"].section.tables,
        notes=(),
    )
    return Brief(replace(parts["standing"], section=opening), points)


def verdicts(parts: Mapping[str, Part]) -> list[Part]:
    """From the parts named in TESTS: how each method fared. The lead holds the cautions."""
    risk = parts["portfolio_test"] if parts["portfolio_test"].found else parts["firms_test"]
    tests = {"Ranking": parts["ranking_test"], "Value at risk": risk}
    tests["Scenario"] = parts["stress_test"]
    return [replace(test, title=name, section=_short(test.section)) for name, test in tests.items()]


def findings(contents: Contents) -> list[str]:
    """The brief's sentences, and the factor analysis's first."""
    page = brief(contents.parts)
    said = page.opening, *page.points, *verdicts(contents.parts), contents.parts["factors"]
    return [*dict.fromkeys(one.section.lead for one in said)]


def _short(test: Section) -> Section:
    return Section(" ".join([test.lead, *test.cautions]), headlines=test.headlines[:1])
