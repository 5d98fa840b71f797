import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import mean_pinball_loss

import fmqr_core as fq
from fmqr_core.factors import holdout
from fmqr_core.factors.design import Design
from fmqr_core.factors.settings import Settings
from fmqr_core.solver.fista import solve_fista
from fmqr_core.solver.problem import Problem


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    X = rng.random((200, 30))
    return X, rng.standard_normal((200, 12)) * X[:, :3].sum(axis=1, keepdims=True)


@pytest.fixture
def one_stop(monkeypatch):
    monkeypatch.setattr(holdout, "GRID", (0.2,))


def held_out(X, Y, taus=(0.1,), **choices):
    panel = fq.Panel(pd.DataFrame(np.vstack([Y[:1], Y])))
    design = Design(np.vstack([X, X[:1]]), np.ones(panel.returns.shape), Y, ())
    return holdout.hold_out(panel, design, Settings(tau=0.1, **choices), taus)


@pytest.mark.parametrize("intercept", [False, True])
def test_the_errors_are_those_of_an_early_fit_on_the_later_rows(data, intercept, one_stop):
    X, Y = data
    test = held_out(X, Y, intercept=intercept)
    found = test.curves.loc[0.2, 0.1]
    lam = 0.2 * fq.pivotal_lambda(X[:150], Y[:150], 0.1, intercept=intercept)
    early = fq.fit(X[:150], Y[:150], 0.1, lam, intercept)
    loss = mean_pinball_loss(Y[150:], early.predict(X[150:]), alpha=0.1)
    assert early.rank and list(test.dates) == list(range(151, 201))
    assert found.test_loss == pytest.approx(loss)
    assert found.penalised_error == pytest.approx(loss + lam * np.linalg.norm(early.coef, "nuc"))
    assert found.test_hit_rate == np.mean(early.predict(X[150:]) > Y[150:])


def test_the_published_algorithm_can_be_tuned_too(data, one_stop):
    X, Y = data
    lam = 0.2 * fq.pivotal_lambda(X[:150], Y[:150], 0.1)
    early = solve_fista(Problem(X[:150], Y[:150], 0.1), lam)
    loss = mean_pinball_loss(Y[150:], early.predict(X[150:]), alpha=0.1)
    assert held_out(X, Y, model="published").curves.test_loss.item() == pytest.approx(loss)


def test_the_search_ends_after_both_minima(data):
    errors = held_out(*data, (0.1, 0.9)).errors
    assert len(errors) < len(holdout.GRID)
    assert errors.idxmin().between(errors.index[-2], errors.index[1]).all()


def test_a_firm_that_lists_too_late_is_left_out(data, one_stop):
    X, Y = data
    Y[:145, 0] = Y[150:, 1] = np.nan
    test = held_out(X, Y)
    assert list(test.left_out) == [0]
    assert test.curves.notna().all(axis=None)
    Y[150:] = np.nan
    with pytest.raises(fq.InputError, match="held out"):
        held_out(X, Y)
