"""The dashboard on `paper`, as Chromium sees it."""

import pickle
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

from playwright.sync_api import Browser, Page

import fmqr_core as fq
from benchmarks.browser import Server, chromium, dashboard, drag_slider, settle
from benchmarks.figures import Figure
from fmqr_core.factors.analysis import Analysis, along_path
from fmqr_core.factors.path import LambdaPath
from fmqr_core.factors.settings import Settings
from fmqr_core.views.factors import loading_charts as exposure
from fmqr_core.views.factors import path_charts as path
from fmqr_core.views.factors import series_charts as series

# Resolves with the milliseconds from the next release of the mouse until all charts are redrawn.
_TIME_REDRAW = """() => {
    const charts = () => [...document.querySelectorAll('.js-plotly-plot')];
    const looks = chart => chart.querySelector('.scatterlayer') && [
        ...chart.querySelectorAll('.scatterlayer path, .shapelayer path')
    ].slice(-4).map(path => path.getAttribute('transform') || path.getAttribute('d')).join();
    const before = charts().map(looks);
    window.redraw = new Promise(resolve => addEventListener('pointerup', () => {
        const start = performance.now();
        const check = () => {
            const now = charts().map(looks);
            const done = now.length == 4 && now.every((look, i) => look && look != before[i]);
            requestAnimationFrame(done ? () => resolve(performance.now() - start) : check);
        };
        check();
    }, {once: true, capture: true}));
}"""


def measure() -> list[Figure]:
    """The first chart, the slider, five browsers at once, and memory."""
    fq.load_dataset("paper")
    with chromium() as browser:
        figures = [_first_chart(browser)]
        with dashboard() as server:
            figures += _slider(browser, server) + _five_browsers(browser, server)
            return figures + _memory(browser, server)


def _opened(browser: Browser, address: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(address)
    settle(page)
    return page


def _first_chart(browser: Browser) -> Figure:
    times = []
    for _ in range(3):
        with dashboard() as server, browser.new_page() as page:
            start = perf_counter()
            page.goto(server.url, wait_until="commit")
            page.wait_for_function("document.querySelector('.scatterlayer path')", polling=50)
            times.append(perf_counter() - start)
    return Figure("From opening a cold server to the first chart", median(times), "s", 5)


def _slider(browser: Browser, server: Server) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        charts = Path(folder) / "charts.pickle"
        charts.write_bytes(pickle.dumps(_lambda_charts()))
        app = str(Path(__file__).with_name("bare_app.py"))
        command = sys.executable, "-m", "streamlit", "run", app
        flags = "--server.headless=true", "--server.port={port}"
        with (
            dashboard(command, flags=flags, FMQR_BARE_CHARTS=str(charts)) as bare_server,
            _opened(browser, bare_server.url) as bare,
            _opened(browser, f"{server.url}/lambda") as ours,
        ):
            pairs = [[_redraw(page, share) for page in (ours, bare)] for share in (0.1, 0.4) * 8]
    with_work, without = (median(times) for times in zip(*pairs, strict=True))
    name = "From releasing the slider to four redrawn charts"
    return [
        Figure(name, with_work, "ms"),
        Figure(
            f"{name}, over the same with nothing to compute", with_work / without, "times", 1.25
        ),
    ]


def _lambda_charts() -> dict[float, list[dict]]:
    panel, settings = fq.load_dataset("paper"), Settings()
    whole = LambdaPath(panel, settings)
    whole.complete()
    steps = path.near_lambda_star(along_path(Analysis.of(panel, settings, whole), whole), 1)
    return {
        at: [
            figure.to_dict()
            for figure in (
                path.singular_values(steps, at),
                path.count_and_breaches(steps, at),
                series.factor_history(step, with_vix=False, height=380),
                exposure.tail_to_tail(step.loadings()),
            )
        ]
        for step in steps
        for at in [step.settings.lam_multiple]
    }


def _redraw(page: Page, share: float) -> float:
    page.evaluate(_TIME_REDRAW)
    drag_slider(page, share)
    milliseconds = page.evaluate("window.redraw")
    settle(page)
    return milliseconds


def _five_browsers(browser: Browser, server: Server) -> list[Figure]:
    """Four browsers move their sliders in turn, before and while a fifth solves slow paths."""
    others = [_opened(browser, f"{server.url}/lambda") for _ in range(4)]
    calm = median(_redraw(page, share) for share in (0.1, 0.4) for page in others)
    busy = []
    with browser.new_page() as fifth:
        for seed, share in enumerate((0.1, 0.4)):
            fifth.goto(f"{server.url}/lambda?tau=0.4&intercept=true&seed={seed}")
            fifth.get_by_text("along the λ path").wait_for(timeout=120_000)
            for page in others:
                took = _redraw(page, share)
                busy += [took] * fifth.get_by_test_id("stProgress").count()  # only while it works
    for page in others:
        page.close()
    name = "The slider in four browsers while a fifth solves a long path, over the same without it"
    return [Figure(name, median(busy) / calm, "times")]


def _memory(browser: Browser, server: Server) -> list[Figure]:
    """Every change asks for a tail probability not yet seen, and so for new fits."""
    figures = []
    with _opened(browser, f"{server.url}/exposure?view=Sectors+and+countries") as page:
        tau = page.get_by_role("spinbutton", name="Tail probability")
        for change in range(1, 201):
            tau.fill(f"{1 + change / 100:g}")
            tau.press("Enter")
            page.get_by_text(f"(target {1 + change / 100:g}%)").first.wait_for()
            if change in (50, 100, 200):
                held = server.process.memory_info().rss / 1e6
                figures.append(Figure(f"Server after {change} changes of settings", held, "MB"))
    return figures
