"""The sidebar's report and workbook. Each is made on the click, off the script's thread."""

from functools import partial

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.report.contents import Command, gather
from fmqr_core.ui import reproduce, results, state

_REPORT, _WORKBOOK = "fmqr-report.html", "fmqr-workbook.xlsx"
_BUTTONS = (
    (_REPORT, "Report", "description", "Findings and charts, in one page that opens offline."),
    (_WORKBOOK, "Workbook", "table", "Factors, loadings, coefficients and quantiles, for Excel."),
)
_WAIT = "The browser waits up to three minutes. For a very large panel, use `fmqr report`."


def report_buttons(panel: Panel) -> None:
    """Both buttons, for the whole `panel`. They are off while the filters leave nothing."""
    try:
        chosen = results.panel()
    except InputError:
        chosen = None
    places = st.columns(len(_BUTTONS), gap="xsmall")
    for place, (file, label, icon, meaning) in zip(places, _BUTTONS, strict=True):
        command = reproduce.command(panel, file)
        place.download_button(
            label,
            partial(_make, file, chosen, state.settings(), command) if chosen else b"",
            file,
            help=f"{meaning} {_WAIT}",
            on_click="ignore",
            icon=f":material/{icon}:",
            disabled=chosen is None,
            width="stretch",
        )


def _make(file: str, panel: Panel, settings: Settings, command: Command) -> bytes:
    from fmqr_core.report.document import html_report
    from fmqr_core.report.workbook import workbook

    is_report = file == _REPORT
    contents = gather(panel, settings, command, with_path=is_report, analyser=results.analysis_of)
    return html_report(contents) if is_report else workbook(contents)
