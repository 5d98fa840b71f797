import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fmqr_core as fq
from fmqr_core.questions.contagion.network import network_section
from fmqr_core.units import ordinary
from tests.linked import one_factor, ragged, two_blocks


def arrows(section):
    """The (sender, receiver) of each arrow in the graph."""
    lines = [trace for trace in section.charts[0].figure.data if trace.mode == "lines+markers"]
    return [tuple(trace.hovertemplate.split(":")[0].split(" → ")) for trace in lines]


def test_known_links_are_found_and_no_others():
    panel = two_blocks()
    network, blocks = fq.tail_network(panel), panel.returns.columns.str[0].to_numpy()
    known = (blocks[:, None] == blocks) & ~np.eye(8, dtype=bool)
    assert (network.linked.to_numpy() == known).all()
    assert ((network.effects > 0).to_numpy() == known).all()
    drawn = arrows(network_section(panel, network))
    assert len(drawn) == 16
    assert all(sender[0] == receiver[0] for sender, receiver in drawn)


def test_the_hub_of_a_star_sends_most():
    values = np.random.default_rng(0).standard_t(5, (900, 10))
    values[:, 1:] += 0.6 * values[:, :1]
    assert fq.tail_network(pd.DataFrame(values)).firms.index[0] == 0


def test_a_link_to_the_next_day_runs_one_way():
    values = np.random.default_rng(0).normal(size=(900, 6))
    values[1:, 1] += 0.5 * values[:-1, 0]
    assert np.argwhere(fq.tail_network(pd.DataFrame(values)).linked).tolist() == [[0, 1]]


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
    assert network.firms["sends"].is_monotonic_decreasing
    for firm, row in network.firms.iterrows():
        table = fq.stress_test(panel, {firm: row["shock"]}, tau).dropna()
        gap = (ordinary(table["late_quantile"]) - ordinary(table["late_calm"])) * table["linked"]
        assert np.sign(row["shock"]) == outward
        assert_allclose(ordinary(outward * network.effects.loc[firm, gap.index]), gap, atol=1e-4)
        assert ordinary(outward * row["sends"]) == pytest.approx(gap.mean(), abs=1e-4)


def test_the_papers_firms_shuffled_apart_have_hardly_a_link(real_data):
    real_data("paper")
    apart = np.random.default_rng(0).permuted(fq.load_dataset("paper").returns, axis=0)
    assert fq.tail_network(pd.DataFrame(apart)).linked.to_numpy().sum() <= 10  # of 52,670
