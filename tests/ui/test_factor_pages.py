"""The Factors page without a browser, and what its slider is sent."""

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
def test_the_page_answers_at_the_edges_with_and_without_names(edge):
    panel, address, warning = EDGES[edge]
    for named in ({}, {"model": "common"}):
        visit = Visit("factors", panel, **address | named)
        [board] = visit.boards
        assert re.search("factors? moves?|No factor beyond", board["lead"])
        if not named:
            assert (warning in visit.said("warning")) if warning else not visit.said("warning")
        assert not visit.said("error")
        said = " ".join(map(visit.said, ("markdown", "caption", "metric")))
        assert not re.search(r"\b(nan|inf|proven|expos\w+)\b", said, re.IGNORECASE)


def test_no_factor_is_explained():
    visit = Visit("factors", made_up(3, 100), multiple="300")
    assert "No factor is left in the lower tails" in visit.boards[0]["lead"]


@pytest.mark.parametrize("model", ["paper", "common"])
def test_a_fit_that_did_not_converge_is_flagged(model, monkeypatch):
    monkeypatch.setattr(exact, "MAX_ROUNDS", 2)
    monkeypatch.setattr(work, "_results", {})
    visit = Visit("factors", made_up(6, 400), model=model, multiple="0.3")
    assert "did not converge" in visit.said("warning")


def test_a_new_visitor_gets_names_and_a_link_with_settings_the_papers_model_one_click_away():
    visit = Visit("factors", made_up(4, 300))
    assert visit.app.session_state["settings"].model == "paper"
    visit.app.query_params.clear()
    del visit.app.session_state["settings"]
    assert visit.run().app.session_state["settings"].model == "common"
    visit.app.button_group(key="model-switch").set_value("paper")
    assert visit.run().app.session_state["settings"].model == "paper"
    assert "model" not in visit.app.query_params


def test_what_is_lacking_is_said_and_held_out_buttons_move_the_slider():
    bare = Panel(made_up(3, 200).returns)
    assert "add a file of them on the Data page" in str(Visit("factors", bare).boards)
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
    assert [stop for stop, _ in moved.sliders[0]["sections"]] == [0.1]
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
        ("exposure", {"view": "Firms", "factor": "2"}, "Highest loadings: Factor 2"),
        ("exposure", {"view": "Sectors and countries"}, "By sector"),
        (
            "through-time",
            {"view": "Market value and leverage", "window": "1 year", "period": "Whole span"},
            "Factors and breaches over time",
        ),
    ],
)
def test_the_first_releases_links_open_the_same_charts(page, address, title):
    visit = Visit(page, made_up(4, 340), tau="0.2", multiple="0.02", **address)
    live = [chart["title"] for board in visit.boards for chart in board["charts"]]
    assert title in live or f"**{title}**" in visit.said("markdown")
    assert not visit.said("warning")
