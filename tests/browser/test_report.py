"""The Brief page's downloads, from an upload to the opened file."""

import re

from tests.samples import AWKWARD, Book, made_up

DRAWN = "[...document.querySelectorAll('.chart')].every(one => one.querySelector('.trace, .hm'))"


def opened(tab, content, folder):
    """The report in a page of its own, with all that the page asked for and complained of."""
    (path := folder / "report.html").write_bytes(content)
    page, asked, complaints = tab.page.context.new_page(), [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", complaints.append)
    # A request that the report's own policy blocks shows only here.
    page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    page.goto(path.as_uri())
    page.wait_for_function(f"() => {DRAWN}")
    assert (asked, complaints) == ([path.as_uri()], [])
    return page


def full_report(tab):
    tab.page.get_by_text("Full report").first.click()
    return tab.settle().download("Report")


def saved(page, chart, kind):
    """The picture that the chart's camera gives."""
    setting = "(chart, kind) => chart._context.toImageButtonOptions.format = kind"
    chart.locator(".chart").evaluate(setting, kind)
    with page.expect_download() as picture:
        chart.locator(".modebar-btn").first.click()
    return picture.value.path().read_bytes()


def sheets(page, paper):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format=paper)))


def assert_brief_fits_one_sheet(page):
    hidden = page.add_style_tag(content="section:not(#brief) { display: none }")
    assert [sheets(page, paper) for paper in ("A4", "Letter")] == [1, 1]
    hidden.evaluate("style => style.remove()")


def test_the_report_draws_answers_and_prints_with_no_request(tab, tmp_path):
    tab.open("brief?data=demo&from=2023-01-01&country=Midland&tau=0.05")
    brief = opened(tab, tab.download("Brief"), tmp_path)
    assert [sheets(brief, paper) for paper in ("A4", "Letter")] == [2, 2]
    page = opened(tab, full_report(tab), tmp_path)

    assert page.locator(".chart").count() >= 7
    assert "--country=Midland" in page.locator("pre").inner_text()
    assert (
        page.locator("[data-name=market-value-and-leverage]")
        .get_by_text("Simulated data")
        .is_visible()
    )

    chart = page.locator("[data-name=whose-moves-drive-the-lower-tail]")
    chart.scroll_into_view_if_needed()
    chart.locator(".point path").first.hover(force=True)
    chart.locator(".hovertext").get_by_text("Demo ").first.wait_for()
    assert saved(page, chart, "png").startswith(b"\x89PNG")
    picture = saved(page, chart, "svg").decode()
    for words in ("Whose moves drive", "Data: ", "Midland", ", as of ", "Method: multitask"):
        assert words in picture

    assert 8 <= sheets(page, "A4") <= 18
    assert_brief_fits_one_sheet(page)
    page.emulate_media(media="print")
    overflow = "element => element.scrollWidth > element.clientWidth + 1"
    assert not any(figure.evaluate(overflow) for figure in page.locator("figure").all())
    assert not tab.outside_requests


def test_names_with_html_or_formulas_stay_text(tab, tmp_path):
    prices = 100 + made_up(names=AWKWARD, rows=150).returns.cumsum() / 2
    prices.to_csv(path := tmp_path / "prices.csv")
    tab.open("data?data=own&tau=0.1").page.locator("input[type=file]").first.set_input_files(path)
    tab.page.get_by_text(f"{len(AWKWARD)} firms over").wait_for()
    report, book = full_report(tab.settle().go_to("Brief")), Book(tab.download("Workbook"))
    page = opened(tab, report, tmp_path)

    assert page.evaluate("window.broken") is None
    assert sorted(page.locator("#ranking tbody th").all_inner_texts()) == sorted(AWKWARD)
    assert "<b>Bold</b> & Sons" in page.locator("#firms .ytick").all_text_contents()
    assert page.locator("img, a").count() == 0
    assert_brief_fits_one_sheet(page)
    assert tab.download("Slides").startswith(b"PK")
    assert book.formulas_and_links == []
    assert sorted(book.table("Loadings").index) == sorted(AWKWARD)
