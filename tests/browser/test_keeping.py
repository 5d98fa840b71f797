"""What a browser keeps, who can see it, and how it is forgotten."""

import copy
import re
import time
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect

from benchmarks.browser import dashboard
from fmqr_core.panel.holdings import Holdings
from fmqr_core.sources.project import Project, open_project, project_bytes
from tests.samples import made_up

HOLDINGS = Holdings({"Firm 1": 7e5, "Firm 2": -2e5})
PROJECT = Project(made_up(4, 90), {"tau": ["0.1"]}, HOLDINGS, {"Run": ("Firm 1=-30",)})
PRICES = (100 + made_up(3, 61).returns.cumsum()).to_csv().encode()
ABSENT = "needs your own file"

# A socket that comes back without its session's id gets a new session, as after a long sleep.
SLEEPER = """window.WebSocket = class extends WebSocket {
    constructor(url, protocols) { super(url, protocols.slice(0, 2)); window.socket = this; }
}"""


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    return tmp_path_factory.mktemp("keeping") / "kept"


@pytest.fixture(scope="module")
def server(browser, private_cache, kept):
    with dashboard(FMQR_KEEP_DIR=str(kept)) as running:
        yield running


def shows(tab, words):
    tab.page.get_by_text(words).first.wait_for()
    return tab.settle()


def upload(tab, label, name, content, then):
    box = tab.page.get_by_test_id("stFileUploader").filter(has_text=label)
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    box.locator("input[type=file]").set_input_files(file)
    return shows(tab, then)


def with_project(tab):
    tab.open("data?data=demo&view=Project")
    return upload(tab, "A project replaces", "a.fmqr", project_bytes(PROJECT), "4 firms over")


def beside(tab):
    """A second tab of the same browser."""
    other = copy.copy(tab)
    other.page = tab.page.context.new_page()
    return other


def saved(tab):
    with tab.page.expect_download() as waiting:
        tab.page.get_by_test_id("stMain").get_by_role("button", name="Save project").click()
    return waiting.value.path().read_bytes()


def reaches(server, metric, expected):
    """Whether Streamlit's own count comes to `expected`. It renews some only every 5 seconds."""
    for _ in range(30):
        with urlopen(f"{server.url}/_stcore/metrics") as reply:
            counts = re.findall(rf'"{metric}".* (\d+)', reply.read().decode())
        if counts and sum(map(int, counts)) == expected:
            return True
        time.sleep(0.3)
    return False


def test_tabs_share_an_upload_and_forget_it_together_but_spare_another_browser(
    new_tab, server, kept
):
    """It counts all of the server's uploads, so it comes first."""
    neighbour = with_project(new_tab())
    others, others_bytes = set(kept.rglob("*")), len(project_bytes(PROJECT))
    first = new_tab().open("data?data=own")
    second = beside(first).open("data?data=own")
    upload(first, "Prices or returns", "mine.csv", PRICES, "3 firms over 60 days")
    shows(second.click("Project", "tab"), "3 firms over 60 days")
    assert set(kept.rglob("*")) > others
    assert reaches(server, "UploadedFileManager", others_bytes + len(PRICES))
    secret = first.page.evaluate("localStorage['fmqr-secret']")

    second.click("Forget my data").page.get_by_role("button", name="Forget them now").click()
    for tab in (second, first):
        assert "mine.csv" not in shows(tab, ABSENT).text
        expect(tab.page.get_by_text("3 firms")).to_have_count(0)
    assert set(kept.rglob("*")) == others
    assert reaches(server, "UploadedFileManager", others_bytes)
    assert first.page.evaluate("localStorage['fmqr-secret']") != secret

    upload(first, "Prices or returns", "again.csv", PRICES, "3 firms over 60 days").page.reload()
    shows(first, "3 firms over 60 days")
    neighbour.page.reload()
    assert open_project(saved(shows(neighbour, "4 firms over"))).holdings == HOLDINGS


def test_a_reload_and_a_sleep_lose_nothing_and_another_browser_sees_nothing(new_tab):
    tab = new_tab()
    tab.page.add_init_script(SLEEPER)
    with_project(tab).page.reload()
    assert saved(shows(tab, "4 firms over")) == project_bytes(PROJECT)

    tab.page.evaluate("window.asleep = socket; socket.close()")
    tab.page.wait_for_function("socket !== asleep && socket.readyState === 1")
    shows(tab.settle().click("Your files", "tab").click("Project", "tab"), "4 firms over")
    assert saved(tab) == project_bytes(PROJECT)
    assert reaches(tab.server, "reconnect", 0)

    secret = tab.page.evaluate("localStorage['fmqr-secret']")
    cookies = tab.page.context.cookies()
    assert len(secret) == 64
    assert secret not in tab.page.url + str(cookies)
    # Any other server on this computer is sent these cookies, so they must open nothing.
    stranger = new_tab()
    stranger.page.context.add_cookies(cookies)
    stranger.page.goto(tab.page.url)
    assert "4 firms" not in shows(stranger, ABSENT).text


def test_a_browser_that_blocks_storage_works_and_is_told(tab):
    tab.page.add_init_script(
        """const get = Storage.prototype.getItem;
        Storage.prototype.getItem = function (name) {
            if (name.startsWith("fmqr")) throw new DOMException("", "SecurityError");
            return get.call(this, name);
        }"""
    )
    assert "blocks local storage" in with_project(tab).text
