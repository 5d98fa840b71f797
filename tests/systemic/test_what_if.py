import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fmqr_core as fq
from fmqr_core.factors.models import MODELS
from fmqr_core.systemic.what_if import WhatIf


def fitted(returns, name, tau=0.05):
    model = MODELS[name]
    design, intercept = model.design(returns.to_numpy()), bool(model.intercept)
    lam = model.multiple * fq.pivotal_lambda(design.X, design.Y, tau, intercept=intercept)
    return WhatIf(returns, model, design, fq.fit(design.X, design.Y, tau, lam, intercept))


@pytest.fixture(params=["paper", "forecast"])
def stress(request, ragged):
    found = fitted(ragged, request.param)
    assert found.fit.rank
    return found


@pytest.mark.parametrize("name", ["paper", "forecast"])
def test_a_real_day_gives_the_back_tests_forecast_for_the_day_after(returns, name):
    forecasts = fq.walk_forward(returns, 0.05, name, start=300, window=None)
    fit, model = fitted(returns.iloc[:300], name).fit, MODELS[name]
    whole = WhatIf(returns, model, model.design(returns.to_numpy()), fit)
    replayed = whole.replay(returns.index[340]).quantiles
    assert_allclose(replayed["before"], forecasts.iloc[40])
    assert_allclose(replayed["after"], forecasts.iloc[41])

    # The same, with the day typed in as shocks by someone who never saw it.
    blind = returns.iloc[:341].copy()
    blind.iloc[-1] = 0.1
    typed = WhatIf(blind, model, model.design(blind.to_numpy()), fit).shock(returns.iloc[340])
    assert_allclose(typed.quantiles["after"], forecasts.iloc[41])


def test_the_papers_model_has_no_memory_so_a_repeated_day_is_the_real_one(returns):
    stress, day = fitted(returns, "paper"), returns.index[123]
    assert_allclose(stress.repeat(day).quantiles["after"], stress.replay(day).quantiles["after"])


def test_no_shock_changes_nothing(stress):
    scenario = stress.shock(pd.Series(dtype=float))
    assert_allclose(scenario.quantiles["after"], scenario.quantiles["before"])
    assert not scenario.causes.any(axis=None)


def test_the_shocked_firms_explain_the_whole_move_of_the_factor(stress):
    scenario = stress.shock(pd.Series({"Firm 0": -6.0, "Firm 4": -9.0}))
    assert scenario.causes.index[scenario.causes[1] != 0].tolist() == ["Firm 0", "Firm 4"]
    assert_allclose(scenario.causes.sum(), scenario.factors["after"] - scenario.factors["before"])


def test_a_failed_firm_has_no_forecast_today_but_has_one_in_its_time(stress):
    assert "Firm 2" not in stress.shock(pd.Series({"Firm 0": -6.0})).quantiles.index
    then = stress.replay(stress.returns.index[100]).quantiles.index
    assert "Firm 2" in then
    assert "Firm 1" not in then


def test_only_a_shock_outside_the_data_is_flagged(stress):
    wild = stress.shock(pd.Series(-500.0, stress.trading()))
    mild = stress.shock(pd.Series({"Firm 0": -1.0}))
    assert wild.unseen == tuple(stress.trading())
    assert (mild.unseen, mild.unseen_factor) == ((), False)
    extreme = np.abs(stress.fit.factors(stress.design.covariates)[:, 0]).argmax()
    real = stress.replay(stress.returns.index[extreme])
    assert (real.unseen, real.unseen_factor) == ((), False)


def test_falls_that_were_each_seen_may_together_be_outside_the_data(returns):
    scenario = fitted(returns, "paper").shock(returns.min())
    assert (scenario.unseen, scenario.unseen_factor) == ((), True)


@pytest.mark.parametrize("tau", [0.05, 0.95])
def test_the_damage_spread_is_that_of_shocking_each_firm_alone(stress, tau):
    returns = stress.returns.copy()
    returns.iloc[-1] = np.nan  # an ordinary day, to the models
    stress = fitted(returns, stress.model.name, tau)
    spread = stress.spread()
    assert (spread["fall"] < 0).all()
    for firm, fall, damage in spread.itertuples():
        others = stress.shock(pd.Series({firm: fall})).quantiles.drop(firm)
        change = (others["after"] - others["before"]).mean()
        assert damage == pytest.approx(-change if tau < 0.5 else change)


def test_a_date_without_a_row_replays_the_one_before(stress):
    assert stress.replay(pd.Timestamp("2015-03-08")).day == pd.Timestamp("2015-03-06")


@pytest.mark.parametrize("shocks", [{"Nobody": -5.0}, {"Firm 0": np.inf}])
def test_bad_shocks_are_refused(stress, shocks):
    with pytest.raises(fq.InputError, match="Each shock"):
        stress.shock(pd.Series(shocks))
