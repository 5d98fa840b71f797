"""What one browser has chosen and loaded. No other browser sees it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from fmqr_core.factors.settings import OWN_DATA, Settings
from fmqr_core.panel.holdings import Holdings
from fmqr_core.panel.panel import Panel

NO_FILTERS: dict[str, Any] = dict.fromkeys(("start", "end")) | dict.fromkeys(
    ("sectors", "countries", "exclude"), ()
)


def settings() -> Settings:
    """The current settings."""
    return st.session_state["settings"]


def change(**changes: Any) -> None:
    """Change settings. Call it in a widget's callback, or follow it with `st.rerun()`."""
    st.session_state["settings"] = replace(settings(), **changes)


def choose_source(source: str) -> None:
    """Turn to another source, which the dates and filters of the last one do not suit."""
    if source != settings().source:
        change(source=source, **NO_FILTERS)


def panels() -> dict[str, Panel]:
    """By source: the user's own panel, and the data sets that they have edited."""
    return st.session_state.setdefault("panels", {})


def use_own_panel(panel: Panel) -> None:
    """Make `panel` the user's own data, and turn to it."""
    # The filters of a link to uploaded data were waiting for this file.
    awaited = settings().source == OWN_DATA and OWN_DATA not in panels()
    panels()[OWN_DATA] = panel
    if not awaited:
        change(source=OWN_DATA, **NO_FILTERS)


def edit_panel(panel: Panel) -> None:
    """Put `panel` in place of the current source's, for this browser only."""
    panels()[settings().source] = panel


def notify(message: str) -> None:
    """Show a plain-text notice above the page, once."""
    st.session_state.setdefault("notices", []).append(message)


def take_notices() -> list[str]:
    """The notices not yet shown."""
    return st.session_state.pop("notices", [])


def holdings() -> Holdings | None:
    """The user's own portfolio, if they have given one."""
    return st.session_state.get("holdings")


def set_holdings(new: Holdings | None) -> None:
    """Replace the user's own portfolio."""
    st.session_state["holdings"] = new


def scenarios() -> Mapping[str, tuple[str, ...]]:
    """The scenarios that the user has saved, by name, each as `Settings.shocks` holds it."""
    return st.session_state.get("scenarios", {})


def set_scenarios(new: Mapping[str, tuple[str, ...]]) -> None:
    """Replace the saved scenarios."""
    st.session_state["scenarios"] = dict(new)
