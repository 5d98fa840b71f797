"""`analyse`, and all that its result reaches."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.factors.analyse import analyse
from fmqr_core.solver import exact


@pytest.fixture(scope="module")
def returns():
    returns = fq.load_dataset("demo").returns.iloc[1200:1700, :6].copy()
    returns.iloc[400:, 0] = np.nan
    return returns.set_axis(["Gone", "<b>B</b>", *"CDEF"], axis=1)


@pytest.fixture(scope="module")
def model(returns):
    return analyse(returns, tau=0.1)


def test_it_is_the_public_fit_under_the_labels_that_went_in(returns):
    model = analyse(returns, 0.9, intercept=True, multiple=0.3, eta=0.2, constant=1.5, seed=2)
    X, Y = fq.lagged_design(returns)
    lam = 0.3 * fq.pivotal_lambda(X, Y, 0.1, 2, intercept=True, eta=0.2, constant=1.5)
    for tail, tau in (("lower", 0.1), ("upper", 0.9)):
        fit = fq.fit(X, Y, tau, lam, intercept=True)
        expected = (
            pd.Series(fit.loadings[:, 0], Y.columns),
            pd.Series(fit.factors(X)[:, 0], Y.index),
        )
        for found, one in zip((model.loadings(1), model.factor(1)), expected, strict=True):
            pd.testing.assert_series_equal(found[tail], one, check_names=False)
    assert model.design.labels(Y.columns)[7] == ("<b>B</b>", "negative")


def test_it_prints_in_a_few_lines_and_keeps_text_as_text(model):
    text, notebook = model.summary(), model._repr_html_()
    leader = model.loadings()["lower"].drop("Gone").idxmax()
    assert len(repr(model).splitlines()) == 3 and len(text.splitlines()) < 16
    assert "6 firms, 500 days" in text and "solved exactly" in text and "firm's level" in text
    assert f"{leader} {model.loadings().loc[leader, 'lower']:.3f}" in text and "Gone" not in text
    assert "&lt;b&gt;B" in notebook and "<b>" not in notebook
    assert "NOT solved exactly" in repr(replace(model, upper=replace(model.upper, gap=0.1)))
    assert "(simulated)" in repr(replace(model, panel=replace(model.panel, simulated=True)))
    assert "place" not in model.at(300).summary()


def test_the_path_holds_each_stop_s_singular_values(model):
    path = model.path([0.3, 300, 1])
    assert list(path.index) == [300, 1, 0.3] and not path.loc[300].any()
    assert path.loc[1, ("lower", 1)] == model.lower.singular_values[0]
    assert list(path.loc[0.3, "upper"]) == list(model.at(0.3).upper.singular_values)


def test_intervals_held_out_test_and_windows_are_reached_and_labelled(model, returns, monkeypatch):
    monkeypatch.setattr("fmqr_core.factors.holdout.GRID", (1.0, 0.4))
    sure = model.intervals(resamples=20, tail="upper", workers=1)
    assert sure.table["loading"].equals(model.loadings()["upper"])
    assert sorted(sure.table["rank"].dropna()) == [1, 2, 3, 4, 5]
    assert sure.table.loc["Gone"].isna().tolist() == [True] * 3 + [False] * 3
    test = model.held_out()
    assert test.dates.equals(returns.index[375:]) and test.best() in test.errors.index
    windows = model.rolling(200, windows=2)
    assert list(windows.loadings.index) == list(returns.index[[199, -1]])
    assert all(len(repr(one).splitlines()) < 8 for one in (sure, test, windows))


def test_rows_need_no_dates_and_a_short_firm_is_noted(returns):
    numbered = returns.reset_index(drop=True).assign(New=pd.Series({499: 1.0}))
    model = analyse(numbered, 0.1)
    assert "New" in model.panel.notes[0] and "1 note" in model.summary()
    assert list(model.rolling(windows=1).loadings.index) == [499]


def test_a_fit_that_stops_short_warns(returns, monkeypatch):
    monkeypatch.setattr(exact, "MAX_ROUNDS", 1)
    with pytest.warns(fq.ConvergenceWarning):
        assert not analyse(returns, 0.1).converged


def test_bad_input_names_its_cause(returns, model):
    mistakes = {
        "no model 'best'": lambda: analyse(returns, model="best"),
        "tau must lie": lambda: analyse(returns, 5),
        "has no intercept": lambda: analyse(returns, model="published", intercept=True),
        "always has an intercept": lambda: analyse(returns, model="forecast", intercept=False),
        "No firm has the 20 returns": lambda: analyse(returns[:10]),
        "count from 1": lambda: model.loadings(0),
        "A tail is": lambda: model.found("left"),
        "21 to 500 rows": lambda: model.rolling(501),
    }
    for cause, mistake in mistakes.items():
        with pytest.raises(fq.InputError, match=cause):
            mistake()
