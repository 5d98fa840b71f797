"""Labelled input is lined up by label or refused, and a Fit prints in a few lines."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq

DAYS = pd.bdate_range("2020-01-01", periods=61)
RETURNS = pd.DataFrame(np.random.default_rng(0).standard_t(4, (61, 3)), DAYS, ["A", "B", "C"])
X, Y = fq.lagged_design(RETURNS)

ENTRIES = {
    "fit": lambda X, Y: fq.fit(X, Y, 0.1, 0.05).objective,
    "fit_path": lambda X, Y: fq.fit_path(X, Y, 0.1, [0.05])[0].objective,
    "fit_fista": lambda X, Y: fq.fit_fista(X, Y, 0.1, 0.05, max_iter=5).objective,
    "pivotal_lambda": lambda X, Y: fq.pivotal_lambda(X, Y, 0.1, draws=5),
}


@pytest.fixture(scope="module")
def fit():
    return fq.fit(X, Y, 0.1, 0.01)


@pytest.mark.filterwarnings("ignore::fmqr_core.ConvergenceWarning")
@pytest.mark.parametrize("entry", ENTRIES.values(), ids=ENTRIES)
def test_rows_are_matched_by_date_or_refused(entry):
    expected = entry(X.to_numpy(), Y.to_numpy())
    assert entry(X.iloc[::-1], Y) == expected
    assert entry(X.reset_index(drop=True), Y) == expected
    assert entry(X.reset_index(drop=True).iloc[::-1], Y.reset_index(drop=True)) == expected
    with pytest.raises(fq.InputError, match="row 0 is 2020-01-01 in X and 2020-01-02 in Y"):
        entry(X.set_axis(DAYS[:-1]), Y)


@pytest.mark.parametrize(
    "dates",
    [DAYS[1:].tz_localize("UTC"), DAYS[1:].delete(5).insert(5, DAYS[1]), pd.RangeIndex(7, 67)],
    ids=["time zone", "repeated", "numbers"],
)
def test_dates_of_another_kind_are_refused(dates):
    with pytest.raises(fq.InputError, match="must have the same dates"):
        fq.fit(X.set_axis(dates), Y["A"], 0.1, 0.05)


@pytest.mark.parametrize("method", ["predict", "factors", "contributions"])
def test_columns_are_found_by_name_or_refused(fit, method):
    apply = getattr(fit, method)
    expected = apply(X.to_numpy())
    for same in (X.iloc[:, ::-1], X.assign(note="text"), pd.DataFrame(X.to_numpy())):
        assert isinstance(apply(same), np.ndarray)
        np.testing.assert_array_equal(apply(same), expected)
    np.testing.assert_array_equal(apply(X.iloc[-1].iloc[::-1]), apply(X.to_numpy()[-1]))
    with pytest.raises(fq.InputError, match=r"lacks these columns of the fit: B \(absolute\)"):
        apply(X.rename(columns={"B (absolute)": "D (absolute)"}))


def test_columns_that_share_a_name_must_keep_their_order():
    twins = X.set_axis(list("aabcde"), axis="columns")
    fit = fq.fit(twins, Y, 0.1, 0.01)
    np.testing.assert_array_equal(fit.predict(twins), fit.predict(X.to_numpy()))
    with pytest.raises(fq.InputError, match="share a name"):
        fit.predict(twins.iloc[:, ::-1])


def test_a_fit_prints_in_four_lines_and_says_whether_it_is_solved(fit):
    lines = repr(fit).splitlines()
    assert len(lines) == 4
    assert lines[0] == "Fit of 3 firms on 6 covariates at tau=0.1, lam=0.01"
    assert "solved exactly" in lines[3]
    assert "NOT CONVERGED (gap 2.0e-02" in repr(replace(fit, gap=0.02))
    assert repr(fq.fit(X, Y, 0.1, 100)).splitlines()[1] == "  0 factors"


def test_a_fit_is_still_built_from_its_twelve_released_fields(fit):
    rebuilt = fq.Fit(*(getattr(fit, field.name) for field in fields(fit)[:12]))
    assert rebuilt.iterations == fit.iterations
    np.testing.assert_array_equal(rebuilt.predict(X), fit.predict(X))
