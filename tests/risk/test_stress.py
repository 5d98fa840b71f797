from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import norm

import fmqr_core as fq
from fmqr_core.panel.facts import Facts
from fmqr_core.risk import shocks
from fmqr_core.risk.losses import days_after, firm_losses
from fmqr_core.risk.stress import run_scenario, worst_day
from fmqr_core.solver import exact
from fmqr_core.units import logged, ordinary
from tests.linked import fat_tailed, one_factor, ragged, two_blocks, with_accounts

PANEL = with_accounts(one_factor(1300, 6))
RAGGED = ragged(one_factor(400, 6))
FAT = fat_tailed(1300, 6)
BLOCKS = two_blocks()
BETAS = pd.Series(np.linspace(0.5, 2, 6), PANEL.returns.columns)


@pytest.fixture(scope="module")
def scenario():
    return run_scenario(PANEL, ["Firm 6=-5"])


@pytest.mark.parametrize("tau", [0.05, 0.95])
def test_normal_returns_give_the_conditional_normal_distribution(tau):
    shock, betas = -4.0 if tau < 0.5 else 4.0, BETAS[:-1]
    tables = [
        fq.stress_test(one_factor(1300, 6, seed), {"Firm 6": shock}, tau) for seed in range(6)
    ]
    found = sum(table[["median", "quantile", "calm"]] for table in tables) / len(tables)
    mean, reach = shock * 2 * betas / 5, norm.ppf(tau) * np.sqrt(1 + betas**2 / 5)
    assert_allclose(found["median"], mean, rtol=0.2)
    assert_allclose(found["quantile"], mean + reach, rtol=0.15)
    assert_allclose(found["calm"], reach, rtol=0.2)


def test_a_larger_fall_moves_every_firm_further_and_leaves_the_calm_day_alone():
    tables = [fq.stress_test(PANEL, {"Firm 6": size}) for size in (0, -3, -10, -35, -230)]
    for less, more in pairwise(tables):
        assert (more[["median", "quantile"]] < less[["median", "quantile"]]).all(axis=None)
        assert (more["quantile"] < more["median"]).all()
        assert more["calm"].equals(less["calm"])
    assert_allclose(tables[0]["quantile"], tables[0]["calm"])


def test_with_the_links_removed_a_shock_moves_nothing():
    moved = []
    for seed in range(5):
        apart = np.random.default_rng(seed).permuted(PANEL.returns, axis=0)
        table = fq.stress_test(pd.DataFrame(apart), {0: -35.0})
        moved += list(table["linked"])
        free = table[~table["linked"]]
        assert_allclose(free["quantile"], free["calm"])
        assert_allclose(free["median"], 0, atol=0.25)
    assert sum(moved) <= 1


def test_a_shock_stays_in_its_own_block():
    table = fq.stress_test(BLOCKS, {"A1": -4.0})
    near, far = table.filter(like="A", axis=0), table.filter(like="B", axis=0)
    assert near["linked"].all()
    assert (near["median"] < -1.5).all()
    assert not far["linked"].any()
    assert_allclose(far["quantile"], far["calm"])


def test_a_market_that_closes_earlier_takes_the_shock_on_its_next_day():
    returns = PANEL.returns.copy()
    returns["Firm 5"] = returns["Firm 5"].shift()
    table, on_time = (fq.stress_test(one, {"Firm 6": -5.0}) for one in (returns[1:], PANEL))
    assert table.index[table["late"]].tolist() == ["Firm 5"]
    assert abs(table["median"]["Firm 5"]) < 0.3
    assert table["late_median"]["Firm 5"] == pytest.approx(on_time["median"]["Firm 5"], rel=0.3)
    assert table["late_quantile"].drop("Firm 5").equals(table["quantile"].drop("Firm 5"))


@pytest.mark.parametrize(("name", "block"), [("banks", "A"), ("country:Borland", "B")])
def test_a_sector_or_a_country_sets_each_of_its_firms(name, block):
    found = run_scenario(BLOCKS, [f"{name}=-4"])
    facts = BLOCKS.facts.snapshot
    members = facts.index[(facts["sector"] == "Banks") if block == "A" else facts.index > "B2"]
    assert ordinary(found.shocked).to_dict() == pytest.approx(dict.fromkeys(members, -4))
    assert set(found.others.index) == set(facts.index) - set(members)
    assert found.others["linked"].equals(found.others.index.to_series().str[0] == block)
    assert (found.others["median"][found.others["linked"]] < -2).all()


def test_a_firms_own_shock_overrules_its_sectors():
    found = run_scenario(BLOCKS, ["A1=-9", "Banks=-4"])
    assert ordinary(found.shocked).to_dict() == pytest.approx({"A1": -9, "A2": -4})


def test_the_market_moves_each_firm_by_its_beta():
    tables = [fq.stress_test(one_factor(1300, 6, seed), {"market": -2.0}) for seed in range(4)]
    assert_allclose(sum(table["median"] for table in tables) / 4, -2 * BETAS, rtol=0.2)
    by_mean = fq.stress_test(PANEL.returns, {"market": -3.0})["median"]
    assert by_mean.mean() == pytest.approx(-3, rel=0.15)


def test_two_shocks_that_say_the_same_do_not_count_twice():
    twins = PANEL.returns.assign(Twin=PANEL.returns["Firm 6"])
    one = fq.stress_test(twins, {"Firm 6": -4.0})["median"].drop("Twin")
    assert_allclose(fq.stress_test(twins, {"Firm 6": -4.0, "Twin": -4.0})["median"], one, rtol=0.1)


def test_past_days_like_the_shock_are_counted_and_only_a_new_record_is_flagged(scenario):
    past = PANEL.returns["Firm 6"]
    assert scenario.alike.equals(past.index[past <= 0.75 * 100 * np.log(0.95)])
    assert not scenario.beyond
    wild = run_scenario(PANEL, ["Firm 6=-30", "Firm 1=-1"])
    assert ([one.key for one in wild.beyond], len(wild.alike)) == (["Firm 6"], 0)


def test_falls_that_were_each_seen_may_never_have_come_together():
    worst = ordinary(BLOCKS.returns[["A1", "B1"]].min())
    found = run_scenario(BLOCKS, shocks.written(worst.to_dict()))
    assert (found.beyond, len(found.alike)) == ((), 0)


def test_a_replay_is_the_stress_test_of_the_evening_before():
    day = PANEL.returns.index[700]
    found = run_scenario(PANEL, ["Firm 6=-50"], day.date())
    typed = fq.stress_test(PANEL.returns[:700], {"Firm 6": PANEL.returns["Firm 6"][day]})
    pd.testing.assert_frame_equal(found.others, typed)
    assert found.actual.to_dict() == PANEL.returns.loc[day].to_dict()


@pytest.mark.parametrize("name", ["Firm 6", "Banks", "market"])
def test_a_replay_knows_nothing_of_its_day_but_the_shock(name):
    day, returns = PANEL.returns.index[700], PANEL.returns.copy()
    usual = run_scenario(PANEL, [f"{name}=-1"], day.date())
    returns.loc[day, usual.others.index] = -40.0
    returns.iloc[701:] *= -7
    values = PANEL.facts.history["market_value"].copy()
    values.loc[day:] *= 3
    facts = replace(PANEL.facts, history={**PANEL.facts.history, "market_value": values})
    other = run_scenario(replace(PANEL, returns=returns, facts=facts), [f"{name}=-1"], day.date())
    pd.testing.assert_frame_equal(other.others, usual.others, check_exact=True)
    pd.testing.assert_frame_equal(firm_losses(other), firm_losses(usual), check_exact=True)
    assert (other.actual[other.others.index] == -40).all()


def test_a_date_without_a_row_replays_the_one_before_and_says_so():
    found = run_scenario(RAGGED, ["Firm 6=-1"], date(2001, 7, 8))
    assert found.day == pd.Timestamp("2001-07-06")
    assert "no returns for 2001-07-08" in found.cautions[0]


def test_the_monday_after_the_last_row_is_refused_and_never_replayed_as_the_friday():
    with pytest.raises(fq.InputError, match="after the last date in use, 2001-07-06"):
        run_scenario(RAGGED.as_of("2001-07-06"), ["Firm 6=-1"], date(2001, 7, 9))


def test_the_first_replay_is_the_worst_day_that_has_a_year_before_it():
    assert worst_day(PANEL, ["Firm 6"]) == PANEL.returns["Firm 6"][250:].idxmin()


def test_a_failed_firm_has_no_figure_today_but_has_one_in_its_time():
    table = fq.stress_test(RAGGED, {"Firm 6": -4.0})
    assert table.index[table["quantile"].isna()].tolist() == ["Firm 3"]
    then = run_scenario(RAGGED, ["Firm 6=-1"], date(2001, 7, 6)).others.index
    assert "Firm 3" in then
    assert "Firm 2" not in then


def test_losses_in_money_follow_from_the_returns(scenario):
    losses, known = fq.scenario_losses(PANEL, {"Firm 6": logged(-5)}), PANEL.latest
    left = known["market_value"] * np.exp(scenario.others["median"] / 100)
    left["Firm 6"] = 0.95 * known["market_value"]["Firm 6"]
    debt = known["assets"] - known["equity"]
    assert_allclose(losses["value_lost"], known["market_value"] - left)
    assert_allclose(losses["shortfall_after"], 0.08 * debt - 0.92 * left)
    assert_allclose(losses["shortfall_before"], 0.08 * debt - 0.92 * known["market_value"])


def test_a_portfolios_tail_is_less_than_the_sum_of_its_firms(scenario):
    others = ordinary(scenario.others[["median", "quantile"]])
    whole = scenario.held(pd.Series(0.2, others.index))
    assert whole["median"] == pytest.approx(others["median"].mean())
    # Given Firm 6, the factor keeps a fifth of its variance, and the firms' noise averages out.
    kept = np.sqrt(BETAS[:-1].mean() ** 2 / 5 + 1 / 5) / np.sqrt(1 + BETAS[:-1] ** 2 / 5).mean()
    summed = (others["quantile"] - others["median"]).mean()
    assert (whole["quantile"] - whole["median"]) / summed == pytest.approx(kept, rel=0.2)


def test_a_firm_held_alone_is_that_firm_and_a_short_fears_its_upper_tail():
    shock, weights = {"Firm 6": -12.0}, pd.DataFrame({"Firm 4": [1.0, -1.0]}, ["Long", "Short"])
    low, high = (
        ordinary(fq.stress_test(FAT, shock, tau).loc["Firm 4"][:2].astype(float))
        for tau in (0.05, 0.95)
    )
    held = ordinary(fq.scenario_losses(FAT, shock, weights=weights))
    assert held.loc["Long"].tolist() == pytest.approx(low.tolist(), abs=0.005)
    assert held.loc["Short"].tolist() == pytest.approx((-high).tolist(), abs=0.005)


def test_a_short_in_the_shocked_firm_gains_and_no_loss_is_capped(scenario):
    assert scenario.held(pd.Series({"Firm 6": -1.0}))[:2].tolist() == pytest.approx([5, 5])
    assert scenario.held(pd.Series({"Firm 6": 30.0}))["median"] == pytest.approx(-150)
    hedged = [scenario.held(pd.Series({"Firm 4": 1, "Firm 5": w})) for w in (-0.999, -1.001)]
    assert hedged[0]["quantile"] == pytest.approx(hedged[1]["quantile"], abs=0.02)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.integers(0, 999), st.integers(60, 500), st.sampled_from([0.01, 0.05, 0.3, 0.95]), st.data()
)
def test_the_calm_tail_lies_within_the_forecasts(seed, rows, tau, data):
    panel = ragged(fat_tailed(rows, 6, seed))
    names = data.draw(st.sets(st.sampled_from(["Firm 1", "Firm 6", "market"]), min_size=1))
    calm = fq.stress_test(panel, dict.fromkeys(sorted(names), -8.0), tau)["calm"].dropna()
    assert (calm / fq.forecast_tails(panel, tau)["quantile"][calm.index]).between(0, 1).all()


def test_with_fat_tails_a_wild_move_is_passed_on_less_and_spreads_the_others_further():
    mild, wild = (fq.stress_test(FAT, {"Firm 6": size}) for size in (-4.0, -40.0))
    assert (wild["median"] / mild["median"]).between(2, 9).all()
    assert (wild["quantile"] - wild["median"] < 1.5 * (mild["quantile"] - mild["median"])).all()


def test_the_shock_widens_the_ten_days_after_it():
    after = days_after(run_scenario(PANEL, ["Firm 6=-20"]))
    assert after.after.shape == (10, 6)
    assert (after.after < after.calm).all(axis=None)
    assert (after.total["after"] < after.total["calm"]).all()


def test_the_penalty_changes_the_tails():
    loose, tight = (
        fq.stress_test(RAGGED, {"Firm 6": -4.0}, multiple=multiple) for multiple in (0.02, 2)
    )
    assert not np.allclose(loose["quantile"].dropna(), tight["quantile"].dropna(), rtol=0.01)


def test_a_fit_that_stops_short_warns(monkeypatch):
    monkeypatch.setattr(exact, "MAX_ROUNDS", 1)
    with pytest.warns(fq.ConvergenceWarning):
        fq.stress_test(RAGGED, {"Firm 6": -4.0}, multiple=0.02)


def test_a_firm_may_share_its_name_with_a_sector_or_the_market():
    panel = one_factor(100, names=["Banks", "market", "Other"])
    sectors = pd.DataFrame({"sector": ["Funds", "Banks", "Banks"]}, panel.returns.columns)
    panel = replace(panel, facts=Facts(sectors))
    kinds = {key: shocks.target_named(panel, key).kind for key in shocks.offered(panel)}
    assert kinds == {"market:": "market", "sector:Banks": "sector", "Funds": "sector"} | (
        dict.fromkeys(panel.returns, "firm")
    )


@pytest.mark.parametrize(
    ("texts", "day", "words"),
    [
        (["Nobody=-5"], None, "Nobody"),
        (["Firm 3=-5"], None, "Firm 3 no longer trades: its price last moved on 2001-10-0"),
        (["Firm 1=-100"], None, "a fall must be less than 100%"),
        (["Firm 1=-250%"], None, "cannot fall by 250%"),
        (["Firm 1"], None, "is no shock"),
        (["Firm 1=nan"], None, "is no shock"),
        (["Firm 1=-5", "firm 1=-6"], None, "twice"),
        ([f"Firm {number}=-5" for number in (1, 2, 4, 5, 6)], None, "none is left"),
        (["Firm 1=-5"], date(2001, 1, 10), "Choose a later date"),
        (["Firm 1=-5"], date(2030, 1, 1), "cannot be replayed"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_cause(texts, day, words):
    with pytest.raises(fq.InputError, match=words):
        run_scenario(RAGGED, texts, day)


@pytest.mark.parametrize(
    ("data", "asked", "words"),
    [
        (RAGGED, {}, "at least one shock"),
        (RAGGED, {"Firm 1": -np.inf}, "must be a log return"),
        (RAGGED, {"Firm 1": "-5"}, "must be a log return"),
        (PANEL.returns[:30], {"Firm 1": -5}, "at least 40 days"),
        (PANEL.returns[["Firm 1"]], {"Firm 1": -5}, "another firm"),
    ],
)
def test_bad_arguments_are_refused(data, asked, words):
    with pytest.raises(fq.InputError, match=words):
        fq.stress_test(data, asked)


def test_a_fall_of_jpm_before_lehman_hurts_every_firm_and_the_failing_most(real_data):
    real_data("us20")
    table = fq.stress_test(fq.load_dataset("us20").as_of("2008-09-12"), {"JPM": -35.7})
    assert (table["quantile"] < table["calm"] - 3).all()
    assert set(table["median"].nsmallest(4).index) == {"LEH", "FNMA", "FMCC", "AIG"}


def test_japan_takes_an_american_shock_a_day_late_and_america_does_not(real_data):
    real_data("paper")
    panel = fq.load_dataset("paper")
    table = fq.stress_test(panel, {"BANK OF AMERICA": -10.0})
    late = table["late"].groupby(panel.latest["country"]).mean()
    assert late["Japan"] > 0.9
    assert late["United States"] < 0.1
