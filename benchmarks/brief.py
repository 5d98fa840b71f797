"""The brief on screen, on `paper` with a cold cache, turn about with the release's."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

from playwright.sync_api import Browser

from benchmarks.browser import chromium, dashboard, settle
from benchmarks.figures import Figure
from benchmarks.release import released
from fmqr_core.resources import ROOT

_TURNS = 2


def measure() -> Iterator[Figure]:
    """Seconds from a click in the menu until every part and chart is there, back-tests included."""
    with released() as release, chromium() as browser:
        turns = [[_seconds(browser, folder) for folder in (ROOT, release)] for _ in range(_TURNS)]
    ours, theirs = map(median, zip(*turns, strict=True))
    yield Figure("Brief on screen", ours, "s")
    yield Figure("Brief on screen, over the release", ours / theirs, "times", 0.2)


def _seconds(browser: Browser, folder: Path) -> float:
    with dashboard(folder=folder, PYTHONPATH=str(folder)) as server, browser.new_page() as page:
        page.set_viewport_size({"width": 1366, "height": 768})
        page.goto(f"{server.url}/data?data=paper")  # the imports and the panel, but no fit
        settle(page)
        if folder != ROOT:
            page.get_by_text("Meeting").first.click()
        started = perf_counter()
        page.locator("a[href*='/present'], a[href*='/brief']").first.click()
        page.get_by_text("Who is most at risk").first.wait_for(timeout=240_000)
        settle(page)
        return perf_counter() - started
