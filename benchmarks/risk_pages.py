"""Back-test and a new As of date on `paper` with a cold cache, beside the release, in Chromium."""

from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

import numpy as np
from playwright.sync_api import Browser

from benchmarks.browser import chromium, dashboard, settle
from benchmarks.figures import Figure
from benchmarks.release import released
from fmqr_core.resources import ROOT

_TURNS = 2
# The work, its address, and the most that it may take of the release's time.
_WORKS = (
    ("Back-test", "backtest?data=paper", 0.5),
    ("Overview on a new As of date", "?data=paper&as-of=2009-06-30", 1),
    ("All firms on a new As of date", "ranking?data=paper&as-of=2009-07-31", 1),
)


def measure() -> Iterator[Figure]:
    """Seconds from opening each address until its last chart is drawn."""
    with released() as release, chromium() as browser:
        turns = [[_seconds(browser, folder) for folder in (ROOT, release)] for _ in range(_TURNS)]
    for (name, _, target), ours, theirs in zip(_WORKS, *np.median(turns, axis=0), strict=True):
        yield Figure(name, ours, "s")
        yield Figure(f"{name}, over the release", ours / theirs, "times", target)


def _seconds(browser: Browser, folder: Path) -> list[float]:
    with dashboard(folder=folder, PYTHONPATH=str(folder)) as server, browser.new_page() as page:
        page.goto(f"{server.url}/?data=paper&as-of=2000-06-30")  # the imports, and little work
        settle(page)
        times = []
        for _, address, _ in _WORKS:
            started = perf_counter()
            page.goto(f"{server.url}/{address}")
            settle(page)
            times.append(perf_counter() - started)
        return times
