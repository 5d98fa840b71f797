"""Every page at the edges, without a browser."""

import re
from dataclasses import replace

import pytest

import fmqr_core as fq
from fmqr_core.solver import exact
from fmqr_core.ui import work
from tests.ui.visit import Visit

WITH_A_FIT = ["overview", "lambda", "factors", "exposure", "firm"]
PAGES = [*WITH_A_FIT, "data", "through-time", "what-if", "backtest", "method"]
VIEWS = [
    ("lambda", "Play the path"),
    ("lambda", "Held-out test"),
    ("exposure", "Sectors and countries"),
    ("exposure", "Standard measures"),
    ("exposure", "How sure is the ranking?"),
    ("method", "The published algorithm"),
]
DEMO = fq.load_dataset("demo")


def part(days=400, firms=6, change=lambda returns: returns):
    returns = change(DEMO.returns.iloc[600 : 600 + days, ::12].iloc[:, :firms].copy())
    return replace(DEMO, returns=returns, market=None)


def with_holes(returns):
    returns.iloc[:250, 0] = returns.iloc[150:, 1] = returns.iloc[10:, 2] = float("nan")
    returns.iloc[:, 3] = 0.0
    return returns


EDGES = {
    "one firm": (part(firms=1), {}),
    "two firms": (part(firms=2), {}),
    "sixty days": (part(days=60), {}),
    "holes": (part(change=with_holes), {"model": "forecast"}),
    "monthly": (part(1900, 4, lambda returns: returns.resample("ME").sum()), {"tau": "0.2"}),
    "no factor": (part(), {"multiple": "300", "intercept": "true"}),
    "thin tail": (part(), {"tau": "0.0001"}),
    "median": (part(), {"tau": "0.5"}),
    "published": (part(), {"model": "published"}),
}


@pytest.mark.parametrize("edge", EDGES)
def test_every_page_has_something_to_say_at_the_edges(edge):
    panel, address = EDGES[edge]
    for page, view in [*((page, None) for page in PAGES), *VIEWS]:
        visit = Visit(page, panel, **address, **({"view": view} if view else {}))
        said = " ".join(map(visit.said, ("markdown", "caption", "info", "error", "metric")))
        assert visit.app.title[0].value.lower().replace("-", "").replace(" ", "") == page.replace(
            "-", ""
        )
        assert not re.search(r"\b(nan|inf)\b", said, re.IGNORECASE), (page, view, said)
        assert "#####" in said or visit.said("info") or visit.said("error"), (page, view)
        if page in WITH_A_FIT and view is None:
            assert not visit.said("error"), page


@pytest.mark.parametrize("page", WITH_A_FIT)
def test_no_factor_is_explained(page):
    assert "No factor is left" in Visit(page, part(), multiple="300").said("info")


@pytest.mark.parametrize("page", WITH_A_FIT)
def test_a_fit_that_did_not_converge_is_flagged(page, monkeypatch):
    monkeypatch.setattr(exact, "MAX_ROUNDS", 2)
    monkeypatch.setattr(work, "_results", {})
    assert "did not converge" in Visit(page, part()).said("warning")


def test_a_filter_that_leaves_nothing_says_so_and_can_be_undone():
    visit = Visit("overview", part(), **{"from": "2030-01-01"})
    assert "no returns between those dates" in visit.said("error")
    next(button for button in visit.app.button if "Show all" in button.label).click()
    assert not visit.run().said("error")
    assert visit.app.metric


def test_moving_the_slider_along_a_computed_path_solves_nothing(monkeypatch):
    visit = Visit("lambda", part(), tau="0.05")
    before = visit.app.get("plotly_chart")[2].proto.spec
    monkeypatch.setattr(exact.Solver, "solve", None)
    visit.app.select_slider[0].set_value(0.1)
    assert visit.run().app.get("plotly_chart")[2].proto.spec != before


def test_the_cache_forgets_old_results_and_large_ones_sooner():
    for cells, kept in ((0, 24), (20_000_000, 3)):
        for number in range(200):
            work.cached((cells, number), object, cells)
        assert sum(work.peek((cells, number)) is not None for number in range(200)) == kept
