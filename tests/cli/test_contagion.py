import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.units import ordinary

PART = ["demo", "--country", "Southland", "--sector", "Banks", "--as-of", "2015-06-30"]


@pytest.fixture(scope="module")
def panel():
    whole = fq.load_dataset("demo").as_of("2015-06-30")
    return whole.select(countries=["Southland"], sectors=["Banks"])


@pytest.fixture(scope="module")
def firm(panel):
    return panel.returns.columns[0]


def test_a_shock_is_typed_in_ordinary_percent_and_json_holds_pythons_figures(fmqr, panel, firm):
    told = fmqr.json("stress", *PART, "--shock", f"{firm}=-30", "--tau", "0.1")
    assert told["shocks"] == {firm: pytest.approx(100 * np.log(0.7))}
    table = fq.stress_test(panel, told["shocks"], 0.1)
    pd.testing.assert_frame_equal(
        pd.DataFrame.from_dict(told["firms"], "index"), table, check_names=False
    )
    value = panel.latest["market_value"][firm]
    assert told["losses"][firm]["value_lost"] == pytest.approx(0.3 * value)
    assert (told["beyond"], told["alike"], told["simulated"]) == (True, 0, True)
    assert "beyond every earlier day" in told["warnings"][0]
    assert told["portfolio"]["quantile"] < told["portfolio"]["median"] < 0
    assert told["ten_days"][firm]["after"] < told["ten_days"][firm]["calm"]


def test_a_person_reads_ordinary_percent(fmqr, panel, firm):
    done = fmqr("stress", *PART, "--shock", f"{firm}=-30")
    typical = ordinary(fq.stress_test(panel, {firm: 100 * np.log(0.7)})["median"].median())
    assert done.stdout.startswith("Simulated data.")
    assert f"falls 30% in one day, the typical other firm falls {-typical:.1f}%" in done.stdout
    assert "no proof of cause" in done.stdout
    assert "Warning: This shock lies beyond" in done.stderr


def test_a_replay_and_the_back_test(fmqr, panel, firm):
    told = fmqr.json("stress", *PART, f"--shock={firm}=-1", "--replay", "2015-06-02", "--backtest")
    actual = {name: row["actual"] for name, row in told["firms"].items()}
    assert (told["as_of"], told["replay"]) == ("2015-06-01", "2015-06-02")
    assert actual | told["shocks"] == pytest.approx(panel.returns.loc["2015-06-02"].to_dict())
    assert told["backtest"]["stress"]["breached"] < told["backtest"]["calm"]["breached"]


def test_an_unknown_firm_and_a_total_loss_are_refused(fmqr, firm):
    assert "Nobody" in fmqr.refusal("stress", *PART, "--shock", "Nobody=-5")
    assert "less than 100%" in fmqr.refusal("stress", *PART, "--shock", f"{firm}=-100")


def test_lehman_can_be_shocked_only_while_it_trades(fmqr, real_data):
    real_data("us20")
    dead = fmqr("stress", "us20", "--shock=LEH=-90")
    assert (dead.returncode, dead.stdout) == (2, "")
    assert "Lehman Brothers no longer trades: its price last moved on 2008-09-15" in dead.stderr
    told = fmqr.json("stress", "us20", "--shock=LEH=-90", "--as-of", "2008-09-12")
    assert all(row["quantile"] < row["calm"] for row in told["firms"].values())


def test_the_network_in_json_is_pythons(fmqr, panel, firm):
    told, network = fmqr.json("network", *PART, "--lags", "2"), fq.tail_network(panel)
    assert list(told["firms"]) == list(network.firms.index)
    assert told["links"][firm] == pytest.approx(network.effects.loc[firm].drop(firm).to_dict())
    table = fq.spillovers(np.log(panel.returns.abs() + 0.25), lags=2)
    assert told["spillovers"]["table"][firm] == pytest.approx(table.loc[firm].to_dict())


def test_the_network_in_words_with_the_gauges(fmqr, panel):
    words = fmqr("network", *PART, "--gauges").stdout
    assert "costs the others" in words
    assert fq.tail_network(panel).firms.index[0] in words
    assert "To, from and net" in words
    assert "Absorption ratio" in words
