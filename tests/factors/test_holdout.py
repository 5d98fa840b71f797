import numpy as np
import pytest
from sklearn.metrics import mean_pinball_loss

from fmqr_core.errors import InputError
from fmqr_core.factors.holdout import CRITERIA, holdout_curves, split_in_time
from fmqr_core.solver.exact import fit
from fmqr_core.solver.fista import solve_fista
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.solvers import Published


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    X = rng.random((200, 30))
    return X, rng.standard_normal((200, 12)) * X[:, :3].sum(axis=1, keepdims=True)


@pytest.mark.parametrize("intercept", [False, True])
def test_the_errors_are_those_of_an_early_fit_on_the_later_rows(data, intercept):
    X, Y = data
    found = holdout_curves(split_in_time(X, Y), [0.1], [0.005], intercept).loc[0.005, 0.1]
    early = fit(X[:150], Y[:150], 0.1, 0.005, intercept)
    loss = mean_pinball_loss(Y[150:], early.predict(X[150:]), alpha=0.1)
    assert found.test_loss == pytest.approx(loss)
    assert found.penalised_error == pytest.approx(loss + 0.005 * np.linalg.norm(early.coef, "nuc"))
    assert found.test_hit_rate == np.mean(early.predict(X[150:]) > Y[150:])


def test_the_published_algorithm_can_be_tuned_too(data):
    X, Y = data
    found = holdout_curves(split_in_time(X, Y), [0.1], [0.01], published=Published(1e-2))
    early = solve_fista(Problem(X[:150], Y[:150], 0.1), 0.01, 1e-2)
    loss = mean_pinball_loss(Y[150:], early.predict(X[150:]), alpha=0.1)
    assert found.test_loss.item() == pytest.approx(loss)


def test_the_search_ends_after_both_minima(data):
    lams = list(0.1 * 0.7 ** np.arange(30))
    curves = holdout_curves(split_in_time(*data), [0.1, 0.9], lams)
    errors = curves.groupby("lambda")[list(CRITERIA)].sum()
    assert len(errors) < len(lams)
    assert errors.idxmin().between(errors.index[1], errors.index[-2]).all()


def test_a_firm_that_lists_too_late_is_left_out(data):
    X, Y = data
    Y[:145, 0] = Y[150:, 1] = np.nan
    split = split_in_time(X, Y)
    assert list(np.flatnonzero(~split.firms)) == [0]
    assert holdout_curves(split, [0.1], [0.01]).notna().all(axis=None)
    Y[150:] = np.nan
    with pytest.raises(InputError, match="held out"):
        split_in_time(X, Y)
