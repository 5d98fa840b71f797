import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import QuantileRegressor
from sklearn.metrics import mean_pinball_loss
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.utils.estimator_checks import check_estimator

import fmqr_core as fq
from fmqr_core.estimator import FactorQuantileRegressor
from fmqr_core.resources import ROOT


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.random((400, 3)), pd.bdate_range("2020", periods=400), [*"abc"])
    return X, pd.DataFrame(rng.standard_normal((400, 6)) * X[["a"]].to_numpy() * 5, X.index)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
def test_it_passes_scikit_learn_s_checks():
    check_estimator(FactorQuantileRegressor())


def test_it_is_the_public_fit_and_scores_by_the_pinball_loss(data):
    X, Y = data
    model = FactorQuantileRegressor(0.1, multiple=0.5).fit(X, Y)
    fit = fq.fit(X, Y, 0.1, 0.5 * fq.pivotal_lambda(X, Y, 0.1, intercept=True), True)
    assert model.rank_ == fit.rank > 0 and model.coef_.shape == (6, 3)
    np.testing.assert_allclose(model.predict(X), fit.predict(X))
    assert model.score(X, Y) == pytest.approx(-mean_pinball_loss(Y, fit.predict(X), alpha=0.1))


def test_one_target_with_hardly_a_penalty_is_plain_quantile_regression(data):
    X, y = data[0], data[1][0]
    ours = FactorQuantileRegressor(0.2, lam=1e-4).fit(X, y)
    plain = QuantileRegressor(quantile=0.2, alpha=0).fit(X, y)
    assert ours.coef_ == pytest.approx(plain.coef_, abs=0.1)
    assert -ours.score(X, y) == pytest.approx(
        mean_pinball_loss(y, plain.predict(X), alpha=0.2), 1e-3
    )


def test_a_search_through_time_copes_with_holes_and_prefers_a_factor_to_none(data):
    X, Y = data[0], data[1].copy()
    Y.iloc[::5, 0] = Y.iloc[:150, 1] = Y.iloc[300:, 2] = np.nan
    grid = {"multiple": [100, 0.3]}
    search = GridSearchCV(
        FactorQuantileRegressor(0.1), grid, cv=TimeSeriesSplit(3), error_score="raise"
    ).fit(X, Y)
    assert search.best_params_ == {"multiple": 0.3} and search.predict(X).shape == Y.shape


def test_labels_are_not_ignored(data):
    X, Y = data
    model = FactorQuantileRegressor(0.1, lam=0.005)
    assert np.array_equal(model.fit(X[::-1], Y).coef_, model.fit(X, Y).coef_)
    assert model.score(X[::-1], Y) == model.score(X, Y)
    with pytest.raises(ValueError, match="same order"):
        model.predict(X.iloc[:, ::-1])
    with pytest.raises(fq.InputError, match="same dates"):
        model.fit(X[1:], Y[:-1])


def test_without_scikit_learn_the_study_runs_and_the_estimator_says_what_it_needs():
    script = """
import sys; sys.modules["sklearn"] = None
import numpy as np
from fmqr_core.study.covariates import fit_sparse_var
print(fit_sparse_var(np.random.default_rng(0).random((60, 2))).count)
import fmqr_core.estimator
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "2" and "fmqr[sklearn]" in done.stderr.splitlines()[-1]
