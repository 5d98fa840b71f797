"""A question that is declared once reaches every place, and results are kept by their arguments."""

import subprocess
import sys
from dataclasses import replace

import pandas as pd

from fmqr_core.questions.request import Request
from fmqr_core.resources import ROOT
from tests.samples import made_up

DECLARATION = """
from fmqr_core.questions.registry import Question
from fmqr_core.views.section import Section, Table

def worst_falls(panel, crash):
    return panel.returns.min().clip(lower=-100 * crash)

def view(request, falls):
    return Section(f"{falls.idxmin()} fell most.", tables=[Table(falls.to_frame("Fall"), "Falls")])

QUESTIONS = [
    Question(
        "falls", "Who fell most?", "the least return",
        lambda request: request.call(worst_falls, request.panel, request.settings.crash),
        view, ("crash",), summary=0, figures=lambda falls: {"falls": falls.to_dict()}, page="Firms",
    )
]
"""
USE = """
import sys
from fmqr_core import questions

questions.__path__.append(folder := sys.argv[1])
import fmqr_core as fq
from fmqr_core.ui.menu import PAGE_OF
from pptx import Presentation
from tests.command import Command
from tests.samples import Book, Page, made_up

panel = made_up(3, 80)
said = f"{panel.returns.min().idxmin()} fell most."
report, deck, book = (
    fq.write_report(panel, f"{folder}/a.{kind}", brief=True) for kind in ("html", "pptx", "xlsx")
)
shapes = [shape for slide in Presentation(deck).slides for shape in slide.shapes]
assert said in Page(report.read_bytes()).text
assert said in [shape.text_frame.text for shape in shapes if shape.has_text_frame]
assert len(Book(book.read_bytes()).table("Who fell most")) == 3
project = fq.save_project(panel, f"{folder}/a.fmqr", {"crash": 1})
assert min(Command().json("falls", project)["falls"].values()) == -1
assert PAGE_OF["falls"] == "Firms"
"""


def test_one_declaration_gives_the_report_slides_workbook_command_and_menu(tmp_path):
    (folder := tmp_path / "falls").mkdir()
    (folder / "__init__.py").touch()
    (folder / "question.py").write_text(DECLARATION)
    subprocess.run([sys.executable, "-c", USE, tmp_path], cwd=ROOT, check=True)


def test_a_result_is_kept_by_all_that_its_function_is_given():
    kept, calls, panel = {}, [], made_up(3, 80)

    def keep(key, work):
        return kept[key] if key in kept else kept.setdefault(key, work())

    def work(panel, weights, tau=0.05, progress=None):
        calls.append(progress)

    request, weights = Request(panel, keep=keep, progress=print), pd.Series({"A": 1.0, "B": 2.0})
    request.call(work, panel, weights)
    request.call(work, replace(panel), weights=weights.copy(), tau=0.05)
    assert calls == [print]
    request.call(work, panel, weights, 0.01)
    request.call(work, panel, weights.set_axis(["B", "A"]))
    request.call(work, replace(panel, returns=2 * panel.returns), weights)
    request.call(work, replace(panel, name="Another user's"), weights)
    assert len(calls) == 5
