"""The real server in Chromium: every page, and the frame that they share."""

import csv
import io
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

import fmqr_core as fq
from benchmarks.browser import dashboard, drag_slider
from fmqr_core.ui.menu import ENTRIES, PAGE_OF

# The fewest charts that a page shows on arrival, where that is not one.
CHARTS = {"overview": 2, "data": 0, "factors": 6, "backtest": 2, "method": 0, "factor-checks": 0}


@pytest.mark.parametrize("source", ["demo", "paper", "us20"])
def test_every_page_renders_by_deep_link_into_a_fresh_server(new_tab, real_data, source):
    if source != "demo":
        real_data(source)
    with dashboard() as fresh:
        tab = new_tab(fresh)
        for address in sorted(ENTRIES, key="factors".__ne__):  # the first visit is not to Overview
            page = ENTRIES[address]
            tab.open(f"{address.removeprefix('overview')}?data={source}")
            assert tab.page.get_by_role("heading", level=1).inner_text() == PAGE_OF[address]
            models = tab.page.get_by_role("combobox", name="Model", exact=True)
            assert models.count() == (page.settings == "model"), page.title
            drawn = tab.charts.count() + tab.page.locator(".fmqr-live figure").count()
            assert drawn >= CHARTS.get(address, 1), page.title
            for kind in ("Error", "Warning"):
                assert not tab.page.get_by_test_id(f"stAlertContent{kind}").count(), tab.text
            assert ("Simulated data" in tab.text) == (source == "demo" or address == "simulation")
        assert "Traceback" not in fresh.log.read_text("utf-8")


def test_a_link_reopens_its_view_in_a_fresh_browser(new_tab):
    tab = new_tab().open("factors?data=demo")
    tab.choose("Model", "Forecast model")
    tab.page.get_by_text("Dates and firms").click()
    tab.choose("Sectors", "Insurance")
    tab.page.keyboard.press("Escape")
    drag_slider(tab.page, 0)
    tab.page.wait_for_url("**multiple=0.1**")
    tab.settle().choose("Factor", "Factor 1")
    for setting in ("model=forecast", "sector=Insurance", "multiple=0.1", "factor=1"):
        assert setting in tab.page.url

    other = new_tab().open(tab.page.url.removeprefix(f"{tab.server.url}/"))
    assert other.text == tab.text
    charts = [one.page.locator(".fmqr-live figure").nth(2) for one in (tab, other)]
    assert charts[0].text_content() == charts[1].text_content()


def test_the_back_button_undoes_a_setting(tab):
    model = tab.open("factors?data=demo").page.get_by_role("combobox", name="Model", exact=True)
    before = tab.page.locator(".fmqr-live figure").nth(2).text_content()
    tab.choose("Model", "Forecast model")
    assert "model=forecast" in tab.page.url
    tab.page.go_back()
    expect(model).to_have_value("Paper's model", timeout=60_000)
    assert "model" not in tab.settle().page.url
    assert tab.page.locator(".fmqr-live figure").nth(2).text_content() == before


def test_a_change_of_page_is_one_step_back_even_if_its_settings_are_written_first(tab):
    page = tab.open("data?data=demo").page
    before = page.url
    page.get_by_role("heading", level=1).click()
    page.evaluate(
        "for (const url of ['?tau=0.05', 'firm?tau=0.05']) history.pushState({}, '', url)"
    )
    page.go_back()
    assert page.url == before


def test_the_date_follows_from_page_to_page_and_a_pinned_one_is_compared(tab):
    tab.open("?data=demo&as-of=2019-06-28")
    assert "As of 28 Jun 2019" in tab.text
    assert "As of 28 Jun 2019" in tab.go_to("Firms").text
    assert "as-of=2019-06-28" in tab.page.url
    tab.click("Pin as A").click("Latest")
    assert "As of 28 Jun 2019" not in tab.text
    tab.page.get_by_role("link", name="Compare with A").click()
    tab.page.get_by_text("From A (28 Jun 2019) to B").wait_for()
    assert "From A (28 Jun 2019)" in tab.open(tab.settle().page.url.rpartition("/")[2]).text


def test_nonsense_in_the_address_falls_back_with_a_notice(tab):
    tab.open("firm?data=demo&tau=7&model=![x](http://127.0.0.1:9/x)&sector=Mining&firm=Nobody")
    for nonsense in ("tau “7”", "model “![x](http://127.0.0.1:9/x)”", "“Mining”", "firm “Nobody”"):
        assert nonsense in tab.text
    assert "1% chance" in tab.text
    assert not tab.page.get_by_test_id("stAlert").locator("a, img").count()


def test_a_link_to_uploaded_data_asks_for_the_file(tab):
    assert "needs your own file" in tab.open("exposure?data=own&tau=0.05").text
    assert "tau=0.05" in tab.click("Go to Data", "link").page.url


def test_a_click_on_a_firm_leads_to_its_page(tab):
    demo = fq.load_dataset("demo")
    ranked = fq.rank_exposure(demo, intervals=False, horizon="day")["loss"].dropna()
    tab.open("?data=demo&horizon=day")
    tab.charts.first.locator(".trace.bars").last.locator(".point").nth(3).click(
        force=True, delay=100
    )
    tab.page.wait_for_url("**/firm?**")
    assert f"{ranked.nlargest(4).index[-1]} stands to lose" in tab.settle().text
    assert f"rank 4 of {len(ranked)}" in tab.text
    assert "Who stands to lose most" in tab.go_to("Overview").text


def test_the_ranking_downloads_and_a_chart_saves_as_a_slide(tab):
    tab.open("ranking?data=demo&as-of=2019-06-28")
    rows = list(csv.DictReader(io.StringIO(tab.download("CSV").decode("utf-8-sig"))))
    trading = fq.load_dataset("demo").as_of("2019-06-28").trading
    assert [int(row["Rank"]) for row in rows] == list(range(1, len(trading) + 1))

    def picture():
        tab.charts.first.hover()
        return tab.download("Download plot")

    assert int.from_bytes(picture()[16:20]) == 2880
    tab.page.get_by_text("Pictures").click()
    tab.page.get_by_text("SVG").click()
    tab.settle()
    words = " ".join(ElementTree.fromstring(picture()).itertext())
    for part in ("Who stands to lose most", "as of 28 Jun 2019", "Method:", "Simulated data"):
        assert part in words


def test_a_firm_that_has_gone_says_so(tab, real_data):
    real_data("us20")
    assert "no longer trades" in tab.open("firm?data=us20&firm=LEH").text


def test_without_the_files_the_app_opens_on_the_demo(new_tab, tmp_path):
    with dashboard(FMQR_DATA_DIR=str(tmp_path)) as fresh:
        tab = new_tab(fresh).open()
        assert "Simulated data" in tab.text
        assert "Open the paper's real data (4 MB download)" in tab.text
        assert "not on this computer yet" in tab.open("lambda?data=us20").text
    assert not list(tmp_path.iterdir())
