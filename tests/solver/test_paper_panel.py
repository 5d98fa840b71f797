"""The paper's panel against figures from the paper, its authors' R script and a second solver."""

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.solver.loss import mean_check_loss

LAMBDA = 8.53e-3


@pytest.fixture(scope="module")
def design(real_data):
    real_data("paper")
    return fq.lagged_design(fq.load_dataset("paper").returns)


def test_lambda_star_is_the_papers(design):
    assert (design[0].shape, design[1].shape) == ((2764, 460), (2764, 230))
    assert fq.pivotal_lambda(*design, tau=0.01, seed=0) == pytest.approx(LAMBDA, rel=0.03)


@pytest.mark.parametrize(
    ("tau", "lam", "intercept", "bracket", "strengths", "hit_rate"),
    [
        (0.01, LAMBDA, False, (0.1091426, 0.1091429), [3.055], 0.0191),
        (0.99, LAMBDA, False, (0.1153377, 0.1153381), [3.257], 0.9786),
        (0.01, LAMBDA / 4, False, (0.0880650, 0.0880653), [3.607, 0.636], 0.0147),
        (
            0.01,
            LAMBDA / 10,
            False,
            (0.0808332, 0.0808335),
            [4.625, 2.41, 0.772, 0.571, 0.157],
            0.0137,
        ),
        (0.01, 5.19e-3, True, (0.0867843, 0.0867846), [1.540], 0.0100),
    ],
)
def test_the_known_optima_are_reached(design, tau, lam, intercept, bracket, strengths, hit_rate):
    fit = fq.fit(*design, tau, lam, intercept)
    assert fit.gap <= 1e-4
    assert bracket[0] - 5e-8 <= fit.objective <= bracket[0] * (1 + 1e-4)
    assert fit.objective * (1 - fit.gap) <= bracket[1] + 5e-8
    assert fit.singular_values[fit.singular_values > 0.02] == pytest.approx(strengths, abs=0.01)
    assert fit.hit_rate == pytest.approx(hit_rate, abs=2e-4)


def test_the_tails_mirror_each_other_and_peak_after_lehman(design):
    X, Y = design
    lower, upper = (fq.fit(X, Y, tau, LAMBDA) for tau in (0.01, 0.99))
    assert (lower.loadings > 0).all()
    assert (upper.loadings > 0).all()
    assert np.corrcoef(lower.loadings.T, upper.loadings.T)[0, 1] == pytest.approx(0.94, abs=0.01)
    for fit, peak in ((lower, -518), (upper, 490)):
        factor = pd.Series(fit.factors(X)[:, 0], Y.index)
        assert factor.abs().idxmax() == pd.Timestamp("2008-09-30")
        assert factor["2008-09-30"] == pytest.approx(peak, rel=0.01)
    top = " ".join(pd.Series(lower.loadings[:, 0], Y.columns).nlargest(5).index)
    for firm in ("AMERITRADE", "AMERICAN INTL", "ALLIED IRISH", "BANK OF IRELAND", "ABERDEEN"):
        assert firm in top


def test_the_published_algorithm_misses_the_tail_and_says_so(design):
    with pytest.warns(fq.ConvergenceWarning):
        fit = fq.fit_fista(*design, 0.01, LAMBDA)
    assert fit.singular_values == pytest.approx([0.177], abs=5e-4)
    assert fit.objective == pytest.approx(0.6424, abs=5e-5)
    assert (design[1] <= fit.predict(design[0])).mean(axis=None) == pytest.approx(0.416, abs=5e-4)
    assert fit.objective * (1 - fit.gap) <= 0.1091429


@pytest.mark.parametrize(
    ("tau", "strength", "loss", "at_or_below"),
    [(0.01, 1.19882987453, 0.319302183475, 0.1724), (0.99, 1.21911224535, 0.322827726014, 0.8352)],
)
def test_the_published_algorithm_matches_the_authors_script(
    design, tau, strength, loss, at_or_below
):
    X, Y = (table.loc["2007-09-03":] for table in design)
    with pytest.warns(fq.ConvergenceWarning):
        fit = fq.fit_fista(X, Y, tau, 0.0247, kappa=1e-4, max_iter=50, tol=0)
    assert fit.iterations == 50
    assert fit.singular_values[0] == pytest.approx(strength, rel=1e-9)
    assert mean_check_loss(Y, fit.predict(X), tau) == pytest.approx(loss, rel=1e-9)
    assert (fit.predict(X) >= Y).mean(axis=None) == pytest.approx(at_or_below, abs=5e-5)
