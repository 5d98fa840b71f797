from dataclasses import replace
from io import BytesIO

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.panel.facts import Facts
from fmqr_core.solver.loss import mean_check_loss
from tests.samples import AWKWARD, made_up
from tests.ui.visit import Visit

MEASURES, SPREAD = {"view": "Standard measures"}, {"view": "Who spreads damage"}
PAGES = [("backtest", {}), ("what-if", {}), ("what-if", SPREAD), ("exposure", MEASURES)]


def ragged():
    returns = made_up(names=AWKWARD).returns
    returns.iloc[:200, 0], returns.iloc[100:, -1], returns.iloc[:, 2] = np.nan, np.nan, 0.0
    return fq.Panel(returns.set_axis(pd.date_range("2010-01-01", periods=300, freq="W")))


def table(visit, name):
    return pd.read_csv(BytesIO(visit.download(f"{name}.csv")), index_col=0)


@pytest.mark.parametrize(("page", "view"), PAGES)
@pytest.mark.parametrize(
    ("panel", "address"),
    [
        (made_up(2, 60), {"tau": "0.002"}),
        (made_up(1, 60), {"tau": "0.5", "multiple": "300", "model": "forecast"}),
        (ragged(), {"model": "forecast", "tau": "0.05"}),
    ],
    ids=["two firms", "no factor", "ragged"],
)
def test_the_edges_give_a_result_or_say_why_not(page, view, panel, address):
    visit = Visit(page, panel, **view, **address)
    assert not visit.said("error")
    assert visit.app.dataframe or "No factor is left" in visit.said("info")
    assert not {"nan", "nan%", "inf"} & set(visit.said("markdown").lower().split())


def test_too_few_days_for_a_back_test_are_explained():
    assert "Use more data" in Visit("backtest", made_up(2, 60), tau="0.0001").said("error")
    assert "at least 40 rows" in Visit("backtest", made_up(3, 30)).said("error")


def test_the_back_test_takes_the_sidebars_penalty_for_its_model_alone():
    panel = made_up()
    usual, tuned = (
        table(Visit("backtest", panel, tau="0.05", **address), "all-models")["Loss"]
        for address in ({}, {"multiple": "0.5", "intercept": "true"})
    )
    forecasts = fq.walk_forward(panel.returns, 0.05, "paper", start=150, window=150, step=30)
    expected = mean_check_loss(panel.returns.iloc[150:], forecasts, 0.05)
    assert usual["Paper, solved exactly"] == pytest.approx(expected)
    assert tuned["Paper, solved exactly (0.5 λ*, intercept)"] != pytest.approx(expected)
    assert tuned["Forecast model"] == usual["Forecast model"]


def test_srisk_follows_the_crash_and_the_capital_ratio():
    panel = made_up()
    sheets = pd.DataFrame({"market_value": 100.0, "liabilities": 900.0}, panel.returns.columns)
    market = panel.returns["Firm 1"].rename("Index") / 1.5
    visit = Visit("exposure", replace(panel, facts=Facts(sheets), market=market), **MEASURES)
    assert table(visit, "loadings-and-standard-measures")["SRISK"]["Firm 1"] == pytest.approx(
        29.24226
    )

    crash, ratio = visit.app.main.number_input
    crash.set_value(75), ratio.set_value(10)
    firm = table(visit.run(), "loadings-and-standard-measures").loc["Firm 1"]
    assert firm[["LRMES (%)", "SRISK"]].tolist() == pytest.approx([87.5, 90 - 90 / 8])
    assert "Market: Index." in visit.said("caption")


def test_without_balance_sheets_or_an_index_the_measures_say_so():
    said = Visit("exposure", made_up(), **MEASURES).said("caption")
    assert "SRISK needs market values and balance sheets" in said
    assert "equally weighted average" in said
