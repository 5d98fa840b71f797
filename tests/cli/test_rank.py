import pytest

import fmqr_core as fq
from fmqr_core.units import ordinary_loss

PART = ["demo", "--country", "Southland", "--as-of", "2016-06-30"]


@pytest.fixture(scope="module")
def panel():
    return fq.load_dataset("demo").as_of("2016-06-30").select(countries=["Southland"])


def test_json_holds_the_figures_of_python_riskiest_first(fmqr, panel):
    told = fmqr.json("rank", *PART, "--tau", "0.1")
    ranking, measures = fq.rank_exposure(panel, 0.1), fq.standard_measures(panel)
    assert (told["as_of"], told["common_tail"], told["simulated"]) == ("2016-06-30", True, True)
    assert [firm["rank"] for firm in told["firms"].values()] == list(range(1, 25))
    for firm, row in told["firms"].items():
        assert row == pytest.approx(ranking.loc[firm].to_dict())
        assert told["standard_measures"][firm] == pytest.approx(measures.loc[firm].to_dict())
    assert told["shortfall"] == pytest.approx(measures["srisk"].clip(lower=0).sum())


def test_a_person_reads_ordinary_percent(fmqr, panel):
    done, loss = fmqr("rank", *PART), fq.rank_exposure(panel)["loss"]
    assert done.stdout.startswith("Simulated data.")
    assert f"As of 30 Jun 2016, {loss.idxmax()} stands to lose most" in done.stdout
    assert f": {ordinary_loss(loss.max()):.1f}% of its value" in " ".join(done.stdout.split())
    assert "SRISK (USD million)" in done.stdout


def test_the_next_day_is_a_flag(fmqr, panel):
    told = fmqr.json("rank", *PART, "--horizon", "day")
    own_risk = {firm: row["own_risk"] for firm, row in told["firms"].items()}
    assert own_risk == pytest.approx((-fq.forecast_tails(panel, 0.05)["shortfall"]).to_dict())
    assert told["horizon"] == "day"
    assert "day or year" in fmqr.refusal("rank", *PART, "--horizon", "week")


def test_too_early_a_date_says_what_is_needed(fmqr):
    assert "at least 60 days" in fmqr.refusal("rank", "demo", "--as-of", "2014-07-31")
    assert "at most 0.5" in fmqr.refusal("rank", *PART, "--tau", "0.95")
