"""Saving what this tab shows as a project, taking one up, and bringing it up to date."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.factors.parameters import from_parameters, to_parameters
from fmqr_core.factors.selection import unknown_names
from fmqr_core.factors.settings import OWN_DATA, Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files.upload import Upload
from fmqr_core.sources.project import SUFFIX, Project, project_bytes
from fmqr_core.sources.stored import chosen_only
from fmqr_core.sources.update import from_yahoo, updated
from fmqr_core.ui import parts, state
from fmqr_core.ui.work import progress_bar

FILE = f"project{SUFFIX}"


def save_button(panel: Panel, key: str = "save-project", wide: bool = True) -> None:
    """A download of the chosen firms of `panel`, with the settings, holdings and scenarios."""
    st.download_button(
        "Save project",
        partial(_content, panel, state.settings(), state.holdings(), state.scenarios()),
        FILE,
        "application/octet-stream",
        key=key,
        help="One file with the chosen firms, settings, holdings and scenarios. Whoever opens it "
        "on the Data page sees the same numbers.",
        on_click="ignore",
        icon=":material/save:",
        width="stretch" if wide else "content",
    )


def _content(panel: Panel, settings: Settings, *own: Any) -> bytes:
    """Firms that the filters leave out are not saved, and so neither are the filters' names."""
    filters = settings.sectors, settings.countries, settings.exclude
    with suppress(InputError):  # filters that pass no firm choose nothing
        panel = chosen_only(panel.select(None, None, *filters) if any(filters) else panel)
    gone = unknown_names(panel, settings)
    kept: dict[str, Any] = {
        name: tuple(one for one in getattr(settings, name) if one not in gone[name])
        for name in gone
    }
    return project_bytes(Project(panel, to_parameters(replace(settings, **kept)), *own))


def update_form(panel: Panel) -> None:
    """Add the newest days to the user's own data. A failure changes nothing."""
    files = []
    if not (yahoo := from_yahoo(panel)):
        given = st.file_uploader("Newer prices of the same firms", accept_multiple_files=True)
        files = [Upload(one.name, one.getvalue()) for one in given]
    parts.note("Your firms, edits, limits and holdings stay.")
    if st.button("Bring up to date", icon=":material/update:", disabled=not (yahoo or files)):
        try:
            with progress_bar() as progress:
                newer = updated(panel, files, progress=progress)
        except InputError as failure:
            parts.error(failure)
            return
        state.use_own_panel(newer)
        state.change(end=None)
        st.rerun()


def adopt(project: Project) -> None:
    """Put its data, settings and holdings in place of the user's; its scenarios join theirs."""
    settings, nonsense = from_parameters(project.settings, OWN_DATA)
    state.use_own_panel(project.panel)
    state.change(**vars(replace(settings, source=OWN_DATA, tau=settings.tail_share)))
    state.set_holdings(project.holdings)
    state.set_limits(settings.limits)
    mine = state.scenarios()
    displaced = {
        f"{name} (earlier)": mine[name]
        for name, shocks in project.scenarios.items()
        if mine.get(name, shocks) != shocks
    }
    state.set_scenarios({**mine, **displaced, **project.scenarios})
    if nonsense:
        names = listed(map(quoted, nonsense))
        state.notify(f"The project has settings that cannot be used, so defaults apply: {names}.")
