"""The sidebar's report, slides and workbook. Each is made on the click, off the script's thread."""

from functools import partial
from pathlib import Path

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.request import Request
from fmqr_core.report.command import Command
from fmqr_core.report.write import make
from fmqr_core.ui import asking, reproduce

_BUTTONS = {
    "fmqr-report.html": ("Report", "One page for a committee, then the detail. It opens offline."),
    "fmqr-slides.pptx": ("Slides", "The same for PowerPoint, with charts that can be edited."),
    "fmqr-workbook.xlsx": ("Workbook", "Every table and the factor model's numbers, for Excel."),
}
_WAIT = "It can take a minute, and the browser waits up to three. Beyond that, use `fmqr report`."


def report_buttons(panel: Panel) -> None:
    """The three buttons, for the whole `panel`. They are off while the filters leave nothing."""
    try:
        chosen = asking.request()
    except InputError:
        chosen = None
    row = st.container(horizontal=True, gap="xsmall")
    for file, (label, meaning) in _BUTTONS.items():
        row.download_button(
            label,
            partial(_make, chosen, file, reproduce.command(panel, file)) if chosen else b"",
            file,
            help=f"{meaning} {_WAIT}",
            on_click="ignore",
            disabled=chosen is None,
            width="stretch",
        )


def _make(request: Request, file: str, command: Command) -> bytes:
    return make(request, Path(file).suffix, command=command)[1]
