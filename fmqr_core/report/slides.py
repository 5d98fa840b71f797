"""The report as slides: the brief, then each part's answer and charts."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from io import BytesIO
from math import ceil

from pptx import Presentation
from pptx.enum.text import PP_ALIGN
from pptx.util import Pt

from fmqr_core.report import native, wording
from fmqr_core.report.brief import Summary, summary
from fmqr_core.report.cells import cells
from fmqr_core.report.contents import Contents, Part
from fmqr_core.report.drawing import ACCENT, INK, QUIET, clean, write
from fmqr_core.report.slide import BOTTOM, HEIGHT, MARGIN, ROW, WIDTH, Column, height_of
from fmqr_core.views.section import Chart, Section, keyed, rows_of

_TITLE_ONLY = 5
_LEAST_FOR_A_CHART = 230
_MOST_ROWS = 12
_MOST_IN_A_BRIEF = 8


def slides(contents: Contents) -> bytes:
    """The whole .pptx file."""
    deck, page, brief = _Deck(contents), summary(contents), contents.request.brief
    panel, command = contents.request.panel, contents.command
    data = [f"{panel.name}: {wording.scope(panel)}. {panel.credit}", *contents.notes]
    made = [f"Made by: {command} {command.proviso}"] if command else []
    deck.cover()
    deck.opening(page.opening, page.filled)
    if brief:
        deck.each_point(page)
    else:
        deck.points("In brief", _pairs(page.points))
        deck.points(wording.TESTED, _pairs(page.verdicts, 3))
    tests = [verdict.question for verdict in page.verdicts]
    for part in contents.detail.values():
        if part.found or part.question not in tests:  # its verdict has said why there is none
            deck.part(part, *part.question.slides)
    if brief:
        deck.small_print(page, [data[0], *made], data[1:])
    else:
        deck.listing("The method and its limits", contents.methods.items(), 14)
        deck.listing("The data", (("", words) for words in [*data, *made]), 14)
    return deck.saved()


def _pairs(parts: list[Part], count: int = 2) -> list[list[Part]]:
    return [parts[at : at + count] for at in range(0, len(parts), count)]


def _drawn(charts: Sequence[Chart]) -> list[Chart]:
    return [one for one in charts if native.convertible(one.figure)]


class _Deck:
    def __init__(self, contents: Contents) -> None:
        self._contents, self._panel, self._file = contents, contents.request.panel, Presentation()
        self._title = f"{wording.TITLE} {wording.as_of(self._panel)}"
        self._file.slide_width, self._file.slide_height = Pt(WIDTH), Pt(HEIGHT)
        self._layout = self._file.slide_layouts[_TITLE_ONLY]
        # The other layouts are made for a narrower slide.
        for other in [one for one in self._file.slide_layouts if one is not self._layout]:
            self._file.slide_layouts.remove(other)
        title = self._layout.placeholders[0]
        title.left, title.top, title.width, title.height = map(
            Pt, (MARGIN, 20, WIDTH - 2 * MARGIN, 42)
        )
        about = self._file.core_properties
        about.title, about.author, about.last_modified_by, about.comments = self._title, "", "", ""
        about.created = about.modified = datetime.now()

    def cover(self) -> None:
        body = self._slide(self._title, 40)
        title = self._file.slides[0].shapes.title
        title.left, title.top, title.width, title.height = map(Pt, (MARGIN, 170, body.width, 60))
        body.top = 240
        body.text(self._panel.name, 24)
        body.text(f"{wording.scope(self._panel)}.", 16, QUIET)
        body.text(f"Made on {self._contents.settings['Made']}.", 16, QUIET)

    def opening(self, part: Part, filled: str) -> None:
        section = part.section
        left, right = self._answer(part.title, section, bool(section.charts)).split(2)
        for table in section.tables:
            left.text(table.title, 14, bold=True)
            left.table(cells(table, self._panel))
            left.text(table.caption, 10, QUIET)
        left.text(filled, 10, QUIET)
        for chart in _drawn(section.charts[:1]):
            right.chart(chart, part.source)

    def points(self, title: str, rows: list[list[Part]]) -> None:
        for row in rows:
            if row is rows[0]:
                body = self._slide(title)
            body.top += 18
            width = body.split(len(row), 36)[0].width
            said = (" ".join([one.section.lead, *one.section.cautions]) for one in row)
            if body.room < max(height_of(words, 16, width) for words in said) + 100:
                body = self._slide(title) if row is not rows[0] else body
            size = 16 if max(len(one.section.lead) for one in row) < 0.9 * width else 13
            columns = body.split(len(row), 36)
            for column, point in zip(columns, row, strict=True):
                column.text(point.title, 18, ACCENT, bold=True)
                column.text(point.section.lead, size)
                for caution in point.section.cautions:
                    column.caution(caution)
            level = max(column.top for column in columns) + 4
            for column, point in zip(columns, row, strict=True):
                column.top = level
                column.headlines(point.section.headlines, 20)
            body.top = max(column.top for column in columns)

    def each_point(self, page: Summary) -> None:
        """A slide for each point that has a chart, while a brief has room. The rest go in pairs."""
        room = _MOST_IN_A_BRIEF - len(self._file.slides) - 1
        alone = [one for one in page.points if _drawn(one.section.charts[:1])]
        while alone and len(alone) + ceil((len(page.points) - len(alone)) / 2) > room:
            alone.pop(0)  # the user's own scenario and portfolio come last, and keep their slides
        rest = [one for one in page.points if one not in alone]
        if len(rest) == 1:
            alone, rest = page.points, []
        self.points("In brief", _pairs(rest))
        for part in alone:
            charts = _drawn(part.section.charts[:1])
            left, *right = self._slide(part.title).split(1 + len(charts), 36)
            left.top += 12
            left.text(part.section.lead, 18 if len(part.section.lead) < 300 else 14, bold=True)
            left.top += 8
            left.headlines(part.section.headlines, 20)
            for caution in part.section.cautions:
                left.caution(caution)
            for test in (one for one in page.verdicts if one.question is part.question.test):
                left.text(f"{test.title}. {test.section.lead}", 12, QUIET)
            for column, chart in zip(right, charts, strict=True):
                column.chart(chart, part.source)

    def small_print(self, page: Summary, data: list[str], notes: list[str]) -> None:
        """A brief's last slide, in a size that fits. The `notes` on the data are the speaker's."""
        left, right = self._slide("Tests, method and data").split(2, 36)
        tests = {one.title: one.section.lead for one in page.verdicts}
        for column, entries in (
            (left, tests | {"The data": " ".join(data)}),
            (right, self._contents.methods),
        ):
            lines = [*entries, *entries.values()]
            for size in range(14, 6, -1):
                if sum(height_of(one, size, column.width) + 5 for one in lines) < column.room:
                    break
            for name, words in entries.items():
                column.text(name, size, ACCENT, bold=True)
                column.text(words, size)
        self._file.slides[-1].notes_slide.notes_text_frame.text = clean(" ".join(notes))

    def part(self, part: Part, rows: int, tables: int) -> None:
        drawn = _drawn(part.section.charts)
        body = self._answer(part.title, part.section, bool(drawn))
        self._file.slides[-1].notes_slide.notes_text_frame.text = clean(
            " ".join(part.section.notes)
        )
        for place, row in enumerate(rows_of(drawn)[:rows]):
            body = self._slide(part.title) if place else body
            for column, chart in zip(body.split(len(row)), row, strict=True):
                column.chart(chart, part.source)
        for table in part.section.tables[:tables]:
            body, count = self._slide(part.title), len(table.rows)
            cut = f": the first {_MOST_ROWS} of {count:,}" * (count > _MOST_ROWS)
            body.text(table.title + cut, 14, bold=True)
            body.table(cells(table, self._panel, _MOST_ROWS))
            body.text(table.caption, 10, QUIET)
            body.text(part.source, 8, QUIET)

    def listing(self, title: str, entries: Iterable[tuple[str, str]], size: float) -> None:
        """Paragraphs, each perhaps under a name, over as many slides as they need."""
        body = self._slide(title)
        for name, words in entries:
            if body.room < height_of(words, size, body.width) + ROW * bool(name):
                body = self._slide(title)
            body.top += size / 4
            body.text(name, size, ACCENT, bold=True)
            body.text(words, size)

    def saved(self) -> bytes:
        self._file.save(file := BytesIO())
        return file.getvalue()

    def _answer(self, title: str, section: Section, charted: bool) -> Column:
        """The lead, figures and cautions. What is returned has room for a chart, if `charted`."""
        body = self._slide(title)
        body.text(section.lead, 16, INK, bold=True)
        body.headlines(section.headlines)
        for caution in section.cautions:
            body = body if body.room > 40 else self._slide(title)
            body.caution(caution)
        for cut in keyed(section.notes, "size"):
            body.text(cut, 10, QUIET)
        return self._slide(title) if charted and body.room < _LEAST_FOR_A_CHART else body

    def _slide(self, title: str, size: float = 24) -> Column:
        shapes = self._file.slides.add_slide(self._layout).shapes
        shapes.title.text_frame.margin_left = 0
        write(shapes.title.text_frame, title[:70], size, ACCENT, True).alignment = PP_ALIGN.LEFT
        foot, number = Column(shapes, top=BOTTOM + 22), len(self._file.slides)
        if number > 1:
            foot.text(f"{number}  ·  {self._title}", 8, QUIET)
        if self._panel.simulated:
            Column(shapes, top=8).text(wording.SIMULATED, 11, "#9A5B00", bold=True)
        return Column(shapes)
