import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fmqr_core as fq
from fmqr_core.risk.exposure import has_common_tail
from tests.linked import one_factor, ragged


def quick(returns, tau=0.05):
    return fq.rank_exposure(returns, tau, intervals=False)


def true_loss(firms, tau):
    """Under joint normality: the covariance with the others' mean, over that mean's spread."""
    betas = np.linspace(0.5, 2, firms)
    others = (betas.sum() - betas) / (firms - 1)
    shortfall = stats.norm.pdf(stats.norm.ppf(tau)) / tau
    return shortfall * betas * others / np.sqrt(others**2 + 1 / (firms - 1))


@pytest.mark.parametrize("tau", [0.025, 0.05, 0.25])
def test_loss_is_the_expected_loss_of_the_closed_form(tau):
    found = np.mean([quick(one_factor(3000, seed=seed), tau)["loss"] for seed in range(6)], axis=0)
    assert found == pytest.approx(true_loss(8, tau), rel=0.12)


def test_loss_is_own_risk_times_link_and_keeps_the_firms_in_their_order():
    returns = one_factor().returns.iloc[:, [3, 7, 0, 5]]
    table = fq.rank_exposure(returns)
    assert list(table.index) == list(returns.columns)
    assert table["loss"].to_numpy() == pytest.approx(table["own_risk"] * table["link"])
    assert table["rank"].tolist() == [3, 1, 4, 2]
    assert table["linked"].dtype == bool
    assert table["linked"].all()
    pd.testing.assert_frame_equal(quick(returns), table[quick(returns).columns])


def test_neither_the_unit_nor_the_kind_of_index_matters():
    returns = one_factor().returns
    usual, other = quick(returns), quick(returns.reset_index(drop=True) / 100)
    assert other["loss"].to_numpy() == pytest.approx(usual["loss"] / 100)
    assert other["link"].to_numpy() == pytest.approx(usual["link"])


def test_a_wild_firm_that_moves_alone_ranks_low_and_a_hedge_last():
    panel = one_factor(1500)
    noise = np.random.default_rng(5).standard_t(4, (2, 1500))
    table = quick(panel.returns.assign(Alone=3 * noise[0], Hedge=noise[1] - panel.market))
    assert table["own_risk"].idxmax() == "Alone"
    assert abs(table["link"]["Alone"]) < 0.1
    assert table["rank"]["Alone"] >= 8
    assert table["loss"]["Hedge"] < 0
    assert not table["linked"]["Hedge"]


def test_few_firms_that_move_alone_among_linked_ones_are_called_linked():
    panels = (one_factor(500, 30, seed).returns for seed in range(20))
    alone = np.random.default_rng(99).standard_t(3, (20, 500, 30))
    tables = [quick(pd.DataFrame(np.hstack(both))) for both in zip(panels, alone, strict=True)]
    linked = np.array([table["linked"] for table in tables])
    assert linked[:, :30].all()
    assert linked[:, 30:].mean() <= 0.05


@pytest.mark.parametrize(("rows", "step"), [(750, "B"), (80, "B"), (150, "W"), (60, "ME")])
@pytest.mark.parametrize(("shared_turbulence", "drift"), [(False, 0.2), (True, 0), (True, 0.2)])
def test_few_independent_firms_are_called_linked(rows, step, shared_turbulence, drift):
    rng, rankings = np.random.default_rng(0), []
    dates = pd.date_range("2001-01-01", periods=rows, freq=step)
    for _ in range(10):
        phases = 0 if shared_turbulence else rng.uniform(0, 7, 100)
        level = np.exp(np.sin(np.arange(rows)[:, None] / 15 + phases))
        returns = drift + level * rng.standard_t(3, (rows, 100))
        rankings.append(quick(pd.DataFrame(returns, dates)))
    assert pd.concat(rankings)["linked"].mean() <= 0.05
    # With both, the firms' drifts rise and fall together against their volatility: a faint link.
    if not (shared_turbulence and drift):
        assert abs(pd.concat(rankings)["link"].mean()) < 0.03
    assert not any(map(has_common_tail, rankings))


@pytest.mark.parametrize("firms", [2, 20, 1000])
def test_a_common_tail_is_the_binomial_test(firms):
    for linked in np.unique(np.linspace(0, min(firms, 80), 21).astype(int)):
        table = pd.DataFrame({"loss": 1.0, "linked": np.arange(firms) < linked})
        assert has_common_tail(table) == (stats.binom.sf(linked - 1, firms, 0.05) < 0.01)


@pytest.mark.parametrize("rows", [1, -1])
def test_a_firm_that_trades_at_other_hours_keeps_its_figure(rows):
    returns = one_factor(1500, 20).returns
    moved = quick(returns.assign(**{"Firm 15": returns["Firm 15"].shift(rows)})).loc["Firm 15"]
    assert moved["linked"]
    assert moved["loss"] == pytest.approx(quick(returns)["loss"]["Firm 15"], rel=0.12)


def test_holes_late_listings_and_stale_prices_change_little():
    whole = one_factor(1200)
    returns = ragged(whole).returns.assign(Frozen=0.0, New=whole.market.tail(10))
    table = fq.rank_exposure(returns)
    assert table["note"][table["loss"].isna()].to_dict() == {
        "Firm 3": "No longer trades",
        "Frozen": "No longer trades",
        "New": "Fewer than 20 price changes",
    }
    assert table.dropna(subset="loss")["linked"].all()
    unranked = table[table["loss"].isna()]
    assert unranked[["link", "rank", "loss_low", "rank_high", "change_year"]].isna().all(axis=None)
    assert not unranked["linked"].any()
    found = table["loss"].dropna()
    assert found.to_numpy() == pytest.approx(quick(whole)["loss"][found.index], rel=0.12)


@pytest.mark.parametrize(("rows", "step"), [(200, "W"), (120, "ME")])
def test_weeks_and_months_are_ranked_and_look_back_by_the_calendar(rows, step):
    panel = one_factor(rows, step=step)
    table, year_ago = quick(panel), quick(panel.returns.iloc[: -52 if step == "W" else -12])
    assert stats.spearmanr(table["loss"], range(8)).statistic > 0.9
    assert table["change_year"].to_numpy() == pytest.approx(table["loss"] - year_ago["loss"])


def test_the_changes_and_the_history_are_the_ranking_as_of_those_dates():
    panel = ragged(one_factor())
    table, last = quick(panel), panel.returns.index[-1]
    for span, months in (("month", 1), ("year", 12)):
        then = quick(panel.as_of(last - pd.DateOffset(months=months))).reindex(table.index)
        np.testing.assert_allclose(table[f"change_{span}"], table["loss"] - then["loss"])
        np.testing.assert_array_equal(table[f"rank_{span}_ago"], then["rank"])
    history = fq.exposure_history(panel)
    for day in history.loss.index[[0, 40, 100, -1]]:
        then = quick(panel.as_of(day)).reindex(table.index)
        for name in ("loss", "link", "own_risk"):
            np.testing.assert_allclose(getattr(history, name).loc[day], then[name])
    assert history.loss["Firm 3"].count() > 50
    assert quick(panel.returns.tail(70))[["change_month", "change_year"]].isna().all(axis=None)


def test_the_intervals_hold_the_true_loss_about_nine_times_in_ten():
    tables = [fq.rank_exposure(one_factor(750, 6, seed)) for seed in range(25)]
    table, truth = pd.concat(tables), np.tile(true_loss(6, 0.05), 25)
    assert 0.75 <= ((table["loss_low"] <= truth) & (truth <= table["loss_high"])).mean() <= 0.97
    assert table["rank"].between(table["rank_low"], table["rank_high"]).all()
    pd.testing.assert_frame_equal(tables[0], fq.rank_exposure(one_factor(750, 6, 0)))


@pytest.mark.parametrize(
    ("returns", "tau", "message"),
    [
        (one_factor(firms=1).returns, 0.05, "at least two firms"),
        (one_factor(59).returns, 0.05, "at least 60 days of returns, and there are 59"),
        (one_factor(20, step="ME").returns, 0.05, "at least 24 months"),
        (one_factor(firms=1).returns.assign(Frozen=0.0), 0.05, "two firms that still trade"),
        (one_factor().returns, 0.95, "at most 0.5"),
        (one_factor().returns, 0, "between 0 and 1"),
    ],
)
def test_what_cannot_be_ranked_says_what_is_needed(returns, tau, message):
    with pytest.raises(fq.InputError, match=message):
        fq.rank_exposure(returns, tau)


def test_the_firms_that_failed_in_september_2008_rank_first_on_the_friday_before(real_data):
    real_data("us20")
    us20 = fq.load_dataset("us20")
    first = quick(us20.as_of("2008-09-12"))["loss"].nlargest(4)
    assert set(first.index) == {"FNMA", "FMCC", "LEH", "AIG"}
    assert quick(us20)["note"]["LEH"] == "No longer trades"
