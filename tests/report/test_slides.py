from dataclasses import replace
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from pptx import Presentation

import fmqr_core as fq
from fmqr_core.questions.factors import size_map
from fmqr_core.report import wording
from fmqr_core.report.brief import findings
from fmqr_core.report.slides import slides
from fmqr_core.views.section import Chart
from tests.samples import AWKWARD, Book


class Deck:
    """Slides, as they are read back: the `texts` of each, and the `charts` by title."""

    def __init__(self, contents):
        self.file = Presentation(BytesIO(slides(contents)))
        self.shapes = [shape for slide in self.file.slides for shape in slide.shapes]
        self.texts = [
            " ".join(shape.text_frame.text for shape in slide.shapes if shape.has_text_frame)
            for slide in self.file.slides
        ]
        self.charts = {one.name: one.chart for one in reversed(self.shapes) if one.has_chart}


@pytest.fixture(scope="module")
def deck(whole):
    return Deck(whole)


def test_the_brief_comes_first_and_everything_is_on_its_slide(whole, deck):
    titles = [slide.shapes.title.text for slide in deck.file.slides]
    before_the_detail = " ".join(
        deck.texts[: titles.index(next(iter(whole.detail.values())).title)]
    )
    assert all(words in before_the_detail for words in findings(whole)[:-1])
    assert findings(whole)[-1] in " ".join(deck.texts)
    for shape in deck.shapes:
        assert shape.left + shape.width <= deck.file.slide_width
        assert shape.top + shape.height <= deck.file.slide_height


def test_a_chart_holds_its_numbers_in_a_workbook_of_its_own(whole, deck):
    losses = 100 * (1 - np.exp(-fq.rank_exposure(whole.request.panel)["loss"] / 100))
    chart = deck.charts["Who stands to lose most"]
    firms, drawn = list(chart.plots[0].categories), chart.plots[0].series[1]
    sheet = Book(chart.part.chart_workbook.xlsx_part.blob).cells["Sheet1"]

    assert firms == list(losses.sort_values(ascending=False).index)
    assert drawn.name == "Bad-day loss"
    np.testing.assert_allclose(drawn.values, losses[firms], rtol=1e-5)
    assert [(row[0], row[2]) for row in sheet[1:]] == list(zip(firms, drawn.values, strict=True))
    assert chart.value_axis.minimum_scale == 0


def test_every_chart_has_its_title_date_data_and_method(whole, deck):
    charted = [
        (shape, text)
        for slide, text in zip(deck.file.slides, deck.texts, strict=True)
        for shape in slide.shapes
        if shape.has_chart
    ]
    panel = whole.request.panel
    assert len(charted) > 15
    for shape, text in charted:
        assert shape.chart.chart_title.text_frame.text == shape.name
        assert f"Data: {panel.name}, {wording.as_of(panel)}. Method: " in text


def test_a_firm_with_negative_equity_is_given_no_leverage_unmarked(whole):
    firms = {"market_value": [10, 200, 3000], "leverage": [5, np.inf, 20], "loading": [1, 2, 3.0]}
    placed, part = pd.DataFrame(firms, ["Firm 1", "Firm 2", "Firm 3"]), whole.parts["loadings"]
    chart = Chart(size_map.chart(placed, whole.request.panel, placed.index), "Map")
    part = replace(part, section=replace(part.section, charts=[chart]))
    deck = Deck(replace(whole, parts={**whole.parts, "loadings": part}))

    solvent, insolvent = deck.charts["Map"].plots[0].series
    assert solvent.values == (5, 20)
    assert insolvent.name.startswith("Negative equity")


def test_names_stay_text_in_charts_and_their_workbooks(awkward):
    deck = Deck(awkward)
    firms = deck.charts["The largest tails"].plots[0].categories
    assert {name for name in AWKWARD if len(name) <= 26} <= set(firms)
    assert "=2+2" in deck.texts[0]
    for chart in deck.charts.values():
        assert Book(chart.part.chart_workbook.xlsx_part.blob).formulas_and_links == []


def test_simulated_data_are_marked_on_every_slide(awkward):
    panel = replace(awkward.request.panel, simulated=True)
    deck = Deck(replace(awkward, request=replace(awkward.request, panel=panel)))
    assert all(wording.SIMULATED in text for text in deck.texts)
