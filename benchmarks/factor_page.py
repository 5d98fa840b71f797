"""The Factors page on `paper` with a cold cache, turn about with the release's, in Chromium."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

from playwright.sync_api import Browser

from benchmarks.browser import chromium, dashboard, settle, wait_for_all_stops
from benchmarks.figures import Figure
from benchmarks.release import released
from fmqr_core.resources import ROOT

_TURNS = 2
# The work, its address, and the most that it may take of the release's time. A link without
# settings opens the named factors here, and the paper's model in the release.
_WORKS = (("Every stop of the slider", "lambda", 1), ("Through time", "through-time", 0.5))


def measure() -> Iterator[Figure]:
    """Seconds from opening the address until its slider has charts, and for λ every stop."""
    with released() as release, chromium() as browser:
        for name, address, target in _WORKS:
            turns = [
                [_seconds(browser, folder, address) for folder in (ROOT, release)]
                for _ in range(_TURNS)
            ]
            ours, theirs = map(median, zip(*turns, strict=True))
            yield Figure(name, ours, "s")
            yield Figure(f"{name}, over the release", ours / theirs, "times", target)


def _seconds(browser: Browser, folder: Path, address: str) -> float:
    with dashboard(folder=folder, PYTHONPATH=str(folder)) as server, browser.new_page() as page:
        page.goto(f"{server.url}/data")  # the imports and the panel, but no fit
        settle(page)
        started = perf_counter()
        page.goto(f"{server.url}/{address}")
        page.locator(".fmqr-live[data-ready] figure").first.wait_for(timeout=240_000)
        if address == "lambda":
            wait_for_all_stops(page)
        return perf_counter() - started
