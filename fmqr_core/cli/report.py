"""`fmqr report`: the HTML report, its slides or its workbook."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from fmqr_core.cli.command import Output, command
from fmqr_core.errors import InputError
from fmqr_core.factors.parameters import PARAMETERS
from fmqr_core.questions.request import Request
from fmqr_core.report.brief import findings
from fmqr_core.report.command import Command
from fmqr_core.report.write import checked_path, write
from fmqr_core.views.section import Section


def _writable(out: Path) -> Path:
    """It is checked before the long work. --out names it once; a second mention is as data."""
    named = [Path(word.partition("=")[2] if word[:2] == "--" else word) for word in sys.argv[1:]]
    if checked_path(out).exists() and sum(one.resolve() == out.resolve() for one in named) > 1:
        raise InputError(f"{out} holds the data, and would be overwritten.", "Choose another name.")
    return out


_OUT = "The report as FILE.html, slides as .pptx, a workbook as .xlsx."
_BRIEF = "Two pages or at most eight slides, of only what you chose. --part adds to them."


@command(*(field for field in PARAMETERS if field != "source"))
def report(
    request: Request,
    out: Annotated[Path, typer.Option(help=_OUT, callback=_writable)],
    brief: Annotated[bool, typer.Option("--brief", help=_BRIEF)] = False,
) -> Output:
    """Write a report that opens offline in a browser, the same as slides, or an Excel workbook."""
    # As typed, so that it holds every flag on how to read the files.
    typed = Command([word for word in sys.argv[2:] if word != "--json"])
    contents = write(replace(request, brief=brief), out, typed)
    found, analysis = findings(contents), contents.analysis
    converged = analysis.converged if analysis else "factors" not in contents.parts
    figures = {"out": out, "findings": found, "converged": bool(converged)}
    return Output([Section("\n".join([*found, f"Wrote {out}"]), contents.cautions)], figures)
