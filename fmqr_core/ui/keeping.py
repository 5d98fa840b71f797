"""Knowing a browser again by its secret, and forgetting all that it has kept."""

import re
import uuid
from pathlib import Path
from weakref import WeakKeyDictionary

import streamlit as st
from streamlit.runtime import Runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from fmqr_core.resources import keep_dir
from fmqr_core.sources.yahoo import cache
from fmqr_core.ui import state, work
from fmqr_core.ui.browser_store import DAYS, BrowserStore, fingerprint, remove_old_stores
from fmqr_core.ui.user_data import UserData

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_SECRET = re.compile(r"[0-9a-f]{64}")

# Each tab's session, for as long as Streamlit holds it, connected or not.
_sessions: WeakKeyDictionary[UserData, str] = WeakKeyDictionary()


def restore() -> None:
    """Bring back what this browser keeps. Call it on every run, before anything reads the state.

    It draws nothing visible. Only a browser that has kept something is made to wait for its secret.
    """
    mine = state.user_data()
    if mine.forgotten:
        st.session_state.clear()
        st.session_state["user_data"] = mine
    state.catch_up()
    _exchange()
    if mine.forgotten or ("asking" in st.session_state and _claims_a_store()):
        st.stop()


def forget() -> None:
    """Remove this browser's data from the disk, its tabs and all caches. A button's callback."""
    mine = state.user_data()
    state.catch_up()
    try:
        cache.remove(state.tickers())
        if store := mine.store:
            store.clear()
    except OSError as error:
        state.notify(f"Not all could be removed: {error.strerror}. Delete {error.filename}.")
        return
    tabs = [tab for tab in list(_sessions) if store and tab.store and tab.store.tag == store.tag]
    for tab in {mine, *tabs}:
        tab.forget()
        if session := _sessions.get(tab):
            _end(session)
    if store:
        store.clear()  # of what another tab wrote meanwhile
    work.forget_private()


def whereabouts() -> str:
    """Where this browser's data are kept and for how long, in words."""
    if st.session_state.get("storage blocked"):
        return "This browser blocks local storage, so a reload loses your data. Save a project."
    return (
        "Your files, Yahoo fetch, edits, holdings and scenarios are kept for this browser alone, "
        f"until {DAYS} days after its last visit. They are in {keep_dir()} on the computer that "
        "runs FMQR. A link never carries them."
    )


@st.fragment
def _exchange() -> None:
    """The browser's answer reruns only this fragment, so it interrupts no fit."""
    mine = state.user_data()
    known = mine.forgotten or mine.store is not None or "storage blocked" in st.session_state
    if not known and (secret := (st.session_state.get("keeping") or {}).get("secret")):
        known = True
        st.session_state.pop("asking", None)
        _recognise(mine, str(secret))
        if state.catch_up() or _claims_a_store():
            st.rerun()
    # A new value makes the browser answer again, as it must when it wakes to a new session.
    asking = None if known else st.session_state.setdefault("asking", uuid.uuid4().hex)
    data = {
        "asking": asking,
        "tag": mine.store and mine.store.tag,
        "seconds": DAYS * 86_400,
        "forgotten": mine.forgotten,
    }
    component = st.components.v2.component("fmqr_keeping", js=_SCRIPT)
    component(key="keeping", data=data, on_secret_change=lambda: None, width=1, height=1)


def _recognise(mine: UserData, secret: str) -> None:
    if context := get_script_run_ctx():
        _sessions[mine] = context.session_id
    if _SECRET.fullmatch(secret):
        remove_old_stores()
        mine.attach(BrowserStore(fingerprint(secret)))
    else:
        st.session_state["storage blocked"] = True


def _claims_a_store() -> bool:
    cookies = st.context.cookies
    return any(
        BrowserStore(cookies[name]).stamps() for name in cookies if name.startswith("fmqr-tag-")
    )


def _end(session: str) -> None:
    """Streamlit's own copies go now, or as the tab reloads, since it cannot resume its session."""
    if Runtime.exists():
        runtime = Runtime.instance()
        runtime.uploaded_file_mgr.remove_session_files(session)
        runtime.clear_user_info_for_session(session)
