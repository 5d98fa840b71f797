"""The real server and Chromium, as the browser tests, benchmarks and screenshots drive them."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from fmqr_core.resources import ROOT

_QUIET = [
    *("--disable-background-networking", "--disable-component-update", "--disable-quic"),
    "--disable-gpu",  # an emulated one takes a quarter of the processor
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # no other host can be reached
]
_BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)

_SETTLED = """() => {
    const app = document.querySelector('[data-testid=stApp]');
    const busy = '[data-testid=stSkeleton], [data-stale=true], [data-testid=stProgress], '
        + '.fmqr-live:not([data-ready])';
    const charts = [...document.querySelectorAll('[data-testid=stPlotlyChart]')];
    const settled = app?.dataset.testScriptState === 'notRunning' && document.querySelector('h1')
        && ![...document.querySelectorAll(busy)].some(element => element.offsetParent)
        && charts.every(chart => !chart.offsetParent || chart.querySelector('.main-svg'));
    window.settledFor = settled ? (window.settledFor || 0) + 1 : 0;
    return window.settledFor > 5;
}"""


@dataclass(frozen=True)
class Server:
    """A running dashboard. `log` holds all that it has printed."""

    url: str
    process: psutil.Process
    log: Path


@contextmanager
def dashboard(
    command: Sequence[str] = (sys.executable, "-m", "fmqr_core.cli"),
    folder: Path = ROOT,
    flags: Sequence[str] = ("--no-browser", "--port={port}"),
    **environment: str,
) -> Iterator[Server]:
    """A fresh server on a free loopback port, with these variables added to its environment."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch) / "server.log"
        with log.open("wb") as output:
            process = psutil.Popen(
                [*command, *(flag.format(port=port) for flag in flags)],
                cwd=folder,
                env={"FMQR_KEEP_DIR": str(Path(scratch) / "kept"), **os.environ, **environment},
                stdout=output,
                stderr=subprocess.STDOUT,
            )
        try:
            while not _listening(port):
                if process.poll() is not None:
                    raise RuntimeError(f"The server did not start:\n{log.read_text('utf-8')}")
                time.sleep(0.02)
            yield Server(f"http://127.0.0.1:{port}", process, log)
        finally:
            with suppress(psutil.NoSuchProcess):
                for member in (*process.children(recursive=True), process):
                    member.kill()
            process.wait()


def chromium_path() -> str | None:
    """The browser that FMQR_BROWSER names, or else the first of its family that is there."""
    return os.environ.get("FMQR_BROWSER") or next(filter(None, map(shutil.which, _BROWSERS)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    """A headless browser."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()


def settle(page: Page, seconds: float = 240) -> None:
    """Wait until the script has run to its end, and every chart is drawn."""
    page.evaluate("window.settledFor = 0")
    page.wait_for_function(_SETTLED, polling=100, timeout=1000 * seconds)


def wait_for_all_stops(page: Page, seconds: float = 240) -> None:
    """Wait until the browser holds the answer at every stop of the page's sliders."""
    page.locator(".fmqr-live .unsolved").first.wait_for(state="detached", timeout=1000 * seconds)


def drag_slider(page: Page, share: float) -> None:
    """Drag the λ slider to this share of its length, and let go."""
    track = page.locator(".fmqr-live input[type=range]").first.bounding_box()
    assert track
    height = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + track["width"] / 2, height)
    page.mouse.down()
    page.mouse.move(track["x"] + share * track["width"], height)
    page.mouse.up()


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
