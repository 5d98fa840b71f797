"""The pages on `paper` with a cold cache, in Chromium, turn about with the last release's."""

from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

import numpy as np
from playwright.sync_api import Browser

from benchmarks.browser import chromium, dashboard, settle, wait_for_all_stops
from benchmarks.figures import Figure
from benchmarks.release import released
from fmqr_core.resources import ROOT

_TURNS = 3
# The work, its address, and the most that it may take of the release's time. A link without
# settings opens the named factors here, and the paper's model in the release.
_WORKS = (
    ("Brief", "present", 0.2),
    ("Back-test", "backtest", 0.5),
    ("Through time", "through-time", 0.5),
    ("Every stop of the slider", "lambda", 1),
    ("Overview on a new As of date", "?data=paper&as-of=2009-06-30", 1),
    ("Firms", "ranking", 1),
    ("Scenarios", "contagion", 1),
    ("Portfolio", "portfolio", 1),
)


def measure() -> Iterator[Figure]:
    """Seconds from asking for each page until its last chart is drawn."""
    with released() as release, chromium() as browser:
        for name, address, target in _WORKS:
            turns = [
                [_seconds(browser, folder, address) for folder in (ROOT, release)]
                for _ in range(_TURNS)
            ]
            ours, theirs = np.median(turns, axis=0)
            yield Figure(name, ours, "s")
            yield Figure(f"{name}, over the release", ours / theirs, "times", target)


def _seconds(browser: Browser, folder: Path, address: str) -> float:
    with dashboard(folder=folder, PYTHONPATH=str(folder)) as server, browser.new_page() as page:
        page.set_viewport_size({"width": 1366, "height": 768})
        page.goto(f"{server.url}/?data=demo")  # the imports and the browser's scripts
        settle(page)
        page.goto(f"{server.url}/data?data=paper")  # the panel, but no fit
        settle(page)
        started = perf_counter()
        page.goto(f"{server.url}/{address}")
        settle(page)
        if address == "lambda":
            wait_for_all_stops(page)
        return perf_counter() - started
