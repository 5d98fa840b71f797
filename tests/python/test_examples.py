"""The examples, from this checkout and from an installed wheel."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest

import fmqr_core as fq
from fmqr_core.resources import ROOT

FILE = Path(__file__).with_name("newest_first_prices.csv")
RUNS = [
    (["paper_analysis.py", "demo"], "The lower tail's factor peaks on"),
    (["own_file.py", str(FILE)], "4 firms, 269 days"),
    (["own_file.py"], "these data are simulated"),
    (["backtest.py", str(FILE)], "The lowest loss: "),
    (["backtest.py"], "these data are simulated"),
]


def test_every_example_is_run():
    assert {file.name for file in ROOT.glob("examples/*.py")} == {run[0] for run, _ in RUNS}


@pytest.mark.parametrize(("words", "expected"), RUNS)
def test_an_example_runs(words, expected, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", words)
    runpy.run_path(str(ROOT / "examples" / words[0]))
    assert expected in capsys.readouterr().out


def test_the_manual_s_code_runs_and_it_lists_the_public_names():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", manual, re.S)), {})
    assert [name for name in fq.__all__ if not re.search(rf"`(fq\.)?{name}\b", manual)] == []


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """The folder into which a freshly built wheel is installed."""
    built, site = tmp_path_factory.mktemp("built"), tmp_path_factory.mktemp("site")
    build = ["build", "--wheel", "--no-isolation", "--outdir", built]
    subprocess.run([sys.executable, "-m", *build], cwd=ROOT, check=True, capture_output=True)
    install = ["install", "--no-deps", "--no-index", "--target", site, *built.glob("*.whl")]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
    return site


@pytest.fixture
def run(wheel, tmp_path):
    """Runs a command on the wheel, away from this checkout, and gives what it prints."""
    environment = os.environ | {"PYTHONPATH": str(wheel), "PYTHONUTF8": "1"}
    return lambda *words: subprocess.check_output(
        words, cwd=tmp_path, env=environment, encoding="utf-8"
    )


def test_the_examples_run_from_an_installed_wheel(wheel, run):
    assert str(wheel) in run(sys.executable, "-c", "import fmqr_core; print(fmqr_core.__file__)")
    for (name, *words), expected in RUNS:
        assert expected in run(sys.executable, ROOT / "examples" / name, *words)


def test_an_installed_wheel_works_from_any_folder(wheel, run, tmp_path):
    from benchmarks.browser import dashboard

    command = shutil.which("fmqr", path=wheel / "bin")
    assert ", solved exactly" in run(command, "fit", "demo")
    run(command, "report", "demo", "--out", "r.html")
    assert (wheel / "fmqr_core/bundle/pages/overview.py").exists()
    assert (wheel / "fmqr_core/py.typed").exists() and list(wheel.glob("fmqr-*/licenses/LICENSE"))
    with dashboard([command], tmp_path, PYTHONPATH=str(wheel)) as server:
        assert urllib.request.urlopen(f"{server.url}/_stcore/health").read() == b"ok"
        listening = [c.laddr.ip for c in server.process.net_connections() if c.status == "LISTEN"]
        assert listening == ["127.0.0.1"]
