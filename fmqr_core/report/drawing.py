"""What the slides and their charts share: colours, and text that stays text."""

import html
import re
from io import BytesIO
from typing import Any

import xlsxwriter
from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.util import Pt

INK, QUIET, ACCENT, RULE, TINT = "#1B2430", "#5B6572", "#0B7A75", "#DCE1E7", "#F4F6F8"

_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def colour(css: str) -> RGBColor:
    """Of "#rrggbb", or of "rgba(...)" as it looks on white."""
    if css.startswith("#"):
        return RGBColor.from_string(css[1:])
    *channels, opacity = map(float, re.findall(r"[\d.]+", css))
    return RGBColor(*(round(opacity * one + 255 * (1 - opacity)) for one in channels))


def paint(fill: Any, css: str) -> None:
    """Make `fill` solid."""
    fill.solid()
    fill.fore_color.rgb = colour(css)


def letter(font: Any, size: float, css: str = INK, bold: bool = False) -> None:
    """Set a font's `size` in points, its colour and its weight."""
    font.size, font.bold, font.color.rgb = Pt(size), bold, colour(css)


def write(frame: Any, text: str, size: float, css: str = INK, bold: bool = False) -> Any:
    """Add a paragraph to a text frame, and return it."""
    first = frame.paragraphs[0]
    paragraph = frame.add_paragraph() if first.runs else first
    run = paragraph.add_run()
    run.text = clean(text)
    letter(run.font, size, css, bold)
    return paragraph


def clean(text: str) -> str:
    """`text` with spaces for the characters that a slide cannot hold."""
    return _NOT_IN_XML.sub(" ", text)


def unescaped(text: object) -> str:
    """The text that `style.literal` was given."""
    return clean(html.unescape(str(text)))


class _TextAsText:
    """python-pptx would write a firm called "=1+1" into a chart's workbook as a formula."""

    _workbook_writer: Any

    @property
    def xlsx_blob(self) -> bytes:
        file = BytesIO()
        with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            sheet.add_write_handler(str, type(sheet).write_string)
            self._workbook_writer._populate_worksheet(book, sheet)
        return file.getvalue()


class CategoryData(_TextAsText, CategoryChartData):
    """The data of bars, or of lines over dates."""


class PointData(_TextAsText, XyChartData):
    """The data of a scatter plot."""
