"""The pages of drivers and of crises, and the same through the command and the report."""

from io import BytesIO

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.units import ordinary
from tests.ui.visit import Visit

PANEL = fq.load_dataset("demo").select(sectors=["Banks"], countries=["Midland"]).as_of("2018-06-29")
PART = ["demo", "--sector", "Banks", "--country", "Midland", "--as-of", "2018-06-29"]
SPREAD = "Demo credit spread"


def table(visit, name):
    return pd.read_csv(BytesIO(visit.download(f"{name}.csv")), index_col=0)


@pytest.mark.parametrize("view", ["Scenario", "Which drivers matter", "Record"])
def test_each_view_answers_on_arrival_or_says_that_there_are_no_drivers(view):
    visit = Visit("drivers", PANEL, view=view)
    assert visit.leads
    assert not visit.said("error")
    assert "no drivers" in Visit("drivers", fq.Panel(PANEL.returns), view=view).said("info")


def test_a_link_the_command_and_python_agree(fmqr):
    expected = fq.stress_test(PANEL, {SPREAD: -120.0}, horizon="month")["quantile"]
    visit = Visit("drivers", PANEL, shock=f"{SPREAD}=-120bp", over="month")
    shown = table(visit, "every-firm").loc[expected.index, "Tail (%)"]
    np.testing.assert_allclose(shown, ordinary(expected))
    assert "beyond every earlier month" in visit.said("warning")

    told = fmqr.json("stress", *PART, "--shock", f"{SPREAD}=-120bp", "--over", "month")
    assert {firm: row["quantile"] for firm, row in told["firms"].items()} == expected.to_dict()
    assert told["drivers"]["Demo volatility index"] < 0


def test_a_driver_is_picked_and_sized_in_its_own_unit():
    visit = Visit("drivers", PANEL)
    visit.app.multiselect(key="setting-names").set_value([SPREAD])
    visit.run().app.number_input(key=f"setting-size-{SPREAD}").set_value(-150.0)
    assert np.atleast_1d(visit.run().app.query_params["shock"]) == [f"{SPREAD}=-150bp"]


def test_a_crisis_is_replayed_on_the_page_and_by_the_command(fmqr):
    growth = np.exp(PANEL.returns["2017-03-01":"2018-02-28"].sum() / 100).mean()
    shown = table(Visit("crises", PANEL), "all-crises")
    assert shown["At the end (%)"].iloc[0] == pytest.approx(100 * (growth - 1))
    told = fmqr.json("stress", *PART, "--crisis", "2017")["past"]
    assert told["path"]["2018-02-28"] == pytest.approx(100 * np.log(growth))


def test_a_period_after_the_as_of_date_offers_to_move_that():
    visit = Visit("crises", PANEL, crisis="2017-03-01/2017-06-30", **{"as-of": "2017-04-28"})
    assert "after the last date in use, 2017-04-28" in visit.said("info")
    next(one for one in visit.app.main.button if one.label.startswith("Move As of")).click()
    assert "30 Jun 2017" in visit.run().leads[0]


def test_the_brief_holds_the_shock_and_the_crisis(tmp_path):
    asked = {"shocks": {SPREAD: 10.0}, "crisis": "2017", "brief": True}
    words = fq.write_report(PANEL, tmp_path / "brief.html", **asked).read_text("utf-8")
    assert f"{SPREAD} rises 10 bp" in words
    assert "bought at the start and held" in words


def test_a_saved_project_holds_only_the_chosen_firms():
    out = PANEL.returns.columns[0]
    project = fq.open_project(Visit("data", PANEL, exclude=out).download("project.fmqr"))
    assert list(project.panel.facts.history["equity"]) == list(PANEL.returns.columns[1:])
    assert "exclude" not in project.settings
