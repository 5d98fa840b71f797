from io import BytesIO

import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.solver.loss import hit_rate
from fmqr_core.units import ordinary

SMALL = "data=demo&country=Southland&sector=Banks&from=2021-01-01"


@pytest.fixture(scope="module")
def returns():
    chosen = fq.load_dataset("demo").select(sectors=["Banks"], countries=["Southland"])
    return chosen.returns.loc["2021":]


def table(tab):
    return pd.read_csv(BytesIO(tab.download("CSV")), index_col=0)


def at_risk(returns, weights):
    return f"{-ordinary(fq.forecast_tails(returns, 0.01, pd.Series(weights))).iloc[0, 0]:.2f}%"


def test_the_back_test_is_quick_on_arrival_and_adds_slow_models_on_request(tab):
    quick = table(tab.open(f"backtest?{SMALL}"))["Error"].dropna()
    assert len(quick) == len(tab.traces(0)) == 5
    assert quick.idxmin() in tab.page.get_by_role("heading", level=5).inner_text()

    tab.page.get_by_text("Add the slow models").click()
    tab.page.get_by_text("Published algorithm did not converge").wait_for()
    whole = table(tab.settle())["Error"].dropna()
    assert set(whole.index) - set(quick.index) == {"GJR-GARCH-t", "Published algorithm"}
    assert whole.idxmin() in tab.page.get_by_role("heading", level=5).inner_text()


def test_the_back_test_follows_the_tail_and_the_training_window(tab, returns):
    tab.open(f"backtest?{SMALL}&tau=0.05").click("Upper tail", "radio").click("Training")
    tab.page.get_by_role("spinbutton", name="Training days").fill("450")
    tab.page.get_by_role("spinbutton", name="Days between fits").fill("300")
    tab.page.get_by_text("Expanding window").click()
    tab.click("Apply").page.keyboard.press("Escape")

    forecasts = fq.walk_forward(returns, 0.95, start=450, window=None, step=300)
    breached = 1 - hit_rate(returns.iloc[450:], forecasts)
    assert "every 300 days on all earlier ones" in tab.text
    assert tab.metric("Breached") == f"{breached:.1%}"
    assert tab.traces(1)[0]["y"].mean() == pytest.approx(100 * breached, rel=1e-5)


def test_holdings_are_uploaded_retyped_and_back_tested(tab, returns):
    first, second = returns.columns[:2]
    tab.open(f"portfolio?{SMALL}").click("Your holdings", "radio")
    content = f"Firm;Betrag\n{first};3.000,00\n{second};-1.000,00".encode()
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": content}
    tab.page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(file)
    tab.page.get_by_text("of $2,000").first.wait_for()
    assert tab.settle().metric("Value at risk") == at_risk(returns, {first: 1.5, second: -0.5})

    tab.page.get_by_text("Pick, correct or upload your holdings").click()
    grid = tab.settle().page.get_by_test_id("stDataFrame").first
    cell = {"x": grid.bounding_box()["width"] * 0.42, "y": 88}
    for _ in range(20):  # the grid takes no click until it has noticed that it is in view
        grid.click(position=cell, delay=100)
        if tab.settle() and grid.locator("td[aria-selected=true]").count():
            break
    tab.page.keyboard.press("Enter")
    tab.page.locator(".gdg-input").fill("1000")
    tab.page.keyboard.press("Enter")
    tab.settle().click("Apply").page.get_by_text("of $4,000").first.wait_for()
    assert tab.settle().metric("Value at risk") == at_risk(returns, {first: 0.75, second: 0.25})

    tab.page.get_by_text("Pick, correct or upload your holdings").click()
    tab.click("Back-test", "tab").page.get_by_text("would have been breached").wait_for()
    assert [one["name"] for one in tab.settle().traces(1)][1:3] == ["GARCH", "Forecast model"]
    assert len(table(tab)) == 4
