"""What all commands share: their help, their streams, their files and the crash."""

import os
import re
import subprocess
import sys

import pytest

import fmqr_core as fq
from fmqr_core.resources import write_whole
from tests.samples import made_up


def test_help_gives_whole_summaries_and_own_flags_before_those_for_files(fmqr):
    assert "..." not in fmqr("--help").stdout.partition("Commands:")[2]
    for command, own in (("stress", "--shock"), ("report", "--brief"), ("inspect", "--json")):
        flags = re.findall(r"^  (--[a-z-]+)", fmqr(command, "--help").stdout, re.MULTILINE)
        assert flags.index(own) < flags.index("--sheet")


def test_a_stream_without_a_minus_sign_gets_a_hyphen(tmp_path):
    project = fq.save_project(made_up(4, 120), tmp_path / "a.fmqr")
    command = [sys.executable, "-m", "fmqr_core.cli", "rank", project]
    said = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert b"?" not in said
    assert b"DeltaCoVaR" in said
    assert re.search(rb" -\d", said)


def test_a_full_disk_spares_the_earlier_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (out := tmp_path / "a.html").write_bytes(b"earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(fq.InputError, match="No space left"):
        fq.write_report(made_up(2, 60), out, brief=True)
    assert [(one, one.read_bytes()) for one in tmp_path.iterdir()] == [(out, b"earlier")]
    monkeypatch.undo()
    write_whole(out, b"later")
    assert out.read_bytes() == b"later"


def test_the_crash_and_ratio_come_from_a_flag_or_a_project_in_percent(fmqr, tmp_path):
    panel = fq.load_dataset("demo").select(sectors=["Banks"], countries=["Northland"])
    project = fq.save_project(panel, tmp_path / "a.fmqr", {"crash": 60, "capital-ratio": 5.5})
    for flags, crash in (((), 0.6), (("--crash=70",), 0.7)):
        srisk = fq.standard_measures(panel, crash=crash, capital_ratio=0.055)["srisk"].dropna()
        told = fmqr.json("rank", project, *flags)["standard_measures"]
        assert [told[firm]["srisk"] for firm in srisk.index] == pytest.approx(list(srisk))
    assert "between 1% and 99%" in fmqr.refusal("rank", project, "--capital-ratio=0.055")
