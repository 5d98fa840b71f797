import pytest

import fmqr_core as fq
from tests.samples import made_up

SAVED = {"as-of": "2013-08-01", "sector": ["Banks"], "tau": 0.05, "intercept": "true"}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return fq.save_project(made_up(), tmp_path_factory.mktemp("saved") / "banks.fmqr", SAVED)


def test_a_project_lends_its_settings(fmqr, project):
    found = fmqr.json("fit", project)
    X, Y = fq.lagged_design(made_up().select(end="2013-08-01", sectors=["Banks"]).returns)
    fit = fq.fit(X, Y, 0.05, fq.pivotal_lambda(X, Y, 0.05, intercept=True), intercept=True)
    assert list(found["loadings"]) == list(Y)
    assert found["objective"] == pytest.approx(fit.objective)


def test_flags_overrule_it(fmqr, project):
    found = fmqr.json("fit", project, "--tau=0.1", "--sector=Insurers", "--model=published")
    assert (found["tau"], found["intercept"]) == (0.1, False)
    assert list(found["loadings"]) == ["Firm 1", "Firm 2", "Firm 3", "Firm 4"]


def test_the_version(fmqr):
    assert fmqr("--version").stdout == f"fmqr {fq.__version__}\n"
