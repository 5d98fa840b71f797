from io import BytesIO

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from tests.samples import AWKWARD, made_up
from tests.ui.visit import Visit

PANEL = made_up(rows=400)


def table(visit):
    return pd.read_csv(BytesIO(visit.download("every-firm-in-a-and-in-b.csv")), index_col=0)


def ranks(values):
    return values.rank(ascending=False).to_dict()


def test_two_dates_give_each_date_s_own_ranking():
    visit = Visit("compare", PANEL, a="data=own&as-of=2013-03-01")
    rows = table(visit)
    assert rows["Rank in A"].to_dict() == ranks(fq.rank_exposure(PANEL.as_of("2013-03-01"))["loss"])
    assert rows["Rank in B"].to_dict() == ranks(fq.rank_exposure(PANEL)["loss"])
    assert rows["Places risen"].equals(rows["Rank in A"] - rows["Rank in B"])
    assert "From A (1 Mar 2013) to B (14 Mar 2014)" in visit.said("markdown")


def test_two_models_are_compared_by_their_loadings():
    visit = Visit("compare", PANEL, tau="0.05", a="data=own&tau=0.05&intercept=true&multiple=0.5")
    X, Y = fq.lagged_design(PANEL.returns)
    fit = fq.fit(X, Y, 0.05, 0.5 * fq.pivotal_lambda(X, Y, 0.05, intercept=True), intercept=True)
    loadings = table(visit)["A: Lower-tail loading"][PANEL.returns.columns]
    assert loadings.to_numpy() == pytest.approx(fit.loadings[:, 0], abs=0.01)
    assert "A (with an intercept, 0.5 λ*) to B (no intercept, λ*)" in visit.said("markdown")


def test_a_pin_goes_into_the_link_and_a_second_press_takes_it_out():
    visit = Visit("compare", made_up(names=AWKWARD), **{"as-of": "2013-08-01"})
    assert "until you pin a view" in visit.said("caption")
    for label, linked in (("Pin as A", True), ("Pinned as A", False)):
        next(button for button in visit.app.button if button.label == label).click()
        assert ("as-of=2013-08-01" in str(visit.run().app.query_params.get("a"))) == linked


def test_a_side_without_a_factor_and_a_senseless_pin_say_so():
    visit = Visit("compare", PANEL, a="data=own&multiple=300")
    assert "nothing to compare" in visit.said("markdown")
    assert "A: No factor is left" in visit.said("warning")
    assert "a “tau=7”" in Visit("compare", PANEL, a="tau=7").said("warning")


def test_value_at_risk_and_capital_are_each_date_s_own():
    demo, day = fq.load_dataset("demo").select(sectors=["Insurance"]), "2019-06-28"
    rows = table(Visit("compare", demo, a=f"data=own&as-of={day}", view="Value at risk"))
    risk = -100 * np.expm1(fq.forecast_tails(demo.as_of(day))["quantile"].dropna() / 100)
    found = rows["A: Value at risk, next day (%)"][risk.index]
    assert found.to_numpy() == pytest.approx(risk.to_numpy(), abs=0.01)

    visit = Visit("compare", demo, a="data=own&crash=20", view="Capital")
    srisk = fq.standard_measures(demo, crash=0.2)["srisk"].dropna()
    found = table(visit).filter(like="A: Capital").iloc[:, 0][srisk.index]
    assert found.to_numpy() == pytest.approx(srisk.to_numpy(), abs=1)
    assert "A (a 20% crash) to B (a 40% crash)" in visit.said("markdown")
