import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.units import ordinary

SMALL = "forecast", "demo", "--sector=Insurance", "--country=Northland", "--from=2022-01-01"


@pytest.fixture(scope="module")
def returns():
    chosen = {"sectors": ["Insurance"], "countries": ["Northland"]}
    return fq.load_dataset("demo").select(**chosen).returns.loc["2022":]


@pytest.fixture
def holdings(tmp_path, returns):
    (path := tmp_path / "mine.csv").write_text("Firm,Amount\n{},900\n{},-100".format(*returns))
    return f"--holdings={path}"


def test_json_agrees_with_python_and_the_parts_add_up(fmqr, returns, holdings):
    found = fmqr.json(*SMALL, holdings, "--tau=0.025", "--backtest")
    firms, portfolio = pd.DataFrame(found["firms"]).T, found["portfolio"]
    parts = pd.DataFrame(portfolio["holdings"]).T
    assert parts["weight"].tolist() == [1.125, -0.125]
    for rows, word in ((1, ""), (10, "ten_day_")):
        own = fq.forecast_tails(returns, 0.025, horizon=rows)
        whole = fq.forecast_tails(returns, 0.025, parts["weight"], horizon=rows).iloc[0]
        for key, tail in whole.items():
            assert firms[word + key].to_dict() == pytest.approx(own[key].to_dict())
            assert [portfolio[word + key], parts[word + key].sum()] == pytest.approx([tail] * 2)
            assert portfolio[f"{word}{key}_money"] == pytest.approx(-8 * ordinary(tail))
    assert set(portfolio["backtest"]) == {"forecast", "garch", "ten_day_forecast", "ten_day_garch"}
    assert found["simulated"] is True
    assert any("as amounts of money" in note for note in found["notes"])


def test_the_text_gives_ordinary_percent_for_firms_and_equal_weights(fmqr, returns):
    said = " ".join(fmqr(*SMALL).stdout.split())
    firm = -ordinary(fq.forecast_tails(returns)["quantile"].min())
    equal = pd.Series(1 / returns.shape[1], returns.columns)
    whole = -ordinary(fq.forecast_tails(returns, 0.01, equal)).iloc[0, 0]
    assert f"losing more than {firm:.1f}%." in said
    assert f"losing more than {whole:.2f}%, or ${1e4 * whole:,.0f} of every $1m" in said


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--tau=0.99", "such as 0.01 for 99%"),
        ("--portfolio=own", "no holdings yet"),
        ("--portfolio=best", "equal, value, own"),
        ("--holdings=absent.csv", "absent.csv"),
    ],
)
def test_bad_input_gives_one_line(fmqr, flag, message):
    assert message in fmqr.refusal(*SMALL, flag)


def test_holdings_are_never_ignored(fmqr, holdings):
    assert "would ignore --holdings" in fmqr.refusal(*SMALL, holdings, "--portfolio=equal")


def test_an_unknown_line_stops_the_command_until_it_is_skipped(fmqr, returns, tmp_path):
    (path := tmp_path / "mine.csv").write_text(
        f"Firm,Value (EUR)\n{returns.columns[0]},60\nGold,30\nCash,10"
    )
    assert "cover 70% of the holdings" in fmqr.refusal(*SMALL, f"--holdings={path}")
    found = fmqr.json(*SMALL, f"--holdings={path}", "--skip-unknown")["portfolio"]
    assert (found["covered"], found["value"], found["unit"]) == (0.7, 100, "EUR")
    assert [one["weight"] for one in found["holdings"].values()] == [0.6]
    assert found["left_out"] == [{"name": "Gold", "size": 30, "taken_for": "unknown"}]


def test_a_loss_and_a_trade_are_typed_in_ordinary_percent_and_money(fmqr, returns, holdings):
    first, second = returns.columns[:2]
    found = fmqr.json(*SMALL, holdings, "--loss=10", f"--trade={second}=100", "--hedges")
    moves = ordinary(pd.Series(found["reverse"]["firms"]))
    assert 1.125 * moves[first] - 0.125 * moves[second] == pytest.approx(-10)
    alone = fq.forecast_tails(returns, 0.01, pd.Series({first: 1.125})).iloc[0]
    assert found["trades"]["after"] == pytest.approx(alone.to_dict())
    assert found["best_trades"][first]["closes"] is True
