"""Portfolio and Back-test, without a browser."""

import re
from io import BytesIO

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.questions.backtest.findings import PERFECT
from fmqr_core.solver.loss import mean_check_loss
from fmqr_core.units import ordinary
from tests.samples import AWKWARD, made_up
from tests.ui.visit import Visit

PANEL = made_up(4)
VIEWS = [
    ("backtest", "Forecasts"),
    *(("portfolio", v) for v in ("Risk", "Reverse stress", "Trades", "Back-test", "Every firm")),
]


def ragged():
    returns = made_up(names=AWKWARD).returns
    returns.iloc[:200, 0], returns.iloc[100:, -1], returns.iloc[:, 2] = np.nan, np.nan, 0.0
    return fq.Panel(returns.set_axis(pd.date_range("2010-01-01", periods=300, freq="W")))


def table(visit, name):
    return pd.read_csv(BytesIO(visit.download(f"{name}.csv")), index_col=0)


def upload(visit, text):
    visit.app.main.file_uploader[0].clear().upload("mine.csv", text.encode())
    return visit.run()


@pytest.mark.parametrize(("page", "view"), VIEWS)
@pytest.mark.parametrize(
    ("panel", "tau"),
    [(made_up(2, 60), "0.002"), (made_up(1, 60), "0.5"), (ragged(), "0.05")],
    ids=["two firms", "one firm", "ragged"],
)
def test_the_edges_give_a_result(page, view, panel, tau):
    visit = Visit(page, panel, view=view, tau=tau)
    assert not visit.said("error")
    assert visit.app.dataframe
    said = " ".join(map(visit.said, ("markdown", "caption", "warning", "metric")))
    assert not re.search(r"\b(nan|inf|None)\b", said), said


def test_too_few_days_are_explained():
    thin = Visit("backtest", made_up(2, 60), tau="0.0001")
    assert "too few for the tests to say much" in thin.said("warning")
    assert "No clear winner" in thin.said("markdown")
    assert "at least 40 rows" in Visit("backtest", made_up(3, 30)).said("info")
    assert "at least 40 rows" in Visit("portfolio", made_up(3, 30), view="Back-test").said("info")


def test_the_back_test_scores_each_model_at_its_own_defaults():
    visit = Visit("backtest", PANEL, tau="0.05", multiple="0.5", intercept="true")
    models = table(visit, "all-models")
    for name, title in (("paper", "Paper's model"), ("forecast", "Forecast model")):
        forecasts = fq.walk_forward(PANEL, 0.05, name, start=150, window=150, step=30)
        expected = mean_check_loss(PANEL.returns.iloc[150:], forecasts, 0.05)
        assert models["Error"][title] == pytest.approx(expected)
    assert 80 < models["Dynamic quantile (%)"][PERFECT] < 100
    assert "Paper's model" not in table(visit, "expected-shortfall").index
    assert "loss" not in (visit.said("markdown") + " ".join(models)).lower()


@pytest.mark.parametrize(
    ("choice", "weights", "day"),
    [("equal", [3, 3, 3, 3], "2013-08-30"), ("value", [3, 5, 7, 9], "2013-10-25")],
)
def test_the_portfolio_has_the_figures_of_python_and_its_parts_add_up(choice, weights, day):
    visit = Visit("portfolio", PANEL, portfolio=choice, confidence="97.5%", **{"as-of": day})
    held = pd.Series(weights, PANEL.returns.columns) / sum(weights)
    parts, value = table(visit, "what-each-holding-adds").sum(), {"equal": 1e6, "value": 8000}
    figures = []
    for rows, span in ((1, ""), (10, ", 10 days")):
        losses = -ordinary(fq.forecast_tails(PANEL.as_of(day), 0.025, held, horizon=rows)).iloc[0]
        for title, loss in zip(("Value at risk", "Expected shortfall"), losses, strict=True):
            assert parts[f"{title}{span} (%)"] == pytest.approx(loss)
            assert parts[f"{title}{span} (money)"] == pytest.approx(loss / 100 * value[choice])
            figures.append(loss)
    shown = [float(one.rstrip("%")) for one in visit.said("metric").split()]
    assert shown == pytest.approx(figures, abs=0.05)
    assert f"after {pd.Timestamp(day):%d %b %Y}, this portfolio has a 2.5% chance" in visit.said(
        "markdown"
    )


def test_a_file_of_holdings_is_taken_and_a_bad_one_loses_nothing():
    visit = Visit("portfolio", PANEL, portfolio="own")
    assert "no holdings yet" in visit.said("info")
    upload(visit, "Firm,Weight\nFirm 4,90%\nFirm 1,-20%")
    weights = {"Firm 4": 90, "Firm 1": -20}
    assert table(visit, "what-each-holding-adds")["Weight (%)"].to_dict() == pytest.approx(weights)
    assert "sum to 70% and were not rescaled" in visit.said("caption")

    before = visit.said("metric")
    upload(visit, "Firm,Amount\nFirm 1,$5\nFirm 2,€7")
    assert "several currencies" in visit.said("error")
    assert visit.said("metric") == before

    upload(visit, "Firm,Amount\nFirm 1,5\nNobody,7")
    assert "“Nobody”" in visit.said("warning")
    assert not visit.said("metric")
    assert click(visit, "Back to the earlier holdings").said("metric") == before


def click(visit, label):
    next(one for one in visit.app.button if one.label == label).click()
    visit.run()
    return visit


def test_one_click_goes_on_with_the_covered_part_and_says_how_much_that_is():
    visit = Visit("portfolio", PANEL, portfolio="own")
    upload(visit, "Firm,Amount\nFirm 1,-10\nFirm 2,50\nNobody,40")
    parts = table(click(visit, "Go on with what is covered"), "what-each-holding-adds")
    assert parts["Weight (%)"].to_dict() == {"Firm 2": 62.5, "Firm 1": -12.5}
    assert parts["Side"]["Firm 1"] == "Short"
    assert "covers 60% of the portfolio" in visit.said("warning")


def test_firms_are_picked_from_a_list_and_a_trade_is_tried():
    visit = Visit("portfolio", PANEL, portfolio="own", view="Trades")
    visit.app.main.multiselect[0].set_value(["Firm 1", "Firm 3"])
    click(click(visit, "Apply"), "Add the trade")
    held = fq.Holdings({"Firm 1": 1, "Firm 3": 1})
    expected = -ordinary(fq.try_trades(PANEL, held, {"Firm 1": -0.05})).T.to_numpy().ravel()
    shown = [float(one.rstrip("%")) for one in visit.said("metric").split()]
    assert shown == pytest.approx(expected, abs=0.005)


def test_a_holding_with_a_short_history_is_called_rough():
    returns = PANEL.returns.copy()
    returns.iloc[:-20, 0] = np.nan
    assert "figures of Firm 1 are rough" in Visit("portfolio", fq.Panel(returns)).said("warning")
