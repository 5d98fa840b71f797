"""The dashboard on `paper`, as Chromium sees it."""

import compileall
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from statistics import median
from time import perf_counter

from playwright.sync_api import Browser, Page

import fmqr_core as fq
from benchmarks.browser import Server, chromium, dashboard, settle, wait_for_all_stops
from benchmarks.figures import Figure
from benchmarks.release import released
from fmqr_core.resources import ROOT

_SHARES = (0.1, 0.4)  # of the slider's track: several factors, and one
_STARTS, _MOVES, _BROWSERS = 5, 6, 5
_FILLING_ROUNDS = 3  # of a change in every browser, after which the server's cache is full

# `window.redraw` gives the milliseconds from the next `event` until the frame is painted in which
# the `marks` of four `charts` have all changed.
_TIME_REDRAW = """({event, charts, marks}) => {
    const looks = () => [...document.querySelectorAll(charts)].slice(0, 4).map(chart =>
        [...chart.querySelectorAll(marks)].slice(-4).map(mark => mark.outerHTML).join());
    const before = looks();
    window.redraw = new Promise((resolve, reject) => addEventListener(event, ({timeStamp}) => {
        const check = () => {
            const now = looks();
            const done = now.length == 4 && now.every((look, at) => look && look != before[at]);
            requestAnimationFrame(done ? () => resolve(performance.now() - timeStamp) : check);
        };
        check();
        setTimeout(() => reject(new Error('Four charts did not change.')), 120000);
    }, {once: true, capture: true}));
}"""
_LIVE = {
    "event": "input",
    "charts": ".fmqr-live figure",
    "marks": ".handle, figure:not(:first-child) :is(.line, .point, .bar)",
}


def measure() -> Iterator[Figure]:
    """The first chart, the slider, and five browsers at once with the server's memory."""
    fq.load_dataset("paper")
    compileall.compile_dir(ROOT / "fmqr_core", quiet=1)
    with released() as release, chromium() as browser:
        yield from _first_chart(browser, release)
        with _server(ROOT) as server:
            yield from _slider(browser, server)
            yield from _five_browsers(browser, server)


def _server(folder: Path) -> AbstractContextManager[Server]:
    return dashboard(folder=folder, PYTHONPATH=str(folder))


def _page(browser: Browser) -> Page:
    return browser.new_page(viewport={"width": 1366, "height": 768})


def _lambda_page(browser: Browser, server: Server) -> Page:
    page = _page(browser)
    page.goto(f"{server.url}/lambda?data=paper")
    settle(page)
    wait_for_all_stops(page)
    return page


def _first_chart(browser: Browser, release: Path) -> Iterator[Figure]:
    turns = [[_cold_start(browser, folder) for folder in (ROOT, release)] for _ in range(_STARTS)]
    for place, start in enumerate(("starting the server", "opening a cold server")):
        ours, theirs = (median(one[place] for one in side) for side in zip(*turns, strict=True))
        yield Figure(f"From {start} to the first chart", ours, "s")
        yield Figure(
            f"From {start} to the first chart, over the release", ours / theirs, "times", 1
        )


def _cold_start(browser: Browser, folder: Path) -> tuple[float, float]:
    """Seconds to the first chart from the command, and from the browser's first request."""
    with _page(browser) as page:
        started = perf_counter()
        with _server(folder) as server:
            opened = perf_counter()
            page.goto(server.url, wait_until="commit")
            drawn = "document.querySelector('.scatterlayer path, .barlayer path')"
            page.wait_for_function(drawn, polling=50, timeout=120_000)
            return perf_counter() - started, perf_counter() - opened


def _slider(browser: Browser, server: Server) -> Iterator[Figure]:
    with _lambda_page(browser, server) as page:
        times = [_drag(page, share) for share in _SHARES * (_MOVES // 2)]
    yield Figure("From a drag of the slider to four redrawn charts", median(times), "ms")


def _drag(page: Page, share: float) -> float:
    """Milliseconds from a move of the held handle to the redraw. It is let go only after that."""
    track = page.locator(".fmqr-live input").bounding_box()
    assert track
    middle = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + 0.6 * track["width"], middle)
    page.mouse.down()
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    page.evaluate(_TIME_REDRAW, _LIVE)
    page.mouse.move(track["x"] + share * track["width"], middle)
    milliseconds = page.evaluate("window.redraw")
    page.mouse.up()
    settle(page)
    return milliseconds


def _five_browsers(browser: Browser, server: Server) -> Iterator[Figure]:
    with ExitStack() as stack:
        pages = [stack.enter_context(_lambda_page(browser, server)) for _ in range(_BROWSERS)]
        fifth, *others = pages
        fifth.goto(f"{server.url}/lambda?tau=0.4&intercept=true")  # a long path
        settle(fifth)
        busy = median(_drag(page, _SHARES[0]) for page in others)
        if not fifth.locator(".unsolved").count():
            raise RuntimeError("The fifth browser's path was solved before the others had moved.")
        yield Figure("The drag in four browsers while a fifth solves a long path", busy, "ms")
        yield from _memory(pages, server)


def _memory(pages: Sequence[Page], server: Server) -> Iterator[Figure]:
    """In each round all browsers ask at once for a tail probability not yet seen: new fits."""
    for page in pages:
        page.goto(f"{server.url}/factors?data=paper")
        settle(page)
    held, changes = [], 0
    for _ in range(3 * _FILLING_ROUNDS):
        asked = {page: f"{1 + (changes := changes + 1) / 100:g}" for page in pages}
        for page, tau in asked.items():
            page.get_by_role("spinbutton", name="Tail probability").fill(tau)
            page.keyboard.press("Enter")
        for page, tau in asked.items():
            page.get_by_text(f"(target {tau}%)").first.wait_for(timeout=240_000)
        held.append(server.process.memory_info().rss / 1e6)
    full, last = held[_FILLING_ROUNDS], held[-1]
    name = f"Server with five browsers after {changes} changes of settings"
    yield Figure(name, last, "MB")
    yield Figure(
        f"{name}, over that after {len(pages) * (_FILLING_ROUNDS + 1)}", last / full, "times"
    )
