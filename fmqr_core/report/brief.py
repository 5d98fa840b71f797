"""The first page, for a committee. The report, the slides and the Brief page all lay it out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fmqr_core.panel.filled import filled_note
from fmqr_core.report.contents import Contents, Part, in_summary
from fmqr_core.views.section import Chart, Section, without

_MOST_CHARTS = 4


@dataclass(frozen=True, eq=False)
class Summary:
    """`opening` has the answer and a table, and `points` follow. `verdicts` are their tests'.

    `filled` tells of filled-in prices, which bear on them all.
    """

    opening: Part
    points: list[Part]
    verdicts: list[Part]
    filled: str


def summary(contents: Contents) -> Summary:
    """Of the parts that are `in_summary`. A test's cautions stand beside the figure tested."""
    points, verdicts, said = list[Part](), [], set[str]()
    for key, part in contents.parts.items():
        if not in_summary(key, question := part.question, contents.request):
            continue
        test = contents.parts.get(question.test.key) if question.test and part.found else None
        doubts = test.section.cautions if test else ()
        points.append(replace(part, section=point_of(part, said, doubts)))
        if test:
            verdict = Section(test.section.lead, headlines=test.section.headlines[:1])
            verdicts.append(replace(test, section=verdict))
    return Summary(points[0], points[1:], verdicts, filled_note(contents.request.panel))


def point_of(part: Part, said: set[str], doubts: Sequence[str] = ()) -> Section:
    """A part in short, with those of its cautions and `doubts` that were not yet `said`."""
    whole, question = part.section, part.question
    cautions = [one for one in dict.fromkeys([*whole.cautions, *doubts]) if one not in said]
    said.update(cautions)
    figures = without(whole.headlines, *question.not_in_summary)[: question.summary]
    return Section(whole.lead, cautions, figures, whole.charts, whole.tables[:1])


def second_page(points: Sequence[Part]) -> list[tuple[Part, Chart]]:
    """A brief's charts: the second of the opening, which comes first, and one of each point."""
    opening, *rest = points
    charts = [(opening, one) for one in opening.section.charts[1:2]]
    for part in rest:  # they stand apart from their sentences, so each says whose it is
        first = part.section.charts[:1]
        charts += [(part, replace(one, title=f"{part.title} · {one.title}")) for one in first]
    return charts[-_MOST_CHARTS:]  # those of the user's own scenario and portfolio come last


def findings(contents: Contents) -> list[str]:
    """The summary's sentences, and the factor analysis's first."""
    page = summary(contents)
    said = page.opening, *page.points, *page.verdicts, contents.parts.get("factors")
    return [*dict.fromkeys(one.section.lead for one in said if one)]
