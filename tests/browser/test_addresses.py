"""Every address that a release offered still opens its content, under one row of eight pages."""

import pytest

PAGES = ["Overview", "Factors", "Firms", "Scenarios", "Portfolio", "Brief", "Data", "Evidence"]
SMALL = "data=demo&sector=Insurance&from=2018-01-01"

# Each released address and view, the page that holds it, and words that only that content has.
RELEASED = {
    "?": ("Overview", "Level of risk"),
    "data?view=Yahoo+Finance": ("Data", "Your own tickers"),
    "lambda?": ("Factors", "Penalty λ"),
    "lambda?view=Path": ("Factors", "Penalty λ"),
    "lambda?view=Play+the+path": ("Factors", "Penalty λ"),
    "lambda?view=Held-out+test": ("Factors", "the least"),
    "factors?factor=1": ("Factors", "Factor 1"),
    "exposure?view=Firms": ("Factors", "loading"),
    "exposure?view=Sectors+and+countries": ("Factors", "loading"),
    "exposure?view=How+sure+is+the+ranking%3F": ("Factors", "Resamples"),
    "exposure?view=Standard+measures": ("Firms", "ΔCoVaR"),
    "through-time?view=Tail+to+tail": ("Factors", "window"),
    "ranking?": ("Firms", "Horizon"),
    "ranking?view=Through+time": ("Firms", "Measure"),
    "ranking?view=The+system": ("Firms", "pillover"),
    "firm?level=5%25": ("Firms", "5% chance"),
    "compare?view=Factor+loadings": ("Firms", "Changes of rank"),
    "what-if?shock=market%3D-8": ("Scenarios", "8%"),
    "what-if?view=Who+spreads+damage": ("Scenarios", "bad day"),
    "what-if?view=Spillovers": ("Scenarios", "surprises"),
    "portfolio?confidence=95%25": ("Portfolio", "Value at risk"),
    "portfolio?view=Back-test": ("Portfolio", "GARCH"),
    "portfolio?view=Every+firm": ("Portfolio", "Value at risk"),
    "present?": ("Brief", "Who is most at risk"),
    "backtest?view=Ranking": ("Evidence", "Which order came true?"),
    "backtest?view=Stress": ("Evidence", "CoVaR"),
    "method?view=The+published+algorithm": ("Evidence", "Steps at each κ"),
    "simulation?": ("Evidence", "made-up firms"),
}


def test_every_released_address_opens_its_content(tab):
    wrong = {}
    for address, (page, words) in RELEASED.items():
        text = tab.open(f"{address}&{SMALL}").text
        title = tab.page.get_by_role("heading", level=1).inner_text()
        if title != page or words not in text or "cannot be used here" in text:
            wrong[address] = title, text[:600]
        assert "sector=Insurance" in tab.page.url
    assert not wrong


@pytest.mark.parametrize("width", [1366, 390])
def test_the_eight_pages_answer_and_fit_the_screen(tab, width):
    tab.page.set_viewport_size({"width": width, "height": 800})
    for page in PAGES:
        tab.open(f"{page.lower().removeprefix('overview')}?{SMALL}&model=common")
        assert tab.page.get_by_role("heading", level=1).inner_text() == page
        assert not tab.page.get_by_test_id("stAlertContentError").count(), tab.text
        main = tab.page.get_by_test_id("stMain")
        assert main.evaluate("main => main.scrollWidth <= main.clientWidth"), page
    if width > 1000:
        links = [tab.page.get_by_role("link", name=page, exact=True).first for page in PAGES]
        assert len({link.bounding_box()["y"] for link in links}) == 1


def test_a_page_reopens_on_its_last_part_and_back_returns_to_the_one_before(tab):
    tab.open(f"?{SMALL}").go_to("Firms", "One firm").go_to("Data").go_to("Firms")
    assert "/firm?" in tab.page.url
    tab.click("All firms", "radio").page.wait_for_url("**/ranking?**")
    tab.page.go_back()
    tab.page.get_by_role("combobox", name="History of").wait_for()
