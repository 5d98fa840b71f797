from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import QuantileRegressor

import fmqr_core as fq
from fmqr_core.measures import market
from fmqr_core.measures import standard as measures
from fmqr_core.panel.facts import Facts
from tests.linked import one_factor, ragged, with_accounts

FIGURES = list(measures.MEASURES)


def test_the_quantile_slopes_are_those_of_the_linear_programme():
    rng = np.random.default_rng(0)
    y = rng.standard_t(3, 301)
    cases = [(0.7, 1), (-2, 100), (0, 0.01)]
    xs = np.array([unit * (slope * y + rng.standard_t(3, 301)) for slope, unit in cases])
    xs[1, :77] = np.nan
    for x, found in zip(xs, market.quantile_slopes(xs, y, 0.05), strict=True):
        known = ~np.isnan(x)
        exact = QuantileRegressor(quantile=0.05, alpha=0).fit(x[known, None], y[known])
        assert found == pytest.approx(exact.coef_[0], rel=1e-5)


def test_delta_covar_under_normality_is_the_closed_form_as_a_positive_loss():
    firm, other = np.random.default_rng(0).normal(size=(2, 400_000))
    system = 0.02 * (0.6 * firm + 0.8 * other)
    found = market.delta_covar(3 * firm[:, None], system, np.array([0]))
    assert found == pytest.approx([0.0197382], rel=0.01)


def test_mes_is_the_value_of_frds_with_a_loss_positive():
    rng = np.random.RandomState(0)
    firm, index = rng.normal(size=(100, 1)), rng.normal(size=100)
    assert market.mes(firm, index) == pytest.approx([-0.13494025343324562])


def test_lrmes_and_srisk_give_the_known_values():
    loss = measures.lrmes(1.5)
    assert loss == pytest.approx(0.535242, abs=1e-6)
    assert measures.srisk(900, 100, loss) == pytest.approx(29.24226, abs=1e-5)
    assert measures.srisk(900, 100, 0.0974773) == pytest.approx(-11.032088, abs=1e-5)


def test_the_market_is_the_index_or_else_the_average_firm():
    returns = ragged(one_factor()).returns
    given, without = fq.Panel(returns, market=returns["Firm 1"] / 2), fq.Panel(returns)
    assert (measures.index_name(given), measures.index_name(without)) == ("Firm 1", None)
    assert fq.standard_measures(given)["beta"]["Firm 1"] == pytest.approx(2)
    pairs = returns.assign(market=returns.mean(axis="columns"))[["market", "Firm 2"]]
    slope = np.polyfit(*pairs.tail(250).dropna().to_numpy().T, 1)[0]
    table = fq.standard_measures(returns.reset_index(drop=True))
    assert table["beta"]["Firm 2"] == pytest.approx(slope)
    assert (table.drop("Firm 3")[FIGURES[:4]] > 0).all(axis=None)
    stopped = replace(given, market=given.market.iloc[:400])
    pd.testing.assert_frame_equal(fq.standard_measures(stopped), table)


@pytest.mark.parametrize(("rows", "note"), [(1, "Follows"), (-1, "Leads")])
def test_firms_that_trade_at_other_hours_are_found_and_measured_in_full(rows, note):
    """Each firm is seen twice: when the index closes, and three quarters of a day apart."""
    found = []
    for seed in range(8):
        quarters = one_factor(2400, seed=seed)
        index, on_time, apart = (
            (table.shift(3 * shift).rolling(4).sum() / 2).iloc[3::4].reset_index(drop=True)
            for table, shift in (
                (quarters.market, 0),
                (quarters.returns, 0),
                (quarters.returns, rows),
            )
        )
        usual, other = (fq.standard_measures(fq.Panel(r, market=index)) for r in (on_time, apart))
        assert usual["note"].eq("").mean() >= 0.75
        assert other["note"].eq(f"{note} the market by a day").all()
        found.append(other[FIGURES[:3]].mean() / usual[FIGURES[:3]].mean())
    assert np.mean(found, axis=0) == pytest.approx([1, 1, 1], abs=0.12)
    now = index.tail(250)
    terms = np.c_[now, now.shift(rows).fillna(now.shift(rows).mean()), np.ones(250)]
    known = apart["Firm 8"].tail(250).dropna()
    slopes = np.linalg.lstsq(terms[: len(known)], known)[0]
    assert other["beta"]["Firm 8"] == pytest.approx(slopes[:2].sum())


def test_a_missing_figure_has_its_reason():
    panel = one_factor()
    firm = panel.returns["Firm 1"]
    more = {"Frozen": 0.0, "Gone": firm.head(500), "Brief": firm.tail(5), "Young": firm.tail(30)}
    table = fq.standard_measures(replace(panel, returns=panel.returns.assign(**more)))
    assert table["note"][table[FIGURES[:4]].isna().any(axis="columns")].to_dict() == {
        "Frozen": "No longer trades",
        "Gone": "No longer trades",
        "Brief": "Fewer than 20 returns beside a moving market",
        "Young": "Fewer than 5 tail days for MES and ΔCoVaR",
    }
    assert table.loc[["Frozen", "Gone", "Brief"], FIGURES].isna().all(axis=None)
    assert table["lrmes"]["Young"] > 0


def test_srisk_allows_for_separate_accounts_and_takes_debt_only_for_want_of_liabilities():
    panel = one_factor(firms=3)
    sheets = pd.DataFrame({"market_value": [100, 100, np.nan]}, panel.returns.columns)

    def measured(**amounts):
        return fq.standard_measures(replace(panel, facts=Facts(sheets.assign(**amounts))))

    plain = measured(liabilities=900.0, debt=1.0)
    assert plain["srisk"].iloc[0] == pytest.approx(72 - 92 * 0.6 ** plain["beta"].iloc[0])
    assert plain["note"].iloc[2] == "No market value for SRISK"
    insurer = measured(liabilities=900.0, separate_accounts=[500, np.nan, np.nan])
    assert (plain["srisk"] - insurer["srisk"]).tolist()[:2] == pytest.approx([0.08 * 300, 0])
    pd.testing.assert_frame_equal(measured(debt=900.0), plain)


@pytest.mark.parametrize("name", FIGURES)
def test_the_history_is_the_measure_as_of_each_date(name):
    panel = with_accounts(ragged(one_factor(400, 5)))
    history = fq.measure_history(panel, name, crash=0.3)
    for day in history.index[[0, 30, -1]]:
        then = fq.standard_measures(panel.as_of(day), crash=0.3)[name]
        np.testing.assert_allclose(history.loc[day], then.reindex(history.columns), rtol=1e-5)
    assert history["Firm 3"].count() > 0


def test_shortfalls_are_summed_without_surpluses():
    panel = with_accounts(one_factor(firms=4))
    srisk = pd.DataFrame([[5, -9, 2, 1], [np.nan] * 4], columns=panel.returns.columns)
    assert measures.shortfall_by(srisk, panel, "sector").iloc[0].tolist() == [7, 1]
    np.testing.assert_array_equal(measures.shortfall_by(srisk, panel)["System"], [8, np.nan])


def test_what_cannot_be_measured_says_what_is_needed():
    with pytest.raises(fq.InputError, match="at least 20 days"):
        fq.standard_measures(one_factor(19))
    with pytest.raises(fq.InputError, match="a market index or at least two firms"):
        fq.standard_measures(one_factor(firms=1).returns)
    with pytest.raises(fq.InputError, match="The crash must lie"):
        fq.standard_measures(one_factor(), crash=40)
    with pytest.raises(fq.InputError, match="Choose from: beta"):
        fq.measure_history(one_factor(), "var")


@pytest.fixture(scope="module")
def us20(real_data):
    real_data("us20")
    return fq.load_dataset("us20")


@pytest.mark.parametrize(
    ("day", "billions", "total"),
    [
        ("2008-09-12", [129.3, 80.7, 75.8, 68.8, 67.3, 66.9, 66.6, 59.6, 48.6], 719),
        ("2005-03-31", [-13.0, 19.1, -25.0, 35.7, 48.2, -21.7, 33.0, 13.3, 13.8], 189),
    ],
)
def test_us20_has_the_srisk_of_an_independent_calculation(us20, day, billions, total):
    """That calculation made no allowance for separate accounts."""
    history = {name: one for name, one in us20.facts.history.items() if "separate" not in name}
    plain = replace(us20, facts=replace(us20.facts, history=history))
    srisk, allowed = (fq.standard_measures(one.as_of(day))["srisk"] / 1000 for one in (plain, us20))
    firms = ["C", "JPM", "BAC", "FMCC", "FNMA", "AIG", "MS", "GS", "LEH"]
    assert srisk[firms].tolist() == pytest.approx(billions, abs=0.06)
    assert srisk.clip(lower=0).sum() == pytest.approx(total, abs=1.5)
    assert set(srisk.index[allowed < srisk]) == {"AIG", "ALL", "BRK", "MET", "PRU"}


def test_japanese_firms_lose_in_a_crash_of_the_american_market(us20, real_data):
    real_data("paper")
    paper = fq.load_dataset("paper")
    table = fq.standard_measures(fq.Panel(paper.returns, market=us20.market))
    japan = table[paper.firms["country"] == "Japan"]
    assert japan["note"].eq("Follows the market by a day").all()
    assert japan["lrmes"].median() > 0.15
