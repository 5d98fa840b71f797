"""The settings in the address, so that a link reopens the same view."""

from collections.abc import Collection
from dataclasses import replace
from urllib.parse import parse_qs, urlencode

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from fmqr_core.factors import parameters
from fmqr_core.factors.settings import OWN_DATA, Settings
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.datasets.catalogue import DATASETS, is_available
from fmqr_core.ui import state

_PIN = "a"
_NAMES = *parameters.NAMES, _PIN


def read() -> None:
    """Adopt the address's settings if they are news: on arrival, or after the Back button."""
    words = {name: given for name, given in _of_this_run().items() if name in _NAMES}
    arriving = st.session_state["arriving"] = "settings" not in st.session_state
    # A change of page empties the address, which is no news.
    if not arriving and (not words or words == st.session_state.get("address")):
        return
    default = "paper" if is_available("paper") else "demo"
    if not words and OWN_DATA in state.panels():  # a browser that returns
        default = OWN_DATA
    # A new visitor gets the named factors. A link with settings and no model means the paper's.
    settings, nonsense = parameters.from_parameters(words or {"model": ["common"]}, default)
    if settings.source not in (*DATASETS, OWN_DATA):
        settings, nonsense = replace(settings, source=default), ["data", *nonsense]
    st.session_state["settings"] = replace(settings, tau=settings.tail_share)
    state.restore_limits()
    pin(None)
    if _PIN in words:
        other, unusable = parameters.from_parameters(parse_qs(words[_PIN][-1]), settings.source)
        pin(None if unusable else replace(other, tau=other.tail_share))
        nonsense += [_PIN] * bool(unusable)
    if nonsense:
        _fall_back(listed(f"{name} {quoted(words[name][-1])}" for name in nonsense))


def write() -> None:
    """Put the current settings in the address, and leave a page's own parameters alone."""
    wanted = st.session_state["address"] = parameters.to_parameters(state.settings())
    if (other := pinned()) is not None:
        wanted[_PIN] = [urlencode(parameters.to_parameters(other), doseq=True)]
    present = {name: st.query_params.get_all(name) for name in _NAMES if name in st.query_params}
    for name in present.keys() - wanted.keys():
        del st.query_params[name]
    if changed := {name: words for name, words in wanted.items() if present.get(name) != words}:
        st.query_params.update(changed)


def pinned() -> Settings | None:
    """The view that was pinned as A, if it is of the data in use."""
    other = st.session_state.get("pinned")
    return other if other is not None and other.source == state.settings().source else None


def pin(settings: Settings | None) -> None:
    """Keep `settings` as view A, or with None let it go."""
    st.session_state["pinned"] = settings


def page_value(name: str, options: Collection[object]) -> str | None:
    """A page's own parameter, if it is one of `options`. On arrival, a notice says if it is not."""
    given = _of_this_run().get(name)
    asked = given[-1] if given else None
    if asked is None or asked in map(str, options):
        return asked
    if st.session_state["arriving"]:
        _fall_back(f"{name} {quoted(asked)}")
    return None


def _of_this_run() -> dict[str, list[str]]:
    # Runs share `st.query_params`, and one that Back has overtaken may put the old address there.
    context = get_script_run_ctx()
    return parse_qs(context.query_string if context else "", keep_blank_values=True)


def _fall_back(what: str) -> None:
    state.notify(f"The link holds what cannot be used here, so the default applies: {what}.")
