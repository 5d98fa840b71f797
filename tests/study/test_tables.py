from dataclasses import replace

import numpy as np
import pytest

from fmqr_core.errors import InputError
from fmqr_core.solver.exact import fit
from fmqr_core.sources.datasets.catalogue import load_dataset
from fmqr_core.study import tables
from fmqr_core.study.covariates import SparseVar, Uniforms
from fmqr_core.study.coverage import coverage, hidden_volatility
from fmqr_core.study.empirical import empirical
from fmqr_core.study.plan import GRID, Plan
from fmqr_core.study.runner import Runner

SMALL = Plan(Uniforms(10), rows=300, firms=20, taus=(0.2,))
VAR = Plan(SparseVar(0.5 * np.eye(6), np.eye(6)), rows=200, firms=8)


@pytest.fixture(scope="module")
def thrice(tmp_path_factory):
    return Runner(3, workers=1, folder=tmp_path_factory.mktemp("kept"))


def test_lambda_star_and_one_error_are_the_paper_s_at_its_full_size():
    case = Plan(taus=(0.2,)).error_cases()[0]
    assert case.lam_star == pytest.approx(0.0189, rel=0.02)
    _, found = next(case.fits(0))
    assert found.converged
    assert np.linalg.norm(found.coef - case.model.coef(0.2)) == pytest.approx(34.302, rel=0.15)


def test_the_error_table_averages_plain_fits(thrice):
    table, case = tables.errors(SMALL, thrice), SMALL.error_cases()[0]
    fits = [fit(*case.model.sample(300, number), 0.2, case.lam_star) for number in range(3)]
    errors = [np.linalg.norm(found.coef - case.model.coef(0.2)) for found in fits]
    assert table.error[0] == pytest.approx(np.mean(errors))
    assert table.error_sd[0] == pytest.approx(np.std(errors, ddof=1))
    # The exact estimator scales with the returns, and the oracle shrinks less.
    assert table.error[2] == pytest.approx(2 * table.error[0], rel=0.01)
    assert (table.oracle_error < table.error).all()


def test_the_published_algorithm_changes_the_errors_but_not_the_oracle(thrice):
    exact = tables.errors(SMALL, thrice)
    rough = tables.errors(replace(SMALL, published=True, steps=3), thrice)
    assert rough.oracle_error.equals(exact.oracle_error)
    assert (rough.error > 1.5 * exact.error).all() and not rough.converged.any()


def test_each_rule_takes_the_minimum_of_its_curve(thrice, monkeypatch):
    monkeypatch.setattr("fmqr_core.study.plan.GRID", GRID[::3])
    curve = tables.tuning(SMALL, thrice).set_index("multiple")
    chosen = tables.factors(SMALL, thrice).set_index("rule")
    assert chosen.multiple.to_dict() == {
        "lambda*": 1,
        "penalised": curve.penalised_error.idxmin(),
        "held-out": curve.test_loss.idxmin(),
    }
    assert (curve.penalised_error > curve.test_loss).all()
    assert chosen.found["lambda*"] == "1: 100%" and chosen.right["lambda*"] == 0


def test_with_many_rows_both_factors_and_their_loadings_are_found():
    plan = Plan(Uniforms(6), rows=30_000, firms=12, taus=(0.2,), multiples=(1, 0.2))
    first, lower = (
        tables.loadings(replace(plan, multiples=(multiple,)), Runner(1, 1)).iloc[0]
        for multiple in plan.multiples
    )
    assert first.factors == 1 and first.first_loading > 0.99 and first.second_loading < 0.05
    assert lower.factors >= 2 and lower.second_loading > 0.8


def test_the_var_design_counts_factors_but_has_no_true_coefficients(thrice):
    assert tables.factors(VAR, thrice).true_factors.tolist() == [2, 3]
    for study in (tables.errors, tables.loadings, coverage):
        with pytest.raises(InputError, match="change sign"):
            study(VAR, thrice)


def test_the_bootstrap_covers_the_long_run_loading_about_as_often_as_it_says(monkeypatch):
    monkeypatch.setattr("fmqr_core.study.coverage._SPELLS", (False,))
    plan = Plan(Uniforms(3), rows=300, firms=15, taus=(0.1,))
    found = coverage(plan, Runner(4, 1), resamples=30).iloc[0]
    assert 0.75 < found.long_run_covered < 0.97
    # The penalty biases the loadings, which no resampling at the same lambda can see.
    assert found.loading_covered < found.long_run_covered
    assert found.rank_covered > 0.85 and found.rank_width < 6


def test_spells_of_volatility_lengthen_the_blocks(monkeypatch):
    monkeypatch.setattr("fmqr_core.study.coverage._LONG_RUN", 1)
    found = coverage(Plan(Uniforms(2), 1500, 6, taus=(0.1,)), Runner(1, 1), resamples=20)
    assert found.spells.tolist() == [False, True] and found.block[1] > 3 * found.block[0]


def test_hidden_volatility_is_slow_and_treats_all_firms_alike():
    logs = np.log(hidden_volatility(100_000, 3, np.random.default_rng(0)))
    assert logs.std(axis=0) == pytest.approx([0.4] * 3, rel=0.05)
    assert np.corrcoef(logs[1:, 0], logs[:-1, 0])[0, 1] == pytest.approx(0.98, abs=0.003)


@pytest.mark.parametrize(
    "bad",
    [
        {"rows": 1},
        {"seed": -1},
        {"taus": (0.5,)},
        {"taus": (2,)},
        {"multiples": (0,)},
        {"steps": 9},
    ],
)
def test_a_bad_plan_is_refused(bad):
    with pytest.raises(InputError):
        replace(SMALL, **bad)


def test_the_paper_s_panel_shows_what_the_paper_describes(real_data):
    real_data("paper")
    table = empirical(load_dataset("paper").returns, Plan(multiples=(1,)))
    assert table["lambda"].tolist() == pytest.approx([8.53e-3] * 2, rel=0.02)
    assert table.factors.tolist() == table.positive.tolist() == [1, 1]
    assert table.peak.tolist() == ["2008-09-30"] * 2
    assert table.tail_correlation[0] == pytest.approx(0.94, abs=0.01)
