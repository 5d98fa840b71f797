from io import BytesIO

import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.solver.loss import hit_rate

SMALL = "data=demo&country=Southland&sector=Banks&from=2019-01-01"


@pytest.fixture(scope="module")
def returns():
    chosen = fq.load_dataset("demo").select(sectors=["Banks"], countries=["Southland"])
    return chosen.returns.loc["2019":]


def table(tab):
    return pd.read_csv(BytesIO(tab.download("CSV")), index_col=0)


def enter(tab, label, text):
    box = tab.page.get_by_role("spinbutton", name=label)
    box.fill(text)
    box.press("Enter")
    return tab.settle()


def test_the_back_test_is_quick_on_arrival_and_adds_slow_models_on_request(tab):
    quick = table(tab.open(f"backtest?{SMALL}"))
    assert len(quick) == len(tab.traces(0)) == 5
    assert f"{quick['Loss'].idxmin()} won" in tab.text

    tab.page.get_by_text("Add the slow models").click()
    tab.page.get_by_text("Published algorithm did not converge").wait_for()
    whole = table(tab.settle())
    assert set(whole.index) - set(quick.index) == {"GJR-GARCH-t", "Published algorithm"}
    assert f"{whole['Loss'].idxmin()} won" in tab.text


def test_the_back_test_follows_the_tail_and_the_training_window(tab, returns):
    tab.open(f"backtest?{SMALL}&tau=0.05").click("Upper tail", "radio").click("Training")
    tab.page.get_by_role("spinbutton", name="Training days").fill("900")
    tab.page.get_by_role("spinbutton", name="Days between fits").fill("300")
    tab.page.get_by_text("Expanding window").click()
    tab.click("Apply").page.keyboard.press("Escape")

    forecasts = fq.walk_forward(returns, 0.95, start=900, window=None, step=300)
    breached = 1 - hit_rate(returns.iloc[900:], forecasts)
    assert "every 300 days on all earlier ones" in tab.text
    assert tab.metric("Breached") == f"{breached:.1%}"
    assert tab.traces(1)[0]["y"].mean() == pytest.approx(100 * breached, rel=1e-5)


def test_a_larger_shock_deepens_the_tails_until_it_leaves_the_data(tab):
    first = table(tab.open(f"what-if?{SMALL}"))
    (firm,) = first["Shock (%)"].dropna().index
    assert "not causation" in tab.text
    assert [name for [name] in tab.traces(1)[0]["customdata"]] == [firm]

    wild = table(enter(tab, "today", "-90")).loc[first.index]
    assert wild["Before (%)"].equals(first["Before (%)"])
    assert (wild["After (%)"] < first["After (%)"]).all()
    assert f"no return so extreme is on record for {firm}" in tab.text

    tab.click("Who spreads damage", "tab")
    assert f"A fall of {table(tab)['Damage spread (% points)'].idxmax()} spreads" in tab.text
    assert table(tab.click("Scenario", "tab"))["Shock (%)"][firm] == -90
    assert table(tab.choose("Shock", "Sectors"))["Shock (%)"].eq(-10).all()


def test_replaying_the_worst_day_gives_the_fitted_quantiles_of_the_day_after(tab, returns):
    replayed = table(tab.open(f"what-if?{SMALL}").choose("Shock", "A past day"))
    X, Y = fq.lagged_design(returns)
    fit = fq.fit(X, Y, 0.01, fq.pivotal_lambda(X, Y, 0.01))
    row = returns.mean(axis="columns").argmin()
    after = replayed["After (%)"][returns.columns].to_numpy()
    assert after == pytest.approx(fit.predict(X.iloc[row])[0], rel=1e-3)
    assert "outside the data" not in tab.text


def test_the_standard_measures_stand_beside_the_loadings(tab):
    measures = table(tab.open(f"exposure?{SMALL}&view=Standard+measures"))
    assert (measures[["Loading", "ΔCoVaR (%)", "MES (%)", "LRMES (%)"]] > 0).all(axis=None)
    points = tab.choose("Set the loadings against", "SRISK").traces(1)[1]
    firms = [firm for [firm] in points["customdata"]]
    assert list(points["y"]) == measures["SRISK rank"][firms].tolist()
