"""Every page at the edges, without a browser."""

import re
from dataclasses import replace

import pytest

import fmqr_core as fq
from fmqr_core.ui import work
from fmqr_core.ui.menu import ENTRIES, PAGE_OF
from tests.ui.visit import Visit

PAGES = {address: page for address, page in ENTRIES.items() if page.settings != "none"}
VIEWS = [
    "factor-checks/Held-out test",
    "factor-checks/How sure is the ranking?",
    "ranking/Standard measures",
    "what-if/Who spreads damage",
    "method/The published algorithm",
]
DEMO = fq.load_dataset("demo")


def part(days=400, firms=6, change=lambda returns: returns):
    returns = change(DEMO.returns.iloc[600 : 600 + days, ::12].iloc[:, :firms].copy())
    return replace(DEMO, returns=returns, market=None)


def with_holes(returns):
    returns.iloc[:250, 0] = returns.iloc[150:, 1] = returns.iloc[10:, 2] = float("nan")
    returns.iloc[:, 3] = 0.0
    return returns


TWO_FIRMS, NO_ORDER = "needs at least two firms", "no factor, so there is no order to test"
SURE = "factor-checks/How sure is the ranking?"

# The panel, the address, and the places that have no answer, each with the reason that it gives.
EDGES = {
    "one firm": (
        part(firms=1),
        {},
        dict.fromkeys(("overview", "ranking", "firm", "compare"), TWO_FIRMS)
        | dict.fromkeys(("what-if", "what-if/Who spreads damage", "drivers"), "two must trade")
        | {"ranking/Standard measures": "need a market index or at least two firms"},
    ),
    "two firms": (part(firms=2), {}, {}),
    "sixty days": (
        part(days=60),
        {},
        {
            "compare": "A (31 Oct 2016) cannot be ranked. A ranking needs at least 60 days",
            "drivers": "a scenario needs 60",
        },
    ),
    "holes": (part(change=with_holes), {"model": "forecast"}, {SURE: NO_ORDER}),
    "monthly": (part(1900, 4, lambda returns: returns.resample("ME").sum()), {"tau": "0.2"}, {}),
    "no factor": (part(), {"multiple": "300", "intercept": "true"}, {SURE: NO_ORDER}),
    "thin tail": (part(), {"tau": "0.0001"}, {}),
    "median": (part(), {"tau": "0.5"}, {SURE: NO_ORDER}),
    "named": (part(), {"model": "common"}, {}),
    "published": (part(), {"model": "published"}, {}),
}


@pytest.mark.parametrize("edge", EDGES)
def test_every_page_has_something_to_say_at_the_edges(edge):
    panel, address, reasons = EDGES[edge]
    for place in (*PAGES, *VIEWS):
        page, _, view = place.partition("/")
        if panel.returns.equals(part().returns) and PAGES[page].settings == "data" and view:
            continue  # no setting of these edges reaches such a tab
        visit = Visit(page, panel, **address, **({"view": view} if view else {}))
        said = " ".join(map(visit.said, ("markdown", "caption", "info", "metric")))
        assert visit.app.title[0].value == PAGE_OF[page]
        assert not re.search(r"\b(nan|inf)\b", said, re.IGNORECASE), (place, said)
        assert not visit.said("error"), place
        assert "cannot be used here" not in visit.said("warning"), place
        if place in reasons:
            assert reasons[place] in visit.said("info"), place
        else:
            assert not visit.said("info"), place
            assert visit.leads or (place == SURE and visit.app.main.button), place


def test_a_filter_that_leaves_nothing_says_so_and_can_be_undone():
    visit = Visit("overview", part(), **{"from": "2030-01-01"})
    assert "no returns between those dates" in visit.said("error")
    next(button for button in visit.app.button if "Show all" in button.label).click()
    assert not visit.run().said("error")
    assert visit.app.metric


def test_the_cache_forgets_old_results_and_large_ones_sooner():
    for cells, kept in ((0, 96), (20_000_000, 3)):
        for number in range(200):
            work.cached((cells, number), object, cells)
        assert sum(work.peek((cells, number)) is not None for number in range(200)) == kept
