import pytest

import fmqr_core as fq


def test_json_holds_the_fit_that_python_gives(fmqr):
    found = fmqr.json("fit", "demo", "--tau", 0.95, "--intercept", "--to", "2018-12-31")
    X, Y = fq.lagged_design(fq.load_dataset("demo").returns[:"2018"])
    fit = fq.fit(X, Y, 0.95, fq.pivotal_lambda(X, Y, 0.95, intercept=True), intercept=True)
    expected = {"tau": 0.95, "lambda": fit.lam, "rank": fit.rank, "objective": fit.objective}
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-4)
    assert found["singular_values"] == pytest.approx(fit.singular_values, rel=1e-2)
    assert found["hit_rate"] == pytest.approx(0.95, abs=0.002)
    assert found["gap"] <= 1e-4
    assert found["converged"] is found["simulated"] is True
    assert found["noise_lambda"] == pytest.approx(fq.noise_lambda(X, Y, 0.95, intercept=True))
    lam = max(fit.lam, found["noise_lambda"])
    assert found["factors_found"] == fq.fit(X, Y, 0.95, lam, intercept=True).rank


def test_the_text_gives_what_analyse_gives(fmqr):
    said = fmqr("fit", "demo", "--tau=0.05", "--multiple=0.2", "--sector=Insurance").stdout
    model = fq.analyse(fq.load_dataset("demo").select(sectors=["Insurance"]), 0.05, multiple=0.2)
    assert model.found("lower") < model.lower.rank
    assert f"Found      {model.found('lower')} beyond noise" in said
    assert f"Objective  {model.lower.objective:.7g}" in said and "firm's level" in said


def test_the_common_model_gives_the_names_that_python_gives(fmqr):
    flags = "fit", "demo", "--model=common", "--tau=0.95", "--sector=Insurance"
    model = fq.analyse(fq.load_dataset("demo").select(sectors=["Insurance"]), 0.05, "common")
    found, said, loadings = fmqr.json(*flags), fmqr(*flags).stdout, model.named_loadings("upper")
    assert found["factors_found"] == model.found("upper") > 1
    assert found["lambda"] == pytest.approx(model.upper.lam)
    assert [factor["name"] for factor in found["named_factors"]] == list(loadings)
    assert found["named_factors"][1]["loadings"] == pytest.approx(loadings.iloc[:, 1].to_dict())
    assert all(name in said for name in loadings)


def test_a_given_lambda_reaches_the_known_optimum(fmqr, real_data):
    real_data("paper")
    found = fmqr.json("fit", "paper", "--lam", 8.53e-3)
    assert (found["lambda"], found["rank"]) == (8.53e-3, 1)
    assert found["objective"] == pytest.approx(0.1091427, rel=1e-4)


def test_the_papers_model_warns_where_it_extrapolates(fmqr, real_data):
    real_data("us20")
    flags = "fit", "us20", "--as-of=2008-09-12", "--tau=0.99"
    assert "extrapolates on 9 Sep 2008" in fmqr(*flags).stderr
    assert "extrapolates" not in fmqr(*flags, "--model=common").stderr


def test_the_published_model_warns_on_standard_error(fmqr):
    done = fmqr(
        "fit", "demo", "--model", "published", "--sector", "Insurance", "--to", "2015-12-31"
    )
    assert "NOT solved exactly" in done.stdout
    assert "simulated" in done.stdout
    assert "Warning: The published algorithm" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["demo", "--tau", "1"], "tau must lie"),
        (["demo", "--tau", "low"], "--tau"),
        (["demo", "--lam", "-1"], "--lam takes"),
        (["demo", "--lam", "1", "--multiple", "1"], "both set"),
        (["demo", "--model", "best"], "no model 'best'"),
        (["demo", "--sector", "Mining"], "Mining"),
        (["demo", "--from", "2050-01-01"], "no returns between"),
        (["absent.csv"], "absent.csv"),
        (["demo", "--fast"], "--fast"),
        ([], "Missing argument"),
    ],
)
def test_bad_input_exits_2_with_one_line(fmqr, arguments, cause):
    assert cause in fmqr.refusal("fit", *arguments)
