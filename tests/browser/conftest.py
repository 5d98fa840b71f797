import base64
import json

import numpy as np
import pytest

from benchmarks.browser import chromium, chromium_path, dashboard, settle


class Tab:
    """One user's browser. `page` is Playwright's."""

    def __init__(self, browser, server, **options):
        context = browser.new_context(viewport={"width": 1366, "height": 768}, **options)
        context.set_default_timeout(90_000)
        self.page, self.server, self.outside_requests = context.new_page(), server, []
        # The browser itself refuses them. A route could too, but would turn off its cache.
        context.on("request", self._note)

    def _note(self, request):
        if not request.url.startswith((self.server.url, "file:", "blob:", "data:")):
            self.outside_requests.append(request.url)

    def open(self, address=""):
        self.page.goto(f"{self.server.url}/{address}")
        return self.settle()

    def settle(self):
        """Wait for the page, and fail if it crashed or reached for another host."""
        settle(self.page)
        crashed = self.page.get_by_test_id("stException").count()
        assert not crashed, self.server.log.read_text("utf-8")[-4000:]
        assert not self.outside_requests
        return self

    def go_to(self, title, part=None):
        """Change page through the navigation bar, and then open one of its parts."""
        self.page.get_by_role("link", name=title).first.click()
        self.page.get_by_role("heading", name=title, level=1).wait_for()
        self.settle()
        return self.click(part, "radio") if part else self

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()
        return self.settle()

    def choose(self, label, option):
        """Pick an option of a select box."""
        box = self.page.get_by_role("combobox", name=label).first
        # A scroll shuts the list, so the box must be in view and at rest before it opens.
        box.scroll_into_view_if_needed()
        self.settle()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text().replace("\N{WORD JOINER}", "")

    def metric(self, label):
        card = self.page.get_by_test_id("stMetric").filter(has_text=label).first
        return card.get_by_test_id("stMetricValue").inner_text()

    @property
    def charts(self):
        return self.page.locator(".js-plotly-plot:visible")

    def traces(self, chart):
        """The traces that the browser holds for the chart of that number, with arrays decoded."""
        spec = self.charts.nth(chart).evaluate("chart => JSON.stringify(chart.data)")
        return json.loads(spec, object_hook=_decoded)

    def download(self, name):
        with self.page.expect_download() as waiting:
            self.page.get_by_role("button", name=name).first.click()
        return waiting.value.path().read_bytes()


def _decoded(item):
    if "bdata" in item:
        return np.frombuffer(base64.b64decode(item["bdata"]), item["dtype"])
    return item


@pytest.fixture(scope="session")
def browser():
    if not chromium_path():
        pytest.skip("needs Chromium or Chrome on the PATH, or named in FMQR_BROWSER")
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server(browser, private_cache):
    with dashboard() as running:
        yield running


@pytest.fixture
def new_tab(browser, server):
    """new_tab() is a browser that shares nothing with any other; it may take another server."""
    tabs = []

    def make(on=server, **options):
        tabs.append(Tab(browser, on, **options))
        return tabs[-1]

    yield make
    for tab in tabs:
        tab.page.context.close()


@pytest.fixture
def tab(new_tab):
    return new_tab()
