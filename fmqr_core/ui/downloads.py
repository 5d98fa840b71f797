"""The report, slides and workbook. Each is made on the click, off the script's thread."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import streamlit as st

from fmqr_core.questions.request import Request
from fmqr_core.report.command import Command
from fmqr_core.report.write import make
from fmqr_core.ui import asking, reproduce

_WAIT = "The browser waits up to three minutes. Beyond that, use `fmqr report`."


def report_buttons(brief: bool) -> None:
    """Of the `brief`, or of the full report. The workbook always holds every table."""
    stem = "brief" if brief else "report"
    for label, file, short, meaning in (
        (stem.title(), f"fmqr-{stem}.html", brief, "It opens offline, and prints to PDF."),
        ("Slides", "fmqr-slides.pptx", brief, "For PowerPoint, with charts that can be edited."),
        ("Workbook", "fmqr-workbook.xlsx", False, "Every table and the factor model, for Excel."),
    ):
        request, command = replace(asking.request(), brief=short), reproduce.command(file, short)
        st.download_button(
            label,
            partial(_content, request, file, command),
            file,
            help=f"{meaning} {_WAIT}",
            on_click="ignore",
            icon=":material/download:",
            type="primary" if file.endswith(".html") else "secondary",
        )


def _content(request: Request, file: str, command: Command) -> bytes:
    return make(request, Path(file).suffix, command)[1]
