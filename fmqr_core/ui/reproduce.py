"""The command that gives what this browser shows."""

from dataclasses import asdict

import streamlit as st

from fmqr_core.factors import parameters
from fmqr_core.factors.settings import OWN_DATA
from fmqr_core.panel.panel import Panel
from fmqr_core.report.contents import Command
from fmqr_core.sources.yahoo import saved
from fmqr_core.ui import state
from fmqr_core.ui.reading import Reading
from fmqr_core.ui.upload import uploaded

_IN_FOLDER = "Run it in the folder that holds the files it names."
_FROM_YAHOO = f"It needs {saved.FILE}, from “Save these data” on the Data page."
_FORGOTTEN = (
    "Add any other files, and any corrections to how they were read, as docs/files.md says."
)


def command(panel: Panel, out: str) -> Command:
    """`fmqr report` for the current settings and their whole `panel`, writing the file `out`."""
    settings = state.settings()
    original, edit = st.session_state.get("edits", {}).get(settings.source, (panel, None))
    if edit is None or edit.panel is not panel or original is panel:
        original, edit = panel, None

    if settings.source != OWN_DATA:
        words, proviso = [settings.source], _IN_FOLDER if edit and edit.files else ""
    elif original is not uploaded().panel:
        words, proviso = [saved.FILE, *saved.FLAGS], _FROM_YAHOO
    elif _gave_its_panel(uploaded()):
        words, proviso = _arguments(uploaded()), _IN_FOLDER
    else:
        words, proviso = [panel.name], _FORGOTTEN
    if edit and _gave_its_panel(edit):
        words += _arguments(edit)
    elif edit:
        proviso = _FORGOTTEN
    return Command([*words, *parameters.to_flags(settings), f"--out={out}"], proviso)


def _gave_its_panel(reading: Reading) -> bool:
    """After a failed or unfinished attempt, the files are no longer those of the panel in use."""
    return not (reading.failure or reading.due) and reading.files.get("values") != []


def _arguments(reading: Reading) -> list[str]:
    """Its files and overrides, as the command line spells them."""
    options = asdict(reading.options)
    facts_as = options.pop("facts_as")
    names = [file.name for file in reading.files.get("values", ())]
    return [
        *(f"./{name}" if name.startswith("-") else name for name in names),
        *(f"--firms={file.name}" for file in reading.files.get("facts", ())),
        *(f"--{name.replace('_', '-')}={value}" for name, value in options.items() if value),
        *(f"--facts-as={heading}={fact}" for heading, fact in facts_as.items()),
    ]
