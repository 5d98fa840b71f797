"""What pages ask for: the current panel, and its fits."""

import threading
from collections.abc import Callable
from contextlib import suppress

import streamlit as st
from streamlit.runtime import Runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.path import LambdaPath
from fmqr_core.factors.selection import select
from fmqr_core.factors.settings import OWN_DATA, Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Abandoned, Progress, part, silent
from fmqr_core.sources.datasets.catalogue import is_available, load_dataset
from fmqr_core.ui import state
from fmqr_core.ui.work import cached, peek, progress_bar

# However many browsers there are, one path at a time is solved ahead: a core for each tail.
_solving_ahead = threading.Lock()


@st.cache_resource(show_spinner="Reading the data")
def _dataset(name: str) -> Panel:
    return load_dataset(name)


def source_panel() -> Panel | None:
    """The chosen source, whole; None while it is still to be downloaded or uploaded."""
    source = state.settings().source
    if source not in state.panels() and source != OWN_DATA and is_available(source):
        state.panels()[source] = _dataset(source)
    return state.panels().get(source)


def panel() -> Panel:
    """The chosen firms and dates, for a page that navigation runs only when there are data."""
    whole, settings = state.panels()[state.settings().source], state.settings()
    key = whole, *(getattr(settings, field) for field in state.NO_FILTERS)
    if st.session_state.get("selection", (None,))[0] != key:
        st.session_state["selection"] = key, select(whole, settings)
    return st.session_state["selection"][1]


def analysis() -> Analysis:
    """Both tails' fits under the current settings."""
    with progress_bar() as progress:
        return analysis_of(panel(), state.settings(), progress)


def analysis_of(panel: Panel, settings: Settings, progress: Progress = silent) -> Analysis:
    """`Analysis.of` through the cache. It needs no page, so a download's callback may call it."""
    return Analysis.of(
        panel, settings, _path(panel, settings, part(progress, 0, 2)), part(progress, 1, 2)
    )


def _path(panel: Panel, settings: Settings, progress: Progress) -> LambdaPath:
    key = LambdaPath.key(panel, settings)
    return cached(key, lambda: LambdaPath(panel, settings, progress), panel.returns.size)


def start_solving_ahead() -> None:
    """Solve the rest of the slider's stops in the background, while the user reads the page."""
    whole, context = peek(LambdaPath.key(panel(), state.settings())), get_script_run_ctx()
    if whole is None or whole.has() or context is None:
        return
    stopped = st.session_state["stop_solving_ahead"] = threading.Event()

    def wanted() -> bool:
        connected = Runtime.exists() and Runtime.instance().is_active_session(context.session_id)
        return connected and not stopped.is_set()

    threading.Thread(target=_solve_ahead, args=(whole, wanted), daemon=True).start()


def stop_solving_ahead() -> None:
    """Leave the cores to the page, which may also want another path by now."""
    if stopped := st.session_state.pop("stop_solving_ahead", None):
        stopped.set()


def _solve_ahead(whole: LambdaPath, wanted: Callable[[], bool]) -> None:
    def check(share: float, activity: str) -> None:
        if not wanted():
            raise Abandoned

    while wanted():
        if _solving_ahead.acquire(timeout=0.2):
            try:
                with suppress(Abandoned):
                    whole.complete(check)
                return
            finally:
                _solving_ahead.release()
