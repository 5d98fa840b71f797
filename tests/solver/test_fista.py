import numpy as np
import pytest

import fmqr_core as fq
from benchmarks.step import plain_fista

X, Y = fq.lagged_design(np.random.default_rng(0).standard_t(4, (80, 5)))


def test_it_takes_the_steps_of_the_printed_algorithm():
    steps = plain_fista(X, Y, 0.1, 0.01, kappa=1e-3)
    plain = [next(steps) for _ in range(40)][-1]
    with pytest.warns(fq.ConvergenceWarning):
        fit = fq.fit_fista(X, Y, 0.1, 0.01, kappa=1e-3, max_iter=40, tol=0)
    np.testing.assert_allclose(fit.coef, plain, atol=1e-10)


@pytest.mark.filterwarnings("ignore::fmqr_core.ConvergenceWarning")
def test_with_less_smoothing_it_nears_the_exact_fit_and_its_gap_holds():
    exact = fq.fit(X, Y, 0.1, 0.02, tol=1e-6)
    rough, fine = (fq.fit_fista(X, Y, 0.1, 0.02, kappa, 3000, tol=0) for kappa in (1e-2, 1e-5))
    assert rough.objective > 1.01 * exact.objective
    assert fine.objective == pytest.approx(exact.objective, rel=1e-3)
    for fit in (rough, fine):
        assert fit.objective * (1 - fit.gap) <= exact.objective


@pytest.mark.parametrize("bad", [{"kappa": 0}, {"max_iter": 0}, {"max_iter": 2.5}, {"tol": -1}])
def test_bad_settings_are_refused(bad):
    with pytest.raises(fq.InputError, match=next(iter(bad))):
        fq.fit_fista(X, Y, 0.1, 0.01, **bad)
