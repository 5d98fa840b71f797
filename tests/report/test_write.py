import shlex
import threading

import numpy as np
import pytest

import fmqr_core as fq
from fmqr_core.report.command import Command
from tests.samples import Book, Page, made_up

PANEL = made_up(4, 120)


def test_the_ending_chooses_the_file_and_shocks_are_in_log_percent(tmp_path):
    options = {"shocks": {"Firm 2": 100 * np.log(0.5)}, "holdings": fq.Holdings({"Firm 3": 50.0})}
    report, book, deck = (
        fq.write_report(PANEL.returns, str(tmp_path / f"a.{ending}"), **options).read_bytes()
        for ending in ("html", "xlsx", "pptx")
    )
    assert "If Firm 2 falls 50%" in Page(report).text
    assert Book(book).table("Scenario")["Shock (%)"]["Firm 2"] == pytest.approx(-50)
    assert list(Book(book).table("Portfolio").index) == ["Firm 3"]
    assert b"ppt/charts/" in deck


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.pdf", {}, "End the name in .html"),
        ("nowhere/a.html", {}, "no such folder"),
        ("a.html", {"shocks": {"Nobody": -5.0}}, "Nobody"),
        ("a.html", {"shocks": {"Firm 1": "much"}}, "Give shocks as"),
        ("a.html", {"holdings": fq.Holdings({"Nobody": 1.0})}, "Nobody"),
        ("a.html", {"portfolio": "best"}, "portfolio must be one of"),
    ],
)
def test_what_was_asked_for_and_cannot_be_had_is_refused(tmp_path, name, options, cause):
    with pytest.raises(fq.InputError, match=cause):
        fq.write_report(PANEL, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_progress_that_raises_stops_the_work_and_leaves_no_file(tmp_path):
    def stop(share, activity):
        raise KeyboardInterrupt

    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        fq.write_report(PANEL, tmp_path / "a.html", progress=stop)
    assert (threading.active_count(), list(tmp_path.iterdir())) == (threads, [])


@pytest.mark.parametrize(
    ("word", "on_windows"),
    [
        ("--tau=0.05", "--tau=0.05"),
        ("--market=^GSPC", '"--market=^GSPC"'),
        ("--exclude=M&T", '"--exclude=M&T"'),
        ("my data\\", '"my data\\\\"'),
        ("--exclude=O'Neil $5", "'--exclude=O''Neil $5'"),
    ],
)
def test_the_command_is_quoted_for_its_shell(word, on_windows):
    command = Command([word], windows=True)
    assert str(command) == f"fmqr report {on_windows}"
    assert ("PowerShell" in command.proviso) == ("$" in word)
    assert shlex.split(str(Command([word], windows=False))) == ["fmqr", "report", word]
