from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import QuantileRegressor
from sklearn.metrics import adjusted_rand_score

import fmqr_core as fq
from benchmarks.groups import halves
from benchmarks.planted import planted, unlinked
from fmqr_core.factors.common import common_design
from fmqr_core.factors.groups import varimax
from fmqr_core.factors.named import common_factors, tail_parts
from fmqr_core.factors.refitting import Refit
from fmqr_core.panel.facts import Facts
from fmqr_core.tails import TAILS

SECTORS = np.array(["Mining", "Shipping", "Tea"])


def found(returns, tau=0.05):
    return common_factors(fq.Panel(returns), tau)


@pytest.fixture(scope="module")
def model():
    returns, labels = planted(3, seed=7, firms=30, rows=2000)
    facts = Facts(pd.DataFrame({"sector": SECTORS[labels]}, returns.columns))
    return fq.analyse(fq.Panel(returns, facts), 0.05, "common")


@pytest.mark.parametrize("ragged", [False, True])
def test_planted_groups_are_counted_and_recovered(ragged):
    right, indices = 0, []
    for seed in range(20):
        returns, labels = planted(groups := 1 + seed % 4, 100 + seed, ragged=ragged)
        factors = found(returns)
        right += len(factors) == groups
        indices.append(adjusted_rand_score(labels, np.argmax([f.loadings for f in factors], 0)))
    assert right >= 16
    assert np.mean(indices) >= 0.9


def test_with_the_links_removed_a_factor_is_rare():
    returns = planted(2, seed=1, firms=30)[0]
    assert sum(bool(found(unlinked(returns, seed))) for seed in range(20)) <= 2


@pytest.mark.parametrize("groups", [0, 2])
def test_a_series_given_twice_makes_no_factor(groups):
    returns = planted(2, seed=2, firms=20)[0]
    returns = returns if groups else unlinked(returns, 0)
    noise = np.random.default_rng(0).normal(1, 0.1, len(returns))
    copies = {"same": returns["F0"], "thrice": 3 * returns["F0"], "class B": noise * returns["F1"]}
    factors = found(returns.assign(**copies, late=returns["F2"][1000:]))
    assert len(factors) == groups
    for factor in factors:
        assert factor.loadings["thrice"] == pytest.approx(factor.loadings["F0"], abs=1e-3)


def test_factors_are_named_by_sector_and_month_alike_in_both_tails(model):
    lower, upper = (model.named(tail) for tail in TAILS)
    assert sorted(one.group for one in lower) == list(SECTORS)
    assert {(one.name, one.number) for one in lower} == {(one.name, one.number) for one in upper}
    for one in lower:
        assert one.name == f"{one.group}, {one.width.idxmax():%b %Y}"
        assert set(model.panel.firms["sector"][one.firms]) == {one.group}
    assert sum(one.share for one in lower) == pytest.approx(1)
    assert lower[0].name in model.summary()


def test_without_facts_the_leading_firms_give_the_name(model):
    bare = replace(model, panel=fq.Panel(model.panel.returns))
    for one in bare.named("lower"):
        assert one.group == "{}, {} and {}".format(*one.loadings.nlargest(3).index)


@pytest.mark.parametrize("tail", TAILS)
def test_larger_means_wider_and_the_multiples_are_true(model, tail):
    loadings, factors = model.named_loadings(tail), model.named_factors(tail)
    assert factors.index.equals(model.returns.index) and factors.columns.equals(loadings.columns)
    implied = np.exp(factors @ loadings.T) * model.named(tail)[0].usual
    beyond = (model.returns / implied > 1).mean(axis="columns")
    stormy = factors.mean(axis="columns") > factors.mean(axis="columns").median()
    assert beyond.groupby(stormy).mean().to_numpy() == pytest.approx(0.05, rel=0.15)
    assert model.breaches(tail).mean(axis=None) == pytest.approx(0.05, rel=0.02)


def test_the_default_is_the_last_stop_that_holds_all_and_names_only_leave_above(model):
    model.solved.complete()
    stops = [model.at(stop) for stop in model.solved.stops]
    assert all(stop.converged for stop in stops)
    whole = [s.settings.multiple for s in stops if s.found("lower") == s.found("upper") == 3]
    assert model.settings.multiple == max(whole)
    names, entries = list(model.named_loadings("lower")), model.entries("lower")
    for stop in stops:
        held = [name for name in names if entries[name] >= stop.settings.multiple]
        assert list(stop.named_factors("lower")) == held
    assert stops[-1].named_loadings("lower").shape == (30, 0)


def test_a_tail_is_the_product_of_its_parts(model):
    factors, returns = model.named("lower"), model.panel.returns
    today = -2 * returns.abs().ewm(halflife=15).mean().iloc[-1]
    parts = tail_parts(factors, model.panel, today, 0.05)
    assert parts.drop(columns="today").prod(axis="columns").to_numpy() == pytest.approx(today)
    # The groups' volatility is most of a firm's here, so the factors leave little to be its own.
    assert (np.log(parts["own"]) ** 2).sum() < (np.log(today / parts["usual"]) ** 2).sum() / 2
    assert list(tail_parts([], model.panel, today, 0.05)) == ["usual", "own", "today"]


def test_a_storm_in_one_group_is_strong_and_has_risen(model):
    returns, tea = model.panel.returns.copy(), model.panel.firms["sector"] == "Tea"
    returns.loc[returns.index[-30] :, tea] *= 8
    factors = common_factors(replace(model.panel, returns=returns), 0.05)
    risen = [one for one in factors if one.rise(returns.index[-31]) > 2]
    assert [(one.group, one.strong) for one in risen] == [("Tea", True)]


def test_windows_have_names_and_keep_to_their_own_rows(model):
    first, last = model.rolling(1500, 2).windows
    alone = common_factors(model.panel.as_of(first.last), 0.05)
    assert [one.name for one in first.named["lower"]] == [one.name for one in alone] != []
    assert last.breached["upper"] == pytest.approx(0.05, rel=0.1)


def _awkward():
    returns = planted(1, seed=3, firms=6, rows=600, ragged=True)[0]
    yield from (returns.iloc[:, :firms] for firms in (1, 2))
    yield planted(1, seed=3, firms=40, rows=25)[0]
    yield returns.resample("ME").sum(min_count=1)
    yield returns.reset_index(drop=True).set_axis(range(6), axis="columns")
    yield returns.assign(
        flat=0.0, twin=returns["F0"], wild=returns["F1"].mask(lambda r: r > 3, 900)
    )


@pytest.mark.parametrize("tau", [0.004, 0.05, 0.5])
@pytest.mark.parametrize("returns", list(_awkward()))
def test_awkward_panels_give_certified_finite_results(returns, tau):
    model = fq.analyse(returns, tau, "common")
    assert model.converged and model.summary()
    for tail in TAILS:
        assert model.named_loadings(tail).shape[1] == model.found(tail)
        assert np.isfinite(model.named_loadings(tail).to_numpy(float)).all()
        assert model.quantiles(tail).isna().equals(model.returns.isna())


def test_the_refit_agrees_with_a_linear_programme():
    design = common_design(planted(1, seed=4, firms=3, rows=1500)[0])
    factor = design.X.mean(axis=1, keepdims=True) / design.X.mean(axis=1).std()
    refit = Refit(design.Y, 0.05)
    refit.hits(np.column_stack([np.ones(len(factor)), factor]))
    for coef, y in zip(refit.coef, design.Y.T, strict=True):
        exact = QuantileRegressor(quantile=0.05, alpha=0).fit(factor, y)
        assert coef == pytest.approx([exact.intercept_, *exact.coef_], abs=0.05)


def test_varimax_undoes_a_rotation_of_equal_groups():
    simple = np.kron(np.eye(2), np.ones((5, 1)))
    mixed = simple @ np.array([[np.cos(0.6), -np.sin(0.6)], [np.sin(0.6), np.cos(0.6)]])
    assert np.abs(mixed @ varimax(mixed)) == pytest.approx(simple, abs=1e-3)


def test_the_papers_panel_has_european_insurers_in_2002_and_japan(real_data):
    real_data("paper")
    model = fq.analyse(panel := fq.load_dataset("paper"), 0.05, "common")
    leaders = [(one, panel.firms.loc[one.firms[:10]]) for one in model.named("lower")]
    elsewhere = ["United States", "Canada", "Japan", "Australia", "Hong Kong", "Singapore"]
    assert len(leaders) >= 4
    assert any((firms["country"] == "Japan").sum() >= 7 for _, firms in leaders)
    assert any(
        one.peak.year == 2002
        and ((firms["sector"] == "Insurance") & ~firms["country"].isin(elsewhere)).sum() >= 7
        for one, firms in leaders
    )
    for tail in TAILS:
        assert model.breaches(tail).mean(axis=None) == pytest.approx(0.05, rel=0.1)
    assert halves(panel, seed=0)[0].min() > 0.85


def test_regional_banks_have_a_factor_in_2023(real_data):
    folder = real_data("us221")
    panel = fq.read_panel([folder / "adj_close.csv.gz", folder / "firms.csv"])
    [factor] = [one for one in common_factors(panel, 0.05) if one.peak.year == 2023]
    assert {"ZION", "KEY", "CMA", "VLY"} <= set(factor.firms[:10])
    assert "Banks" in factor.name


def test_the_mortgage_agencies_and_lehman_lead_a_factor_before_its_fall(real_data):
    real_data("us20")
    panel = fq.load_dataset("us20").as_of("2008-09-12")
    model = fq.analyse(panel, 0.05, "common")
    [factor] = [f for f in model.named("lower") if set(f.firms[:3]) == {"FNMA", "FMCC", "LEH"}]
    assert factor.strong
    rare = fq.analyse(panel, 0.01, "common")
    assert [f.name for f in rare.named("lower")] == [f.name for f in model.named("lower")]
    assert rare.breaches("lower").mean(axis=None) == pytest.approx(0.01, rel=0.1)
    assert rare.extrapolates() == []
    assert fq.analyse(panel).extrapolates() == [pd.Timestamp("2008-09-09")]
