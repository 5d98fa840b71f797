import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from numpy.testing import assert_allclose
from scipy import stats

from fmqr_core.backtest import baselines
from fmqr_core.risk.state import RiskState, Window


def window_of(values):
    return Window(RiskState(pd.DataFrame(values)), first=50, start=300, stop=400)


@pytest.fixture
def window(returns):
    return window_of(returns)


def ewma_volatility(series, row):
    return np.sqrt(np.average(series[:row] ** 2, weights=0.94 ** np.arange(row)[::-1]))


def test_historical_simulation_is_the_quantile_of_the_last_250_rows(window):
    expected = [np.quantile(window.returns[t - 250 : t], 0.05, axis=0) for t in range(300, 400)]
    found = baselines.historical(window, [0.05])
    assert_allclose(found.quantiles[0], expected)
    assert_allclose(
        found.shortfalls[0, 0], np.sort(window.returns[50:300], axis=0)[:13].mean(axis=0)
    )


def test_ewma_and_filtered_simulation_follow_their_definitions(window):
    series = window.returns[:, 2]
    surprises = [series[row] / ewma_volatility(series, row) for row in range(50, 300)]
    scale = ewma_volatility(series, 340)
    normal, filtered = baselines.ewma(window, [0.01]), baselines.filtered(window, [0.01])
    assert normal.quantiles[0, 40, 2] == pytest.approx(-2.326348 * scale)
    assert filtered.quantiles[0, 40, 2] == pytest.approx(np.quantile(surprises, 0.01) * scale)
    assert normal.shortfalls[0, 40, 2] == pytest.approx(-2.665214 * scale)
    assert filtered.shortfalls[0, 40, 2] == pytest.approx(np.sort(surprises)[:3].mean() * scale)


def test_garch_agrees_with_the_forecast_of_arch_and_skips_holes(window):
    series = window.returns[:, :1].copy()
    series[[100, 320, 321]] = np.nan
    known = series[50:][~np.isnan(series[50:])]
    fit = arch_model(known, p=1, o=1, q=1, dist="t").fit(last_obs=249, disp="off")
    freedom, variance = fit.params["nu"], fit.forecast(start=248).variance.to_numpy()[:-1, 0]
    expected = fit.params["mu"] + stats.t.ppf(0.01, freedom) * np.sqrt(variance * (1 - 2 / freedom))
    found = baselines.garch(window_of(series), [0.01])
    assert_allclose(found.quantiles[0][~np.isnan(series[300:])], expected, rtol=2e-3)
    t, mean = stats.t(freedom), fit.params["mu"]
    deeper = t.expect(ub=t.ppf(0.01), conditional=True) / t.ppf(0.01)
    assert found.shortfalls[0, 0, 0] == pytest.approx(mean + deeper * (expected[0] - mean), 2e-3)


def test_a_garch_fit_that_fails_costs_only_that_firm(window):
    values = window.returns.copy()
    values[:, 1] = 0.5
    found = baselines.garch(window_of(values), [0.01])
    assert found.troubles == ((1, "could not be fitted"),)
    assert np.isnan(found.quantiles[0]).any(axis=0).tolist() == [False, True, *[False] * 4]
