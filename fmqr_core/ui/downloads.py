"""The sidebar's report, slides and workbook. Each is made on the click, off the script's thread."""

from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.report.write import make
from fmqr_core.ui import reproduce, results, state
from fmqr_core.ui.work import cached

_BUTTONS = {
    "fmqr-report.html": ("Report", "One page for a committee, then the detail. It opens offline."),
    "fmqr-slides.pptx": ("Slides", "The same for PowerPoint, with charts that can be edited."),
    "fmqr-workbook.xlsx": ("Workbook", "Every table and the factor model's numbers, for Excel."),
}
_WAIT = "It can take a minute, and the browser waits up to three. Beyond that, use `fmqr report`."


def report_buttons(panel: Panel) -> None:
    """The three buttons, for the whole `panel`. They are off while the filters leave nothing."""
    try:
        chosen = results.panel(), state.settings(), state.holdings(), dict(state.scenarios())
    except InputError:
        chosen = None
    row = st.container(horizontal=True, gap="xsmall")
    for file, (label, meaning) in _BUTTONS.items():
        row.download_button(
            label,
            partial(_make, file, *chosen, reproduce.command(panel, file)) if chosen else b"",
            file,
            help=f"{meaning} {_WAIT}",
            on_click="ignore",
            disabled=chosen is None,
            width="stretch",
        )


def _make(file: str, *request: Any) -> bytes:
    from fmqr_core.report.answers import Request  # with it come the views of every page

    return make(Request(*request), Path(file).suffix, cached)[1]
