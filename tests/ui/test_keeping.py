"""Tabs of one browser, and of others, over one folder of kept data."""

import os
import time
from dataclasses import replace
from datetime import date
from unittest.mock import Mock

import pytest
from streamlit.testing.v1 import AppTest

from fmqr_core.factors.settings import Settings
from fmqr_core.panel.holdings import Holdings
from fmqr_core.sources.files.upload import Upload
from fmqr_core.sources.project import Project, project_bytes
from fmqr_core.sources.yahoo import cache
from fmqr_core.ui import browser_store, keeping, project, reproduce, state, work
from tests.samples import made_up
from tests.ui.visit import Visit

ANN, BOB = "a" * 64, "b" * 64
PANEL, OTHER = made_up(3, 40), made_up(rows=40, names=["X", "Y"])
ORIGIN = state.Origin({"values": [Upload("../a b.csv", b"1,2")], "facts": []}, {"kind": "prices"})


@pytest.fixture(autouse=True)
def kept(monkeypatch, tmp_path):
    monkeypatch.setenv("FMQR_KEEP_DIR", str(tmp_path / "kept"))
    return tmp_path / "kept"


def script():
    import streamlit as st

    from fmqr_core.ui import keeping

    before, work, results = st.session_state["task"]
    before()
    keeping.restore()
    results.append(work())


class Tab:
    """tab(f, *arguments) is f's result in a run; `callback` comes first, as a widget's does."""

    def __init__(self, secret=ANN, **settings):
        self.app = AppTest.from_function(script, default_timeout=60)
        self.app.session_state["settings"] = Settings(**settings)
        if secret:
            self.app.session_state["keeping"] = {"secret": secret}
        self(state.settings)

    def __call__(self, function, *arguments, callback=lambda: None):
        self.app.session_state["task"] = callback, lambda: function(*arguments), (results := [])
        assert not self.app.run().exception, self.app.exception[0].stack_trace
        return results[0] if results else "stopped"

    def digest(self, source="own"):
        return getattr(self(state.panels).get(source), "full_digest", None)


def test_a_new_tab_has_everything_and_another_browser_nothing(kept):
    first = Tab()
    first(state.use_own_panel, PANEL, ORIGIN)
    first(state.edit_panel, edited := PANEL.with_market("Firm 1"))
    first(state.set_holdings, holdings := Holdings({"Firm 2": 0.1}, "shares", 5.0))
    first(state.set_scenarios, {"Run": ("Firm 2=-30",)})

    second, stranger = Tab(), Tab(BOB)
    assert second.digest() == edited.full_digest
    assert second(state.unedited).full_digest == PANEL.full_digest
    assert vars(second(state.own_origin)) == vars(ORIGIN)
    assert (second(state.holdings), second(state.scenarios)) == (holdings, {"Run": ("Firm 2=-30",)})
    assert second(state.take_notices) == []
    assert [stranger(f) for f in (state.panels, state.holdings, state.scenarios)] == [{}, None, {}]

    second(state.undo_edits)
    assert first.digest() == PANEL.full_digest
    paths = [kept, *kept.rglob("*")]
    assert not any(ANN in str(path) for path in paths)
    assert os.name == "nt" or not any(path.stat().st_mode & 0o077 for path in paths)


def test_an_edit_of_a_data_set_is_kept_and_can_be_undone_after_a_reload():
    first = Tab(source="demo")
    demo = state.load_dataset("demo")
    first(lambda: state.panels().update(demo=demo))
    first(state.edit_panel, replace(demo, returns=demo.returns.iloc[:30, :2]))

    second = Tab(source="demo")
    assert second(state.panels)["demo"].returns.shape == (30, 2)
    second(state.undo_edits)
    assert first.digest("demo") == second.digest("demo") == demo.full_digest
    assert Tab(source="demo")(state.panels) == {}


def test_stale_tabs_do_not_undo_each_other():
    left, right = Tab(), Tab()
    left(state.set_scenarios, {"Old": ("A=-1",), "Gone": ("A=-2",)})
    right(state.scenarios)
    left(state.set_scenarios, {"Old": ("A=-9",), "Left": ("A=-3",), "Gone": ("A=-2",)})
    left(state.use_own_panel, PANEL)
    left(state.set_holdings, Holdings({"Firm 1": 1.0}))

    def click():
        state.set_scenarios({"Old": ("A=-1",), "Right": ("A=-4",)})
        state.set_holdings(None)  # as it was, in this tab

    right(state.settings, callback=click)
    for tab in (left, right):
        assert tab(state.scenarios) == {"Old": ("A=-9",), "Left": ("A=-3",), "Right": ("A=-4",)}
        assert tab(state.holdings) == Holdings({"Firm 1": 1.0})
    right(state.use_own_panel, OTHER)
    assert left.digest() == OTHER.full_digest
    assert "changed in another tab" in left(state.take_notices)[0]


def test_what_came_before_the_secret_is_kept_once_it_arrives(kept):
    tab = Tab(None)
    tab(state.use_own_panel, PANEL)
    assert not kept.exists()
    tab.app.session_state["keeping"] = {"secret": ANN}
    assert tab.digest() == Tab().digest() == PANEL.full_digest


@pytest.mark.parametrize("secret", ["blocked", "../" * 21 + "x", 7])
def test_what_is_no_secret_opens_no_store(kept, secret):
    tab = Tab(secret)
    tab(state.use_own_panel, PANEL)
    assert (tab.digest(), kept.exists()) == (PANEL.full_digest, False)
    assert "a reload loses your data" in tab(keeping.whereabouts)


def test_forgetting_reaches_the_disk_every_tab_and_the_caches(kept):
    first, second, neighbour = Tab(), Tab(), Tab(BOB)
    first(work.cached, "public", lambda: 1)
    neighbour(state.use_own_panel, OTHER)
    others = set(kept.rglob("*"))
    first(state.use_own_panel, PANEL)
    first(state.note_tickers, ["^IDX"])
    second(work.cached, "private", lambda: 2)
    work.cached("of a download", lambda: 3)
    for key in ("^IDX", "KEPT"):
        cache.write("prices", key, {"closes": {}})

    def click():
        work.cached("under way", lambda: keeping.forget() or 4)

    assert first(state.panels, callback=click) == "stopped"
    assert second(state.panels, callback=lambda: state.use_own_panel(PANEL)) == "stopped"
    assert set(kept.rglob("*")) == others
    for tab in (first, second):
        assert tab.app.session_state["panels"] == {}
        assert "originals" not in tab.app.session_state
        assert tab.app.session_state["user_data"].items == {}
    assert [work.peek(key) for key in ("private", "of a download", "under way")] == [None] * 3
    assert work.peek("public") == 1
    assert [key for key in ("^IDX", "KEPT") if cache.read("prices", key)] == ["KEPT"]
    assert neighbour.digest() == OTHER.full_digest


def test_a_forgetting_that_fails_says_so(monkeypatch):
    tab = Tab()
    tab(state.use_own_panel, PANEL)
    monkeypatch.setattr(
        browser_store.shutil, "rmtree", Mock(side_effect=OSError(13, "Denied", "there"))
    )
    assert tab(state.take_notices, callback=keeping.forget) == [
        "Not all could be removed: Denied. Delete there."
    ]


@pytest.mark.parametrize(
    ("limit", "words"), [("_MOST_FOR_ONE", "One browser"), ("_MOST_FOR_ALL", "All browsers")]
)
def test_what_finds_no_room_is_used_and_said_not_to_be_kept(monkeypatch, limit, words):
    monkeypatch.setattr(browser_store, limit, 20_000)
    tab = Tab()
    tab(state.use_own_panel, PANEL)
    tab(state.use_own_panel, large := made_up(10, 300))
    [notice] = tab(state.take_notices)
    assert "a reload will lose it" in notice
    assert words in notice
    assert (tab.digest(), Tab().digest()) == (large.full_digest, PANEL.full_digest)


def test_a_folder_that_cannot_be_written_or_a_damaged_file_costs_only_a_notice(kept):
    kept.touch()
    (tab := Tab())(state.use_own_panel, PANEL)
    assert "could not be kept" in tab(state.take_notices)[0]
    assert tab.digest() == PANEL.full_digest

    kept.unlink()
    tab(state.use_own_panel, PANEL)
    tab(state.set_scenarios, {"Run": ("A=-1",)})
    [path] = kept.rglob("own.kept")
    path.write_bytes(path.read_bytes()[:500])
    later = Tab()
    assert "is damaged" in later(state.take_notices)[0]
    assert (later.digest(), list(later(state.scenarios))) == (None, ["Run"])


def test_a_store_goes_thirty_days_after_its_last_visit(kept):
    def age(days):
        for folder in kept.iterdir():
            os.utime(folder, (then := folder.stat().st_mtime - days * 86_400, then))

    for secret in (ANN, BOB):
        Tab(secret)(state.use_own_panel, PANEL)
    (kept / "not ours").mkdir()
    age(29)
    assert Tab().digest() == PANEL.full_digest
    age(2)
    assert (Tab().digest(), Tab(BOB).digest()) == (PANEL.full_digest, None)
    assert time.time() - (kept / "not ours").stat().st_mtime > 30 * 86_400


def test_a_links_filters_wait_for_their_data_but_other_data_clear_them():
    chosen = {"start": date(2012, 9, 10), "sectors": ("Banks",), "shocks": ("X=-9",)}
    linked = Tab(**chosen)
    for panel in (OTHER, PANEL):
        linked(state.use_own_panel, panel)
    assert linked(state.settings) == Settings(**chosen)

    later = Tab(**chosen)
    later(state.use_own_panel, PANEL.with_market("Firm 1"))
    assert later(state.settings) == Settings(**chosen)
    later(state.use_own_panel, OTHER)
    assert later(state.settings) == Settings()


def test_on_the_page_a_links_date_and_sector_outlast_prices_then_facts():
    visit = Visit("data", **{"from": "2012-09-10", "sector": "Banks"})
    prices = (100 + PANEL.returns.cumsum()).to_csv().encode()
    visit.app.file_uploader(key="upload-values").upload("prices.csv", prices)
    facts = b"Firm,Sector\nFirm 1,Banks\nFirm 2,Insurers\n"
    visit.run().app.file_uploader(key="upload-facts").upload("facts.csv", facts)
    session = visit.run().app.session_state

    assert session["panels"]["own"].firms.loc["Firm 1", "sector"] == "Banks"
    assert session["settings"] == Settings(start=date(2012, 9, 10), sectors=("Banks",))


def test_an_opened_project_brings_its_settings_and_loses_no_scenario():
    tab = Tab(source="demo", seed=3)
    tab(state.set_scenarios, {"Run": ("A=-1",), "Mine": ("A=-2",)})
    words = {"as-of": ["2012-10-01"], "tau": ["0.9"], "model": ["unheard of"]}
    tab(project.adopt, Project(PANEL, words, Holdings({"Firm 1": 1.0}), {"Run": ("B=-1",)}))

    assert tab(state.settings) == Settings(end=date(2012, 10, 1), tau=0.1)
    assert "“model”" in tab(state.take_notices)[0]
    assert Tab()(state.scenarios) == {
        "Run": ("B=-1",),
        "Mine": ("A=-2",),
        "Run (earlier)": ("A=-1",),
    }


def test_the_page_refuses_a_damaged_project_and_keeps_the_data_in_use():
    visit = Visit("data", PANEL, view="Project")
    visit.app.file_uploader(key="project-file").upload("a.fmqr", project_bytes(Project(OTHER))[:-9])
    assert "“a.fmqr”: The project is damaged" in visit.run().said("error")
    assert visit.app.session_state["panels"]["own"] is PANEL


def test_the_command_names_files_where_they_say_everything_and_else_a_project():
    def words():
        return tab(reproduce.command, "r.html", False).arguments[:-1]

    Tab()(state.use_own_panel, PANEL, ORIGIN)
    tab = Tab(tau=0.1)
    assert words() == ["../a b.csv", "--kind=prices", "--tau=0.1"]
    tab(state.set_holdings, Holdings({"Firm 1": 1.0}))
    assert words() == ["project.fmqr", "--tau=0.1"]


def test_holdings_stay_with_their_data_and_those_kept_without_it_still_open():
    tab, mine = Tab(), Holdings({"Firm 1": 1.0})
    tab(state.use_own_panel, PANEL)
    words = {"positions": [["Firm 2", 5.0]], "kind": "amounts", "value": None}
    tab(lambda: state.user_data().put("holdings", browser_store.Item(words=words)))
    later = Tab()
    assert later(state.holdings) == Holdings({"Firm 2": 5.0})

    later(state.set_holdings, mine)
    later(state.choose_source, "demo")
    assert later(state.holdings) is None
    assert Tab()(state.holdings) == mine
    later(state.use_own_panel, made_up(2, names=["Other", "Another"]))
    assert later(state.holdings) is None
