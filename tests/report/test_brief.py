"""The brief holds what the user chose, within its size, with each weakness beside its figure."""

import re
from dataclasses import replace

import numpy as np
import pytest

import fmqr_core as fq
from fmqr_core.panel.filled import filled_days
from fmqr_core.report.brief import summary
from fmqr_core.report.contents import gather
from fmqr_core.report.document import html_report
from tests.report.test_document import first_page
from tests.report.test_slides import Deck
from tests.samples import Page, made_up

PANEL = made_up(6, 150)


@pytest.fixture(scope="module")
def chosen(whole):
    return gather(replace(whole.request, brief=True))


def test_it_invents_no_scenario_and_no_portfolio(tmp_path):
    brief, full = (
        Page(fq.write_report(PANEL, tmp_path / "a.html", brief=short).read_bytes()).text
        for short in (True, False)
    )
    assert not re.search("(?i)scenario|portfolio|equal weights", brief)
    assert "An example scenario" in full
    assert "An example portfolio" in full


def test_it_holds_those_that_were_chosen_and_one_total_shortfall(chosen):
    page = first_page(html_report(chosen))
    total = fq.standard_measures(chosen.request.panel)["srisk"].clip(lower=0).sum()

    assert "If Firm 6 falls 8%" in page.text
    assert "Your holdings" in page.text
    assert f"would lack ${total:,.0f}m" in page.text
    assert "shortfall after" not in page.text.lower()
    assert not chosen.detail


def test_its_slides_are_at_most_eight_however_many_points_it_has(chosen):
    point = chosen.parts["portfolio"]
    for count in range(4):
        keys = [f"more {number}" for number in range(count)]
        more = {key: replace(point, question=replace(point.question, key=key)) for key in keys}
        deck = Deck(contents := replace(chosen, parts={**chosen.parts, **more}))
        assert len(deck.texts) <= 8
        assert all(one.section.lead in " ".join(deck.texts) for one in summary(contents).points)
        assert all(one.top + one.height <= deck.file.slide_height for one in deck.shapes)


def test_a_tests_caution_stands_beside_the_figure_that_it_tested(chosen):
    test = chosen.parts["stress_test"]
    doubted = replace(test, section=replace(test.section, cautions=["It failed."]))
    points = summary(replace(chosen, parts={**chosen.parts, "stress_test": doubted})).points
    assert [one.question.key for one in points if "It failed." in one.section.cautions] == [
        "scenario"
    ]


def test_filled_in_prices_are_found_and_named_on_the_first_page(tmp_path):
    prices = 50 * np.exp(PANEL.returns.cumsum() / 100)
    prices.iloc[40] = (prices.iloc[39] + prices.iloc[41]) / 2
    prices.iloc[-1] = prices.iloc[-2]
    returns = 100 * np.log(prices.round(2)).diff().iloc[1:]
    page = first_page(fq.write_report(returns, tmp_path / "a.html", brief=True).read_bytes())

    assert list(returns.index[filled_days(returns)]) == list(prices.index[[40, -1]])
    assert not filled_days(PANEL.returns).any()
    assert "filled in the prices of 2 of these 149 days" in page.text
    assert "this date among them" in page.text


def test_a_part_that_does_not_exist_is_refused_with_those_that_do(tmp_path):
    with pytest.raises(fq.InputError, match=r"no part .rankings.*ranking, "):
        fq.write_report(PANEL, tmp_path / "a.html", brief=True, parts=["rankings"])
