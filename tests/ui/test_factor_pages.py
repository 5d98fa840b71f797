"""Lambda, Factors and Loadings without a browser, and what their slider is sent."""

import base64
import json
import re

import numpy as np
import pytest

from fmqr_core.factors.settings import MULTIPLES
from fmqr_core.panel.panel import Panel
from fmqr_core.solver import exact
from fmqr_core.ui import live, results, work
from fmqr_core.views import style
from fmqr_core.views.section import Chart, Section
from tests.samples import AWKWARD, made_up
from tests.ui.visit import Visit

PAGES = {"lambda": "drive|no factor beyond", "factors": "most extreme", "exposure": "loads? most"}


def with_holes():
    returns = made_up(5, 300).returns.copy()
    returns.iloc[:200, 0] = returns.iloc[150:, 1] = returns.iloc[10:, 2] = np.nan
    returns.iloc[:, 3] = 0.0
    return Panel(returns)


EDGES = {
    "one firm": (made_up(1, 400), {"tau": "0.05"}, "Turn on the intercept"),
    "25 rows": (made_up(3, 25), {}, "one day in 100 comes to each firm hardly ever"),
    "weekly": (Panel(made_up(3, 700).returns.resample("W").sum()), {}, "one week in 100"),
    "holes": (with_holes(), {"tau": "0.1"}, ""),
    "forecast": (made_up(4, 500), {"tau": "0.1", "model": "forecast", "multiple": "0.1"}, ""),
    "awkward names": (made_up(names=AWKWARD), {"tau": "0.1"}, ""),
}


@pytest.mark.parametrize("edge", EDGES)
def test_each_page_answers_at_the_edges(edge):
    panel, address, warning = EDGES[edge]
    for page, answer in PAGES.items():
        visit = Visit(page, panel, **address)
        [board] = visit.boards
        assert re.search(answer, board["lead"]), page
        assert (warning in visit.said("warning")) if warning else not visit.said("warning")
        assert not visit.said("error")
        said = " ".join(map(visit.said, ("markdown", "caption", "metric")))
        assert not re.search(r"\b(nan|inf|proven|expos\w+)\b", said, re.IGNORECASE)


@pytest.mark.parametrize("page", PAGES)
def test_no_factor_is_explained(page):
    visit = Visit(page, made_up(3, 100), multiple="300")
    assert "no factor is left in either tail" in visit.said("markdown")


@pytest.mark.parametrize("page", PAGES)
def test_a_fit_that_did_not_converge_is_flagged(page, monkeypatch):
    monkeypatch.setattr(exact, "MAX_ROUNDS", 2)
    monkeypatch.setattr(work, "_results", {})
    assert "did not converge" in Visit(page, made_up(6, 400)).said("warning")


def test_the_other_tabs_say_what_they_lack_and_held_out_buttons_move_the_slider():
    bare = Panel(made_up(3, 200).returns)
    assert "name no sectors" in Visit("exposure", bare, view="Sectors and countries").said("info")
    assert "there is no map" in Visit("exposure", bare).said("markdown")
    sure = Visit("exposure", bare, view="How sure is the ranking?", multiple="300")
    assert "no order to test" in sure.said("info")
    visit = Visit("lambda", bare, view="Held-out test", tau="0.1", multiple="2")
    button = visit.app.button(key="use-test_loss").click()
    best = button.label.removeprefix("Use ").split("λ")[0].replace("\\", "")
    assert visit.run().sliders[0]["value"] == float(best or 1)


def test_stops_are_offered_as_they_are_solved_and_a_move_among_them_solves_nothing(monkeypatch):
    panel = made_up(4, 200)
    visit = Visit("lambda", panel, tau="0.1")
    assert [stop["value"] for stop in visit.sliders[0]["stops"] if stop["solved"]] == [1]
    before, settings = visit.boards, visit.app.session_state["settings"]
    analysis = results.analysis_of(panel, settings)
    assert len(analysis.path()) == len(MULTIPLES)
    analysis.at(0.1).found("lower"), analysis.at(0.1).found("upper")

    monkeypatch.setattr(exact.Solver, "solve", None)
    moved = Visit("lambda", panel, tau="0.1", multiple="0.1")
    assert all(stop["solved"] for stop in moved.sliders[0]["stops"])
    assert moved.boards[0]["lead"].startswith("At 0.1 λ*")
    assert moved.boards != before
    assert moved.sliders[0]["version"] == visit.sliders[0]["version"]


def test_an_array_is_sent_once_and_unknown_numbers_as_null():
    x = np.arange(3.0)
    sections = {
        stop: Section("", charts=[Chart(style.figure([{"x": x, "y": [stop, np.nan, 0]}]), "")])
        for stop in (1, 2)
    }
    sent = live.encoded(sections)
    [(kind, text)] = sent["arrays"]
    np.testing.assert_array_equal(np.frombuffer(base64.b64decode(text), kind), x)
    trace = json.loads(sent["sections"][1][1])["charts"][0]["data"][0]
    assert (trace["x"], trace["y"]) == ({"pooled": 0}, [2, None, 0])


@pytest.mark.parametrize(
    ("page", "address", "title"),
    [
        ("lambda", {"view": "Path"}, "Strength of each factor"),
        ("lambda", {"view": "Play the path"}, "Strength of each factor"),
        ("factors", {"factor": "2"}, "Factor 2 over time"),
        ("exposure", {"view": "Firms", "factor": "2"}, "Highest loadings, factor 2"),
        ("exposure", {"view": "Sectors and countries"}, "By sector"),
        (
            "through-time",
            {"view": "Market value and leverage", "window": "1 year", "period": "Whole span"},
            "Market value and leverage",
        ),
    ],
)
def test_the_first_releases_links_open_the_same_charts(page, address, title):
    visit = Visit(page, made_up(4, 340), tau="0.2", multiple="0.02", **address)
    assert title in [chart["title"] for chart in visit.boards[0]["charts"]]
    assert not visit.said("warning")
