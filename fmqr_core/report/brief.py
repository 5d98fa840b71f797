"""The first page, for a committee. The report, the slides and the Brief page all lay it out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from fmqr_core.report.contents import Contents, Part
from fmqr_core.views.section import Section, without


@dataclass(frozen=True, eq=False)
class Summary:
    """`opening` has the answer and a table, and `points` follow. `verdicts` are their tests'."""

    opening: Part
    points: list[Part]
    verdicts: list[Part]


def summary(parts: Mapping[str, Part]) -> Summary:
    """Of the questions that have a `summary`. Each caution stands once, by its first figure."""
    points, verdicts, said = list[Part](), [], set[str]()
    for key, part in parts.items():
        question, whole = part.question, part.section
        if question.summary is None or key != question.key:
            continue
        test = parts.get(question.test.key) if question.test and part.found else None
        doubts = [*whole.cautions, *(test.section.cautions if test else ())]
        said.update(cautions := [one for one in dict.fromkeys(doubts) if one not in said])
        figures = without(whole.headlines, *question.not_in_summary)[: question.summary]
        section = Section(whole.lead, cautions, figures, whole.charts, whole.tables[:1])
        points.append(replace(part, section=section))
        if test:
            verdict = Section(test.section.lead, headlines=test.section.headlines[:1])
            verdicts.append(replace(test, section=verdict))
    return Summary(points[0], points[1:], verdicts)


def findings(contents: Contents) -> list[str]:
    """The summary's sentences, and the factor analysis's first."""
    page = summary(contents.parts)
    said = page.opening, *page.points, *page.verdicts, contents.parts.get("factors")
    return [*dict.fromkeys(one.section.lead for one in said if one)]
