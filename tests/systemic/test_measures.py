import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import QuantileRegressor

import fmqr_core as fq
from fmqr_core.systemic import measures


@pytest.mark.parametrize(("slope", "unit"), [(0.7, 1), (-2, 100), (0, 0.01)])
def test_the_quantile_slope_is_that_of_the_linear_programme(slope, unit):
    rng = np.random.default_rng(0)
    x = rng.standard_t(3, 301)
    y = unit * (slope * x + rng.standard_t(3, 301))
    expected = QuantileRegressor(quantile=0.05, alpha=0).fit(x[:, None], y).coef_[0]
    assert measures.quantile_slope(x, y, 0.05) == pytest.approx(expected, rel=1e-5)


def test_delta_covar_under_normality_is_the_closed_form_as_a_positive_loss():
    firm, other = np.random.default_rng(0).normal(size=(2, 400_000))
    system = 0.02 * (0.6 * firm + 0.8 * other)
    assert measures.delta_covar(3 * firm, system) == pytest.approx(0.0197382, rel=0.01)


def test_mes_is_the_value_of_frds_with_a_loss_positive():
    rng = np.random.RandomState(0)
    firm, market = rng.normal(size=100), rng.normal(size=100)
    found = measures.mes(firm, market, np.quantile(market, 0.05))
    assert found == pytest.approx(-0.13494025343324562)


def test_lrmes_and_srisk_give_the_known_values():
    loss = measures.lrmes(pd.Series([1.5]))
    debt, equity = pd.Series([900.0]), pd.Series([100.0])
    assert loss[0] == pytest.approx(0.535242, abs=1e-6)
    assert measures.srisk(debt, equity, loss)[0] == pytest.approx(29.24226, abs=1e-5)
    surplus = measures.srisk(debt, equity, pd.Series([0.0974773]))
    assert surplus[0] == pytest.approx(-11.032088, abs=1e-5)


def test_the_market_is_the_index_or_else_the_average_firm(ragged):
    index = ragged["Firm 0"].rename("Index") / 2
    given, without = (measures.sensitivities(fq.Panel(ragged, market=m)) for m in (index, None))
    assert (given.index, without.index) == ("Index", None)
    assert given.firms.loc["Firm 0", "beta"] == pytest.approx(2)
    pairs = ragged.assign(market=ragged.mean(axis="columns"))[["market", "Firm 1"]].dropna()
    assert without.firms.loc["Firm 1", "beta"] == pytest.approx(np.polyfit(*pairs.T.values, 1)[0])
    assert (without.firms > 0).all(axis=None)


def test_a_firm_with_nothing_to_measure_has_no_figure(returns):
    brief = returns["Firm 0"].tail(5)
    firms = measures.sensitivities(fq.Panel(returns.assign(Frozen=0.0, Brief=brief))).firms
    assert firms.index[firms.isna().any(axis="columns")].tolist() == ["Frozen", "Brief"]
