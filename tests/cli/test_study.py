import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from fmqr_core.resources import ROOT

SMALL = ("--rows=150", "--firms=8", "--covariates=5", "--tau=0.1")
CURVE = ("study", "tuning", *SMALL, "--multiple=1", "--multiple=0.2")


@pytest.fixture
def new_cache(tmp_path_factory, monkeypatch):
    """Turns to an empty cache, so that no run borrows another's repetitions."""

    def turn():
        folder = tmp_path_factory.mktemp("cache")
        monkeypatch.setenv("FMQR_CACHE_DIR", str(folder))
        return folder / "study"

    return turn


def test_one_seed_gives_one_table_on_one_core_on_two_and_on_dask(fmqr, new_cache, dask_scheduler):
    results = []
    for where in ("--workers=1", "--workers=2", f"--scheduler={dask_scheduler}"):
        new_cache()
        results.append(fmqr.json(*CURVE, "--repetitions=3", where))
    assert results[0] == results[1] == results[2]
    assert results[0]["simulated"] is True and results[0]["repetitions"] == 3
    assert [row["multiple"] for row in results[0]["table"]] == [1, 0.2]


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_keeps_the_finished_repetitions(fmqr, new_cache):
    kept = new_cache()
    command = [sys.executable, "-m", "fmqr_core.cli", *CURVE, "--repetitions=5000", "--workers=1"]
    with subprocess.Popen(
        command,
        cwd=ROOT,
        stderr=subprocess.PIPE,
        # A test run in the background would otherwise pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as running:
        while len(list(kept.glob("*.json"))) < 3 and running.poll() is None:
            time.sleep(0.05)
        running.send_signal(signal.SIGINT)
        assert b"Traceback" not in running.communicate()[1]
    before = {file: file.stat().st_mtime_ns for file in kept.glob("*.json")}
    fmqr.json(*CURVE, f"--repetitions={len(before) + 1}", "--workers=1")
    after = {file: file.stat().st_mtime_ns for file in kept.glob("*.json")}
    assert before.items() < after.items() and len(after) == len(before) + 1


def test_the_published_algorithm_is_flagged_and_the_table_is_saved(fmqr, tmp_path):
    published = ("--solver=published", "--steps=5", "--repetitions=1", "--workers=1")
    done = fmqr("study", "errors", *SMALL, *published, "--out", tmp_path / "errors.csv")
    assert "simulated: True" in done.stdout and "not every fit is solved exactly" in done.stderr
    table = pd.read_csv(tmp_path / "errors.csv")
    assert len(table) == 4 and (table["error"] > table["oracle_error"]).all()


def test_the_var_design_takes_its_sizes_from_the_panel(fmqr, real_data):
    real_data("us20")
    found = fmqr.json("study", "factors", "--design=var", "--source=us20", "--repetitions=1")
    assert (found["firms"], found["covariates"]) == (20, 40)
    assert [row["true_factors"] for row in found["table"]] == [2, 3]


def test_the_empirical_study_agrees_with_fit(fmqr):
    lower, upper = fmqr.json("study", "empirical", "--source=demo", "--multiple=1")["table"]
    fitted = fmqr.json("fit", "demo")
    assert (lower["tau"], upper["tau"]) == (0.01, 0.99)
    assert (lower["lambda"], lower["factors"]) == (fitted["lambda"], fitted["rank"])


def test_fit_can_choose_lambda_on_held_out_days(fmqr):
    found = fmqr.json(
        "fit", "demo", "--lam=holdout", "--tau=0.05", "--to=2017-12-31", "--sector=Insurance"
    )
    assert found["converged"] and 0.03 < found["lambda"] / found["lambda_star"] < 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["everything"], "errors"),
        (["errors", "--kappa=1e-4"], "published"),
        (["errors", "--multiple=0.5"], "--multiple"),
        (["factors", "--source=demo"], "--source"),
        (["empirical", "--rows=100"], "simulates nothing"),
        (["factors", *SMALL, "--solver=published", "--kappa=-1", "--workers=1"], "kappa"),
    ],
)
def test_bad_input_gets_one_line(fmqr, arguments, words):
    assert words in fmqr.refusal("study", *arguments)
