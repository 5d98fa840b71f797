from dataclasses import replace
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fmqr_core as fq
from fmqr_core.units import logged, ordinary
from fmqr_core.views import formats
from tests.linked import one_factor, ragged, with_accounts
from tests.samples import AWKWARD
from tests.ui.visit import Visit

PANEL = with_accounts(one_factor(400, 5))
VIEWS = ["Scenario", "Who spreads damage", "Spillovers"]


def table(visit, name="every-firm"):
    return pd.read_csv(BytesIO(visit.download(f"{name}.csv")), index_col=0)


def link(visit, name):
    return np.atleast_1d(visit.app.query_params.get(name, [])).tolist()


def test_on_arrival_the_largest_firm_falls_and_nothing_warns():
    visit = Visit("what-if", PANEL)
    assert table(visit)["Shock (%)"].dropna().index == [PANEL.latest["market_value"].idxmax()]
    assert not visit.said("warning")
    assert "no proof of cause" in visit.said("caption")
    labels = [metric.label for metric in visit.app.main.metric]
    assert {"Market value lost", "Capital shortfall after", "Portfolio"} <= set(labels)


@pytest.mark.parametrize(("tail", "tau"), [("lower", 0.05), ("upper", 0.95)])
def test_a_link_gives_pythons_figures_in_ordinary_percent(tail, tau):
    visit = Visit("what-if", PANEL, shock=["Firm 5=-30", "Firm 1=2"], **{"stress-multiple": "0.05"})
    if tail == "upper":
        visit.app.session_state["tail"] = tail
        visit.run()
    shocks = {"Firm 5": logged(-30), "Firm 1": logged(2)}
    found = ordinary(
        fq.stress_test(PANEL, shocks, tau, multiple=0.05)[["median", "quantile", "calm"]]
    )
    assert_allclose(
        table(visit).loc[found.index, ["Typical (%)", "Tail (%)", "Calm tail (%)"]], found
    )
    assert "beyond every earlier day: the largest fall of Firm 5" in visit.said("warning")


def test_a_changed_shock_goes_into_the_link_unless_it_is_a_total_loss():
    visit = Visit("what-if", PANEL, shock="Firm 5=-3")
    visit.app.main.number_input[0].set_value(-4.5)
    assert link(visit.run(), "shock") == ["Firm 5=-4.5"]
    visit.app.main.multiselect[0].select("Insurers")
    assert link(visit.run(), "shock") == ["Firm 5=-4.5", "Insurers=-10"]
    visit.app.main.number_input[0].set_value(-100)
    assert link(visit.run(), "shock") == ["Firm 5=-4.5", "Insurers=-10"]
    assert "a fall must be less than 100%" in visit.said("info") + visit.said("warning")


def test_a_saved_scenario_opens_again():
    visit = Visit("what-if", PANEL, shock="Firm 5=-3")
    visit.app.text_input(key="contagion-name").set_value("Mild")
    next(button for button in visit.app.main.button if button.label == "Save").click()
    visit.run().app.main.number_input[0].set_value(-6)
    visit.run().app.button(key="contagion-open-Mild").click()
    assert link(visit.run(), "shock") == ["Firm 5=-3"]


def test_a_replay_sets_what_happened_beside_the_prediction():
    visit = Visit("what-if", PANEL, shock="Firm 5=-3")
    visit.app.toggle(key="setting-replay").set_value(True)
    day, shown = PANEL.returns["Firm 5"][250:].idxmin(), table(visit.run()).drop("Firm 5")
    assert link(visit, "replay") == [f"{day:%Y-%m-%d}"]
    before = fq.stress_test(PANEL.returns[:day][:-1], {"Firm 5": PANEL.returns["Firm 5"][day]})
    assert_allclose(shown["Predicted tail (%)"], ordinary(before["quantile"][shown.index]))
    assert_allclose(shown["Actual (%)"], ordinary(PANEL.returns.loc[day, shown.index]))
    (held,) = (one for one in visit.app.main.metric if one.label == "Portfolio")
    assert held.value.replace("\\", "") == formats.percent(ordinary(PANEL.returns.loc[day]).mean())


def test_a_replay_after_the_as_of_date_says_so_and_offers_to_move_it():
    visit = Visit("what-if", PANEL, shock="Firm 5=-3", to="2002-03-01", replay="2002-03-04")
    assert "4 Mar 2002 lies after the As of date" in visit.said("info")
    assert not visit.app.main.metric
    visit.app.button(key="contagion-move").click()
    assert "On 4 Mar 2002 Firm 5" in visit.run().said("markdown")


@pytest.mark.parametrize(("name", "words"), [("Nobody", "Nobody"), ("Firm 3", "no longer trades")])
def test_a_link_to_an_unknown_or_dead_firm_says_so_and_keeps_the_controls(name, words):
    visit = Visit("what-if", ragged(PANEL), shock=f"{name}=-5")
    assert words in visit.said("error")
    assert visit.app.main.multiselect[0].value == [name]


def test_the_released_address_of_the_ranking_of_senders_still_opens():
    released = {"view": "Who spreads damage", "model": "forecast", "multiple": "0.5", "tau": "0.05"}
    visit, sends = Visit("what-if", PANEL, **released), fq.tail_network(PANEL).firms["sends"]
    assert "costs the others" in visit.said("markdown")
    shown = table(visit, "senders-and-receivers")
    assert_allclose(shown["Sends (%)"], -ordinary(-sends[shown.index]))
    assert all(one.index.is_monotonic_increasing for _, one in shown.groupby("Tier"))
    assert not visit.said("warning") + visit.said("info")


def test_the_spillover_tables_are_pythons():
    visit = Visit("what-if", PANEL, view="Spillovers")
    expected = fq.spillovers(np.log(PANEL.returns.abs() + 0.25))
    assert_allclose(table(visit, "spillover-table"), expected)
    assert_allclose(table(visit, "net-pairwise"), expected.T - expected, atol=1e-9)


def test_the_back_test_sets_the_stressed_tails_beside_covar():
    visit = Visit("backtest", PANEL, view="Stress")
    breached = table(visit, "the-methods")["Breached (%)"]
    assert f"filtered CoVaR's {breached['Filtered CoVaR']:.1f}%" in visit.said("markdown")
    assert "200 days" in Visit("backtest", one_factor(60), view="Stress").said("info")


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    ("panel", "why"),
    [
        (one_factor(60, 2), ""),
        (one_factor(60, 1), "two"),
        (ragged(one_factor(120, step="W", names=AWKWARD)), ""),
        (replace(PANEL, returns=PANEL.returns[:30]), "40 days"),
    ],
    ids=["two firms", "one firm", "ragged", "short"],
)
def test_the_edges_give_a_result_or_say_why_not(view, panel, why):
    visit = Visit("what-if", panel, view=view)
    assert not visit.said("error")
    assert why in visit.said("info") if why else visit.app.dataframe
    assert not {"nan", "nan%", "inf"} & set(visit.said("markdown").lower().split())
