import pytest

import fmqr_core as fq
from fmqr_core.solver.loss import hit_rate, mean_check_loss

SMALL = "backtest", "demo", "--sector=Insurance", "--country=Northland", "--from=2021-01-01"


@pytest.fixture(scope="module")
def returns():
    chosen = {"sectors": ["Insurance"], "countries": ["Northland"]}
    return fq.load_dataset("demo").select(**chosen).returns.loc["2021":]


def test_json_compares_every_model_and_agrees_with_python(fmqr, returns):
    found = fmqr.json(*SMALL, "--tau=0.95", "--window=400", "--step=200", "--workers=1")
    forecasts = fq.walk_forward(returns, 0.95, start=400, window=400, step=200)
    ours, later = found["models"]["forecast"], returns.iloc[400:]
    assert len(found["models"]) == 7
    assert ours["loss"] == pytest.approx(mean_check_loss(later, forecasts, 0.95))
    assert ours["breach_rate"] == pytest.approx(1 - hit_rate(later, forecasts))
    assert ours["hit_rate"] == pytest.approx(hit_rate(later, forecasts))
    assert list(ours["firms"]) == list(returns)
    assert found["winner"] == min(found["models"], key=lambda name: found["models"][name]["loss"])
    assert found["simulated"] is True
    assert any("Published algorithm did not converge" in line for line in found["warnings"])


def test_a_cluster_prints_what_one_core_prints(fmqr, dask_scheduler):
    command = *SMALL, "--model=forecast", "--model=filtered", "--expanding", "--start=600"
    alone, shared = fmqr(*command, "--workers=1"), fmqr(*command, f"--scheduler={dask_scheduler}")
    assert "on all earlier ones" in alone.stdout
    assert "forecast error" in alone.stdout
    assert shared.stdout == alone.stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--model=best"], "no model 'best'"),
        (["--expanding", "--window=100"], "expanding window has no length"),
        (["--to=2021-02-10"], "at least 40 rows"),
    ],
)
def test_bad_input_gives_one_line(fmqr, flags, message):
    assert message in fmqr.refusal(*SMALL, *flags)
