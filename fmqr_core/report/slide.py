"""One slide, filled from the top. Places and sizes are in points."""

import textwrap
from collections.abc import Sequence
from typing import Any

from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from fmqr_core.report import native
from fmqr_core.report.cells import Cells
from fmqr_core.report.drawing import INK, QUIET, TINT, clean, paint, write
from fmqr_core.views.section import Chart, Headline

WIDTH, HEIGHT, MARGIN, GAP = 960, 540, 40, 24
TOP, BOTTOM = 66, 500
ROW = 22

_AMBER = "#FFF6E3"
_PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"  # PowerPoint's "No Style, No Grid"


def height_of(text: str, size: float, width: float, bold: bool = False) -> float:
    """The room that `text` needs in a wide font. A slide cannot be measured before it is shown."""
    return 1.22 * size * len(textwrap.wrap(text, int(width / (size * (0.59 if bold else 0.53)))))


class Column:
    """A strip of a slide. Each piece goes under the last, at `top`."""

    def __init__(
        self, shapes: Any, left: float = MARGIN, width: float = WIDTH - 2 * MARGIN, top: float = TOP
    ) -> None:
        self._shapes, self._left, self.width, self.top = shapes, left, width, top

    @property
    def room(self) -> float:
        """The height that is left."""
        return BOTTOM - self.top

    def split(self, count: int, gap: float = GAP) -> list["Column"]:
        """So many strips side by side, from here down."""
        width = (self.width - gap * (count - 1)) / count
        lefts = (self._left + place * (width + gap) for place in range(count))
        return [Column(self._shapes, left, width, self.top) for left in lefts]

    def text(self, words: str, size: float, css: str = INK, bold: bool = False) -> None:
        """A paragraph, unless it is empty."""
        if words:
            height = height_of(words, size, self.width, bold)
            frame = self._shapes.add_textbox(*self._take(height, 5))
            write(_snug(frame.text_frame), words, size, css, bold)

    def caution(self, words: str) -> None:
        """A warning, on amber."""
        frame = self._card(height_of(f"Caution. {words}", 11, self.width - 16) + 6, _AMBER, 5)
        write(frame, f"Caution. {words}", 11)

    def headlines(self, figures: Sequence[Headline], size: float = 22) -> None:
        """A row of cards."""
        if not figures:
            return
        columns = self.split(len(figures), 8)
        width = columns[0].width - 16
        height = 8 + max(
            sum(
                height_of(*line, width) for line in [(f.label, 11), (f.value, size), (f.detail, 11)]
            )
            for f in figures
        )
        for column, figure in zip(columns, figures, strict=True):
            frame = column._card(height, TINT, 10)
            write(frame, figure.label, 11, QUIET)
            write(frame, figure.value, size, bold=True)
            write(frame, figure.detail, 11, QUIET)
        self.top = columns[0].top

    def chart(self, chart: Chart, source: str) -> None:
        """It takes all the room that is left. Its title is in it, and its source line under it."""
        caption = chart.caption
        under = height_of(caption, 10, self.width) + height_of(source, 8, self.width) + 12
        frame = native.add_chart(self._shapes, chart.figure, self._take(self.room + 20 - under, 0))
        frame.name = clean(chart.title)
        frame._element.find(".//{*}cNvPr").set("descr", clean(f"{chart.title}. {source}"))
        write(frame.chart.chart_title.text_frame, chart.title, 14, bold=True)
        self.text(caption, 10, QUIET)
        self.text(source, 8, QUIET)

    def table(self, cells: Cells, size: float = 12) -> None:
        """With a wide first column, for names."""
        lines = [cells.headings, *cells.rows]
        sizes = [
            max(len(line[place]) for line in [[""] * len(cells.right), *cells.rows]) + 2
            for place in range(len(cells.right))
        ]
        sizes = [min(max(one, 11), 30) for one in sizes]
        widths = [self.width * one / sum(sizes) for one in sizes]
        head = 6 + max(
            height_of(words, size, width - 8, bold=True)
            for words, width in zip(cells.headings, widths, strict=True)
        )
        box = self._take(head + ROW * len(cells.rows), 10)
        table = self._shapes.add_table(len(lines), len(widths), *box).table
        table._tbl.tblPr[0].text = _PLAIN_TABLE
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Pt(width)
        for index, (row, line) in enumerate(zip(table.rows, lines, strict=True)):
            row.height = Pt(ROW if index else head)
            for cell, words, right in zip(row.cells, line, cells.right, strict=True):
                cell.margin_top = cell.margin_bottom = Pt(1)
                cell.margin_left = cell.margin_right = Pt(4)
                cell.vertical_anchor = MSO_ANCHOR.MIDDLE
                short = words if len(words) <= 40 or not index else f"{words[:39]}…"
                paragraph = write(cell.text_frame, clean(short), size, bold=not index)
                paragraph.alignment = PP_ALIGN.RIGHT if right else PP_ALIGN.LEFT
                if index % 2 == 0:
                    paint(cell.fill, TINT)

    def _card(self, height: float, css: str, after: float) -> Any:
        card = self._shapes.add_shape(MSO_SHAPE.RECTANGLE, *self._take(height, after))
        card._element.remove(card._element.find("{*}style"))  # the theme's shadow and outline
        paint(card.fill, css)
        frame = _snug(card.text_frame)
        frame.margin_left = frame.margin_right = Pt(8)
        frame.vertical_anchor, frame.paragraphs[0].alignment = MSO_ANCHOR.MIDDLE, PP_ALIGN.LEFT
        return frame

    def _take(self, height: float, after: float) -> list[int]:
        box = [Pt(one) for one in (self._left, self.top, self.width, height)]
        self.top += height + after
        return [*box]


def _snug(frame: Any) -> Any:
    frame.word_wrap = True
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    return frame
