from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fmqr_core as fq
from fmqr_core.questions.contagion.network import network_section
from fmqr_core.units import ordinary
from fmqr_core.views.section import keyed
from tests.linked import one_factor, ragged, two_blocks, with_accounts


def lines(section):
    """The pair of firms of each line in the graph."""
    (graph,) = keyed(section.charts, "graph")
    drawn = [trace for trace in graph.figure.data if trace.mode == "lines"]
    return {tuple(trace.hovertemplate.split(":")[0].split(" and ")) for trace in drawn}


def test_known_links_are_found_and_no_others():
    panel = two_blocks()
    network, blocks = fq.tail_network(panel), panel.returns.columns.str[0].to_numpy()
    known = (blocks[:, None] == blocks) & ~np.eye(8, dtype=bool)
    assert (network.linked.to_numpy() == known).all()
    assert ((network.effects > 0).to_numpy() == known).all()
    within = {pair for block in "AB" for pair in combinations([block + n for n in "1234"], 2)}
    assert set(network.ties.index) == lines(network_section(panel, network)) == within


def test_the_common_move_ties_no_pair_but_a_move_of_their_own_does():
    returns = one_factor(900, 12).returns
    assert fq.tail_network(returns).ties.empty
    returns[["Firm 3", "Firm 9"]] += np.random.default_rng(5).normal(size=(900, 1))
    network = fq.tail_network(returns)
    assert network.ties.index.tolist() == [("Firm 3", "Firm 9")]
    assert network.ties.iloc[0] == pytest.approx(0.5, abs=0.15)
    assert network.firms["ties"].sum() == 2


@pytest.mark.parametrize("seed", range(4))
def test_firms_that_are_alike_get_no_order(seed):
    draws = np.random.default_rng(seed).standard_t(5, (900, 16))
    panel = fq.Panel(pd.DataFrame(draws[:, 1:] + draws[:, :1]))
    network = fq.tail_network(panel)
    assert (network.firms["tier"] == 1).all()
    assert "No one sender stands out" in network_section(panel, network).lead


def test_a_senders_cost_is_what_its_scenario_takes_from_the_others():
    panel = with_accounts(one_factor(400, 5))
    firms = fq.tail_network(panel).firms
    assert firms["cost"].is_monotonic_decreasing
    for firm, row in firms.iterrows():
        lost, value = (
            fq.scenario_losses(panel, {firm: row["shock"]}).drop(firm)[
                ["value_lost", "market_value"]
            ]
        ).sum()
        assert (row["cost"], -ordinary(-row["loss"])) == pytest.approx((lost, 100 * lost / value))


def test_the_hub_of_a_star_sends_most():
    values = np.random.default_rng(0).standard_t(5, (900, 10))
    values[:, 1:] += 0.6 * values[:, :1]
    tiers = fq.tail_network(pd.DataFrame(values)).firms["tier"]
    assert tiers.index[tiers == 1].tolist() == [0]


def test_a_link_to_the_next_day_runs_one_way():
    values = np.random.default_rng(0).normal(size=(900, 7))
    values[:, 2:] += values[:, :1]
    values[1:, 1] += values[:-1, 0]
    linked = fq.tail_network(pd.DataFrame(values[:, 1:])).linked
    assert linked[0][1:].all()
    assert not linked.loc[0].any()


@pytest.mark.parametrize("shared_volatility", [0.0, 0.8])
def test_without_links_the_graph_is_nearly_empty(shared_volatility):
    level, links = np.exp(shared_volatility * np.sin(np.arange(700) / 40))[:, None], 0
    for seed in range(5):
        returns = pd.DataFrame(level * np.random.default_rng(seed).standard_t(4, (700, 25)))
        links += fq.tail_network(returns).linked.to_numpy().sum()
    assert links <= 4  # of 3,000


def test_an_empty_network_says_so_and_draws_nothing():
    returns = one_factor(firms=4).returns
    panel = fq.Panel(pd.DataFrame(25 * np.linalg.qr(returns).Q, returns.index))
    section = network_section(panel, fq.tail_network(panel))
    assert "there is no network" in section.lead
    assert not section.charts


@pytest.mark.parametrize("tau", [0.05, 0.95])
def test_each_row_is_the_stress_test_of_that_firm_alone(tau):
    panel, outward = ragged(one_factor(400, 5)), np.sign(tau - 0.5)
    network = fq.tail_network(panel, tau)
    assert set(network.firms.index) == set(panel.trading)
    assert network.firms["loss"].is_monotonic_decreasing
    for firm, row in network.firms.iterrows():
        table = fq.stress_test(panel, {firm: row["shock"]}, tau).dropna()
        gap = (ordinary(table["late_quantile"]) - ordinary(table["late_calm"])) * table["linked"]
        assert np.sign(row["shock"]) == outward
        assert_allclose(ordinary(outward * network.effects.loc[firm, gap.index]), gap, atol=1e-4)
        assert ordinary(outward * row["sends"]) == pytest.approx(gap.mean(), abs=1e-4)


def test_before_lehman_failed_the_agencies_and_the_brokers_were_tied(real_data):
    real_data("us20")
    ties = fq.tail_network(fq.load_dataset("us20").as_of("2008-09-12")).ties
    assert ties.index[0] == ("FMCC", "FNMA")
    assert {("GS", "LEH"), ("GS", "MS")} <= set(ties.index[:6])
    assert len(ties) < 30  # of 190


def test_the_papers_firms_shuffled_apart_have_hardly_a_link(real_data):
    real_data("paper")
    apart = np.random.default_rng(0).permuted(fq.load_dataset("paper").returns, axis=0)
    assert fq.tail_network(pd.DataFrame(apart)).linked.to_numpy().sum() <= 10  # of 52,670
