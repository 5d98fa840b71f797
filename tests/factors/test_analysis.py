import csv
import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.factors.analysis import Analysis, along_path
from fmqr_core.factors.path import LambdaPath
from fmqr_core.factors.settings import MULTIPLES, Settings
from fmqr_core.progress import Abandoned
from fmqr_core.solver import exact
from fmqr_core.tails import TAILS
from fmqr_core.views.export import to_csv

SETTINGS = Settings(tau=0.05)


@pytest.fixture(scope="module")
def panel():
    returns = fq.load_dataset("demo").returns.iloc[500:1100, :8].copy()
    returns.iloc[400:, 0] = np.nan
    return fq.Panel(returns)


@pytest.fixture
def solves(monkeypatch):
    calls, solve = [], exact.Solver.solve

    def counted(self, lam, **options):
        fit = solve(self, lam, **options)
        calls.append((self.problem.tau, lam))
        return fit

    monkeypatch.setattr(exact.Solver, "solve", counted)
    return calls


def test_an_analysis_is_the_public_fit_with_labels(panel):
    analysis, (X, Y) = Analysis.of(panel, SETTINGS), fq.lagged_design(panel.returns)
    for tail, tau in zip(TAILS, (0.05, 0.95), strict=True):
        fit = fq.fit(X, Y, tau, fq.pivotal_lambda(X, Y, tau))
        expected = pd.DataFrame(fit.predict(X), Y.index, Y.columns).where(Y.notna())
        pd.testing.assert_frame_equal(analysis.quantiles(tail), expected)
        assert analysis.breaches(tail).sum().sum() / Y.count().sum() == analysis.breach_rate(tail)


@pytest.mark.parametrize("model", ["paper", "forecast"])
def test_the_next_quantile_is_what_the_fit_gives_once_that_day_has_come(panel, model):
    settings = replace(SETTINGS, model=model)
    today = Analysis.of(fq.Panel(panel.returns[:-1]), settings)
    tomorrow = replace(today, panel=panel, solved=LambdaPath(panel, settings))
    expected = tomorrow.quantiles("lower").iloc[-1]
    np.testing.assert_allclose(today.next_quantiles("lower"), expected)


def test_no_stop_is_solved_twice_even_by_many_threads(panel, solves):
    path = LambdaPath(panel, SETTINGS)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: path.complete(), range(3)))
    for multiple in MULTIPLES:
        Analysis.of(panel, replace(SETTINGS, multiple=multiple), path)
    assert len(solves) == len(set(solves)) == 2 * len(MULTIPLES)

    steps = along_path(Analysis.of(panel, SETTINGS, path), path)
    assert all(step.converged for step in steps)
    assert steps[0].rank == 0 < steps[-1].rank


def test_abandoned_work_keeps_its_finished_fits(panel, solves):
    def give_up(share, activity):
        if len(solves) >= 5:
            raise Abandoned

    path = LambdaPath(panel, SETTINGS)
    with pytest.raises(Abandoned):
        path.lower.solve(MULTIPLES[::-1], give_up)
    assert len(solves) == 5
    path.complete()
    assert len(solves) == 2 * len(MULTIPLES)


def test_the_key_of_a_path_follows_the_data_but_not_the_slider(panel):
    key, changed = LambdaPath.key(panel, SETTINGS), panel.returns.copy()
    changed.iloc[300, 3] += 1e-9
    assert LambdaPath.key(fq.Panel(changed), SETTINGS) != key
    assert LambdaPath.key(fq.Panel(panel.returns), replace(SETTINGS, multiple=0.5)) == key


def test_a_csv_holds_no_formula_and_keeps_negative_numbers():
    table = pd.DataFrame({"=A1": [-1.5, 2], "text": ["@x", "ok"]}, pd.Index(["+1", "é"], name="-"))
    rows = list(csv.reader(io.StringIO(to_csv(table).decode("utf-8-sig"))))
    assert rows == [["'-", "'=A1", "text"], ["'+1", "-1.5", "'@x"], ["é", "2.0", "ok"]]
