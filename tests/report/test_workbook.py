from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.factors.settings import Settings
from fmqr_core.questions.request import Request
from fmqr_core.report import sheets
from fmqr_core.report.command import Command
from fmqr_core.report.contents import gather
from fmqr_core.report.workbook import workbook
from tests.samples import AWKWARD, Book, made_up

SETTINGS = Settings(tau=0.1, intercept=True, multiple=0.15, seed=3)


@pytest.fixture(scope="module")
def panel():
    whole = made_up(rows=190, notes=("A note.",), credit="By a test.")
    returns = whole.returns.copy()
    returns.iloc[:60, 0] = returns.iloc[150:, 1] = np.nan
    return replace(whole, returns=returns)


@pytest.fixture(scope="module")
def contents(panel):
    return gather(Request(panel, SETTINGS, tables_only=True), command=Command(["prices.csv"]))


@pytest.fixture(scope="module")
def book(contents):
    return Book(workbook(contents))


@pytest.mark.parametrize(("tail", "tau"), [("lower", 0.1), ("upper", 0.9)])
def test_the_sheets_rebuild_one_another_from_the_returns(panel, book, tail, tau):
    X, Y = fq.lagged_design(panel.returns)
    weights, loadings, factors = (
        book.table(name).filter(like=f"{tail.capitalize()} tail, ")
        for name in ("Weights", "Loadings", "Factors")
    )
    coefficients, quantiles = (
        book.table(f"{name} {tail}") for name in ("Coefficients", "Quantiles")
    )
    slopes, intercept = coefficients.iloc[:-1].to_numpy(), coefficients.loc["Intercept"].to_numpy()

    assert weights.shape[1] > 1
    np.testing.assert_allclose(weights.to_numpy() @ loadings.loc[Y.columns].T, slopes, atol=1e-12)
    np.testing.assert_allclose(X.to_numpy() @ weights.to_numpy(), factors, atol=1e-12)
    rebuilt = np.where(Y.isna(), np.nan, X.to_numpy() @ slopes + intercept)
    np.testing.assert_allclose(quantiles, 100 * np.expm1(rebuilt / 100), atol=1e-6)
    assert list(pd.to_datetime(quantiles.index)) == list(Y.index)
    assert (quantiles.to_numpy() > 100 * np.expm1(Y / 100)).sum(
        axis=None
    ) / Y.count().sum() == pytest.approx(tau, abs=0.01)


def test_the_settings_give_the_same_optimum_through_the_public_functions(panel, book):
    settings, X, Y = book.listing("Settings"), *fq.lagged_design(panel.returns)
    tau, seed = settings["Tail probability τ"], int(settings["Seed of λ*"])
    fit = fq.fit(X, Y, tau, settings["Penalty λ"], intercept=settings["Intercept"] == "Yes")

    assert settings["λ*"] == pytest.approx(fq.pivotal_lambda(X, Y, tau, seed, intercept=True))
    assert book.table("Fit quality")["Objective"].iloc[0] == pytest.approx(fit.objective, rel=2e-4)
    assert settings["Command"] == "fmqr report prices.csv"
    assert {"A note.", "By a test."} <= {value for _, value in book.cells["Summary"]}


def test_a_firm_that_stopped_trading_has_no_value_at_risk(panel, book):
    bounds, lower = book.table("Value at risk"), fq.forecast_tails(panel, 0.1)["quantile"]
    assert set(panel.returns) - set(bounds.index) == {"Firm 2"}
    losses = -100 * np.expm1(lower[bounds.index] / 100)
    np.testing.assert_allclose(bounds["Value at risk (% loss)"], losses)


def test_the_risk_sheets_hold_the_python_functions_figures_in_ordinary_percent(whole):
    panel, book = whole.request.panel, Book(workbook(whole))
    stressed = fq.stress_test(panel, {"Firm 6": 100 * np.log(0.92)})
    for sheet, heading, log_percent, sign in (
        ("Ranking", "Bad-day loss (%)", -fq.rank_exposure(panel)["loss"], -1),
        ("Standard measures", "ΔCoVaR (%)", -fq.standard_measures(panel)["delta_covar"], -1),
        ("Forecasts", "Value at risk, next day (%)", fq.forecast_tails(panel)["quantile"], -1),
        ("Scenario", "Tail (%)", stressed["quantile"], 1),
    ):
        written = book.table(sheet)[heading][log_percent.index]
        np.testing.assert_allclose(written, sign * 100 * np.expm1(log_percent / 100))
    assert book.table("Portfolio")["Weight (%)"].to_dict() == pytest.approx(
        {"Firm 1": 30, "Firm 5": 90, "Firm 2": -20}
    )
    assert book.cells["Scenario 2"][1][0].startswith("Scenario: Banks fall.")


def test_formulas_links_and_tags_stay_text(awkward):
    book = Book(workbook(awkward))
    assert book.formulas_and_links == []
    assert sorted(book.table("Loadings").index) == sorted(AWKWARD)
    assert list(book.table("Quantiles lower").columns) == AWKWARD
    assert book.listing("Settings")["Data"] == "=2+2"
    assert book.listing("Summary")["Notes on the data"] == "=3+3"


def test_a_sheet_that_would_be_too_large_is_cut_and_says_so(contents, book, monkeypatch):
    monkeypatch.setattr(sheets, "MOST_CELLS", 50)
    cut = Book(workbook(contents))
    whole = book.table("Coefficients lower")
    largest = np.square(whole.iloc[:-1]).sum().nlargest(3).index

    pd.testing.assert_frame_equal(
        cut.table("Quantiles lower").dropna(axis="columns"),
        book.table("Quantiles lower").tail(6).dropna(axis="columns"),
    )
    pd.testing.assert_frame_equal(cut.table("Coefficients lower"), whole[sorted(largest)])
    assert "only the last 6 days of 189" in cut.cells["Quantiles lower"][1][0]
    assert "only the 3 firms" in cut.cells["Coefficients lower"][1][0]
    assert cut.cells["Weights"] == book.cells["Weights"]
