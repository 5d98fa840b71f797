"""What the factor pages say of a fit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

import fmqr_core as fq
from fmqr_core.panel.facts import Facts
from fmqr_core.questions.factors import cautions, findings, sections, tables
from fmqr_core.questions.factors.chosen import choose
from fmqr_core.tails import TAILS
from fmqr_core.views.section import keyed
from tests.samples import made_up


@pytest.fixture(scope="module")
def panel():
    """Firm 8, the wildest, stops trading. Firm 7 has a display name, and loses its equity."""
    whole = made_up(8, 900)
    returns = whole.returns.copy()
    returns.iloc[800:, 7] = np.nan
    days = returns.index
    value = pd.DataFrame(
        np.linspace(2000, 1000, 900)[:, None] * np.arange(1, 9), days, returns.columns
    )
    equity = pd.DataFrame(100.0, days[::100], returns.columns)
    equity.iloc[-1, 6] = -50
    history = {"market_value": value, "equity": equity, "assets": equity * 0 + 1100}
    facts = Facts(
        whole.facts.snapshot[["sector"]], history, "USD million", names={"Firm 7": "Seven"}
    )
    return fq.Panel(returns, facts)


@pytest.fixture(scope="module")
def analysis(panel):
    return fq.analyse(panel, 0.05)


def board(analysis, **choices):
    return sections.board(analysis, [analysis], **choices)


def chart(section, key):
    return keyed(section.charts, key)[0]


def test_the_effect_is_the_typical_firms_fitted_quantile_in_ordinary_percent():
    analysis = fq.analyse(made_up(7, 400).returns * 8, 0.05)
    assert analysis.lower.rank == 1
    typical = analysis.quantiles("lower").median(axis="columns")
    np.testing.assert_allclose(tables.effect(analysis)["lower"], 100 * np.expm1(typical / 100))
    assert typical.min() < -40


def test_the_drivers_add_up_to_the_factor_and_go_by_firm(analysis):
    drivers = tables.drivers(analysis, "lower")
    assert drivers["Total (%)"].sum() == pytest.approx(100, abs=2)
    X, _ = fq.lagged_design(analysis.panel.returns)
    parts = X.mean() * analysis.lower.weights[:, 0]
    share = -100 * parts["Firm 3 (negative)"] / parts.abs().sum()
    assert drivers.loc["Firm 3", "Extra for a fall (%)"] == pytest.approx(share)


def test_a_firm_that_no_longer_trades_leaves_the_ranks_and_stays_in_the_history(analysis):
    assert analysis.loadings()["lower"].idxmax() == "Firm 8"
    section = board(analysis)
    assert findings.highest_loadings(choose(analysis), analysis.panel).startswith(
        "Seven, Firm 6 and"
    )
    bars = chart(section, "top").figure
    assert [firm for [firm] in bars.data[0].customdata][:2] == ["Firm 7", "Firm 6"]
    assert bars.layout.yaxis.ticktext[0] == "Seven"
    assert chart(section, "tails").figure.data[-1].hovertext == ("Firm 8",)
    ranks = sections.loading_table(analysis, choose(analysis)).rows["Rank"]
    assert (list(ranks[:-1]), ranks.index[-1], ranks.isna().sum()) == ([*range(1, 8)], "Firm 8", 1)
    assert "Firm 8" not in chart(section, "drivers").figure.layout.yaxis.ticktext


def test_loadings_say_how_much_of_them_is_own_volatility(analysis):
    volatility = np.expm1(analysis.panel.returns / 100).std()
    expected = spearmanr(analysis.loadings()["lower"], volatility).statistic
    assert board(analysis).headlines[-1].value == f"{expected:.2f}"


def test_the_map_has_the_dates_facts_or_their_averages_and_a_strip_for_negative_equity(analysis):
    latest, averaged = (chart(board(analysis, averaged=choice), "map") for choice in (False, True))
    assert latest.caption.startswith("Facts as known on 12 Feb 2016.")
    assert averaged.caption.startswith("Facts averaged from 3 Sep 2012 to 12 Feb 2016.")
    now, usual = (
        pd.DataFrame({"x": points.x, "y": points.y}, [firm for [firm] in points.customdata])
        for points in (latest.figure.data[0], averaged.figure.data[0])
    )
    assert now.loc["Firm 2"].tolist() == pytest.approx([2000, 10])
    assert usual.loc["Firm 2"].tolist() == pytest.approx([3000, 10])
    assert ("Firm 8" in now.index, "Firm 8" in usual.index) == (False, True)

    [strip], (low, high) = latest.figure.layout.shapes, latest.figure.layout.yaxis.range
    assert list(now.index[(now["y"] - low) / (high - low) > strip.y0]) == ["Firm 7"]
    assert not averaged.figure.layout.shapes


def test_noise_is_shaded_and_only_factors_beyond_it_count(panel):
    analysis = fq.analyse(panel, 0.05, intercept=True, multiple=0.1)
    X, Y = fq.lagged_design(panel.returns)
    for tail, tau in (("upper", 0.95), ("lower", 0.05)):
        section = sections.board(analysis, [analysis.at(1), analysis], tail)
        shaded, handle = chart(section, "path").figure.layout.shapes
        edge = fq.noise_lambda(X, Y, tau, intercept=True) / analysis.lam_star
        assert (shaded.x1, handle.x0) == pytest.approx((edge, 0.1))
    found, fitted = analysis.found("lower"), analysis.lower.rank
    assert found < fitted
    assert (section.headlines[0].value, section.headlines[0].detail) == (
        str(found),
        f"of {fitted} fitted",
    )
    assert section.lead == "No factor beyond chance is found in the lower tails of 8 firms."
    assert "level" not in " ".join(section.notes)
    assert board(analysis, number=fitted).notes[-1] == f"Chance alone could give factor {fitted}."


def test_without_links_the_first_factor_is_said_to_carry_only_the_levels(panel, analysis):
    rng = np.random.default_rng(0)
    shuffled = fq.analyse(panel.returns.iloc[:800].apply(lambda own: rng.permutation(own)), 0.05)
    assert shuffled.rank == 1
    assert findings.factor_count(shuffled).startswith("No factor beyond chance")
    assert "only carries each firm's level" in board(shuffled).notes[-1]
    assert "also carries each firm's level" in board(analysis, tail="upper").notes[-1]


@pytest.mark.parametrize(
    ("changes", "caution", "advice"),
    [
        (
            {"tau": 0.01, "intercept": True},
            "one day in 100 comes to each firm only about 9 times",
            "Widen",
        ),
        ({"tau": 0.05, "model": "published"}, "smoothed problem", "Use it only to replicate"),
        ({"tau": 0.05, "multiple": 300}, "is breached on", "Turn on the intercept"),
    ],
)
def test_a_doubtful_fit_carries_its_caution_and_its_advice(panel, changes, caution, advice):
    [said] = board(fq.analyse(panel, **changes)).cautions
    assert caution in said.cause
    assert said.remedy.startswith(advice)


def test_the_papers_model_cautions_where_one_collapse_carries_it_away():
    returns = made_up(8, 800).returns.copy()
    returns.iloc[-2, 0] = -300
    [said] = keyed(board(fq.analyse(returns, 0.05)).cautions, "extrapolates")
    assert f"extrapolates on {returns.index[-1].day} {returns.index[-1]:%b %Y}" in said


@pytest.mark.parametrize("tail", TAILS)
def test_either_tail_missing_its_tolerance_is_said(analysis, tail):
    assert cautions.of_analysis(analysis) == []
    missed = replace(analysis, **{tail: replace(analysis.fit(tail), gap=0.02)})
    assert "did not converge: it may lie 2% above" in board(missed).cautions[0]
    assert sections.path_section([missed]).cautions == ["The fit did not converge at λ*."]


def test_the_papers_own_excess_of_breaches_is_a_note_and_a_gross_one_a_warning(analysis):
    def breached(rate):
        fits = {tail: replace(analysis.fit(tail), tau=0.02, breach_rate=rate) for tail in TAILS}
        return replace(analysis, settings=replace(analysis.settings, tau=0.02), **fits)

    mild, gross = (board(breached(rate)) for rate in (0.08, 0.3))
    assert (mild.cautions, cautions.notes(breached(0.3))) == ([], [])
    assert "on up to 8.0% of days against a target of 2%" in " ".join(mild.notes)
    assert mild.headlines[1].label == "Lower tail breached too often"
    assert "is breached on 30.0% of days" in gross.cautions[0]
