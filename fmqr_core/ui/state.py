"""What one browser has chosen and loaded. No other browser sees it.

Settings belong to a tab, and live in its address. Data, holdings and scenarios belong to the
browser: they outlast a reload, and a change in one tab reaches the others on their next run.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from fmqr_core.factors.parameters import PARAMETERS
from fmqr_core.factors.settings import FILTERS, OWN_DATA, Settings
from fmqr_core.panel.holdings import Holdings, line_for
from fmqr_core.panel.panel import Panel
from fmqr_core.sources.datasets.catalogue import load_dataset
from fmqr_core.sources.project import pack_holdings, unpack_holdings
from fmqr_core.ui.browser_store import Item, Origin
from fmqr_core.ui.user_data import UserData

_AFRESH = {name: getattr(Settings(), name) for name, one in PARAMETERS.items() if one.of_data}
NO_FILTERS = {name: _AFRESH[name] for name in FILTERS}
_EDIT, _HOLDINGS = "edit-", "holdings"


def settings() -> Settings:
    """The current settings."""
    return st.session_state["settings"]


def change(**changes: Any) -> None:
    """Change settings. Call it in a widget's callback, or follow it with `st.rerun()`."""
    st.session_state["settings"] = replace(settings(), **changes)


def mirror(field: str, value: object, apply: Callable[[Any], None] | None = None) -> dict[str, Any]:
    """The arguments that make a widget show `value`, and `apply` its changes or set `field`."""
    key = f"setting-{field}"
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    apply = apply or (lambda new: change(**{field: new}))
    return {"key": key, "on_change": lambda: apply(st.session_state[key])}


def choose_source(source: str) -> None:
    """Turn to another source, which the dates, filters and shocks of the last one do not suit."""
    if source != settings().source:
        st.session_state.pop("awaited", None)
        change(source=source, **_AFRESH)
        restore_limits()


def panels() -> dict[str, Panel]:
    """By source, the panels in use, with the user's edits."""
    return st.session_state.setdefault("panels", {})


def use_own_panel(panel: Panel, origin: Origin | None = None) -> None:
    """Make `panel` the user's own data, and turn to it."""
    choose_source(OWN_DATA)
    # A link's filters wait for their data, which may come as several files and attempts.
    if (earlier := panels().get(OWN_DATA)) is None:
        st.session_state["awaited"] = settings() != replace(settings(), **_AFRESH)
    elif not (st.session_state.get("awaited") or {*earlier.returns} & {*panel.returns}):
        change(**_AFRESH)
    _put(_EDIT + OWN_DATA, None)
    _put(OWN_DATA, Item(panel, origin))


def own_origin() -> Origin | None:
    """The files and choices that gave the user's own data, if files did."""
    return _item(OWN_DATA).origin


def edit_panel(panel: Panel, origin: Origin | None = None) -> None:
    """Put `panel` in place of the current source's, for this browser only."""
    _put(_EDIT + settings().source, None if panel is unedited() else Item(panel, origin))


def undo_edits() -> None:
    """Go back to the current source as it was."""
    edit_panel(unedited())


def is_edited() -> bool:
    """Whether the current source has been edited."""
    return _EDIT + settings().source in user_data().items


def edit_origin() -> Origin | None:
    """The files and choices behind the edit of the current source, if it has one."""
    return _item(_EDIT + settings().source).origin


def unedited() -> Panel:
    """The current source's panel before any edit."""
    if (source := settings().source) not in _originals():
        reopened = source != OWN_DATA and is_edited()
        _originals()[source] = load_dataset(source) if reopened else panels()[source]
    return _originals()[source]


def holdings() -> Holdings | None:
    """The user's own portfolio in the current data, if they have given one."""
    source = settings().source
    # Holdings that were kept without their data's name belong to any that have one of their firms.
    held = st.session_state.get(f"{_HOLDINGS}-{source}") or st.session_state.get(_HOLDINGS)
    if held and (panel := panels().get(source)):
        lines = (line_for(panel, *position) for position in held.positions.items())
        return held if any(line.taken_for == "share" for line in lines) else None
    return held


def set_holdings(new: Holdings | None) -> None:
    """Replace the user's own portfolio in the current data."""
    if new != (old := holdings()):
        if old and old is st.session_state.get(_HOLDINGS):
            _put(_HOLDINGS, None)
        _put(f"{_HOLDINGS}-{settings().source}", Item(words=pack_holdings(new)) if new else None)


def scenarios() -> Mapping[str, tuple[str, ...]]:
    """The scenarios that the user has saved, by name, each as `Settings.shocks` holds it."""
    return st.session_state.get("scenarios", {})


def set_scenarios(new: Mapping[str, tuple[str, ...]]) -> None:
    """Replace the saved scenarios. What another tab has saved meanwhile stays."""
    old = scenarios()
    gone = old.keys() - new.keys()
    fresh = {name: shocks for name, shocks in new.items() if shocks != old.get(name)}
    if gone or fresh:
        user_data().amend(
            "scenarios",
            lambda kept: {name: kept[name] for name in kept if name not in gone} | fresh,
        )
        _use_news()


def set_limits(limits: tuple[str, ...]) -> None:
    """Replace the limits, and keep them for this browser's next visit to these data."""
    change(limits=limits)
    every = {settings().source: list(limits)}
    user_data().amend("limits", lambda kept: {k: one for k, one in (kept | every).items() if one})


def restore_limits() -> None:
    """Take up those kept for the current source, unless a link has brought its own."""
    kept = (_item("limits").words or {}).get(settings().source, ())
    change(limits=settings().limits or tuple(kept))


def note_tickers(tickers: Iterable[str]) -> None:
    """Remember what was asked of Yahoo, so that its cached answers can be forgotten too."""
    user_data().amend("tickers", lambda kept: kept | dict.fromkeys(tickers))


def tickers() -> list[str]:
    """All that this browser has asked Yahoo about."""
    return list(_item("tickers").words or ())


def notify(message: str) -> None:
    """Show a plain-text notice above the page, once."""
    st.session_state.setdefault("notices", []).append(message)


def take_notices() -> list[str]:
    """The notices not yet shown."""
    troubles, user_data().troubles = user_data().troubles, []
    return [*st.session_state.pop("notices", []), *dict.fromkeys(troubles)]


def user_data() -> UserData:
    """All that is the user's own."""
    return st.session_state.setdefault("user_data", UserData())


def holds_own() -> bool:
    """Whether anything that this tab works out may rest on what is the user's own."""
    return bool(user_data().items) or user_data().forgotten


def catch_up() -> bool:
    """Take up what was kept by earlier visits and other tabs, and say whether there was any."""
    had_own = OWN_DATA in panels()
    changed = user_data().refresh()
    _use_news()
    if had_own and OWN_DATA in changed and settings().source == OWN_DATA:
        notify("Your own data were changed in another tab, and this one now shows the same.")
    return bool(changed)


def _item(key: str) -> Item:
    return user_data().items.get(key) or Item()


def _originals() -> dict[str, Panel]:
    return st.session_state.setdefault("originals", {})


def _put(key: str, item: Item | None) -> None:
    user_data().put(key, item)
    _use_news()


def _use_news() -> None:
    """A click can end the run at any line here, so a key stays news until it has been used."""
    for key in list(news := user_data().news):
        _use(key)
        news.discard(key)


def _use(key: str) -> None:
    """Make the item of that key, or its absence, what pages see."""
    item = _item(key)
    if key.startswith(_HOLDINGS):
        st.session_state[key] = unpack_holdings(item.words)
    elif key == "scenarios":
        st.session_state[key] = {name: tuple(s) for name, s in (item.words or {}).items()}
    elif key == OWN_DATA or key.startswith(_EDIT):
        source = key.removeprefix(_EDIT)
        if key == OWN_DATA:
            _set(_originals(), source, item.panel)
        _set(panels(), source, _item(_EDIT + source).panel or _originals().get(source))


def _set(by_source: dict[str, Panel], source: str, panel: Panel | None) -> None:
    by_source.pop(source, None)
    if panel is not None:
        by_source[source] = panel
