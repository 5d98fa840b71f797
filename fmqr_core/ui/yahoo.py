"""The Data page's form for Yahoo Finance."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd
import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import counted
from fmqr_core.sources.yahoo import saved
from fmqr_core.sources.yahoo.client import today
from fmqr_core.sources.yahoo.fetch import CREDIT, SURVIVORS, Fetched, fetch_panel
from fmqr_core.sources.yahoo.tickers import ready_lists, split_tickers
from fmqr_core.ui import parts, state
from fmqr_core.ui.work import progress_bar

_EARLIEST, _USUAL_START = date(1970, 1, 2), date(2006, 1, 1)


def yahoo_form() -> None:
    """Tickers and dates in, the user's own panel out. A failed fetch changes nothing."""
    lists = ready_lists()
    with st.form("yahoo"):
        left, right = st.columns(2)
        titles = left.multiselect(
            "Ready lists",
            list(lists),
            format_func=lambda title: f"{title} ({len(lists[title])})",
            placeholder="Choose any",
            **_kept("lists"),
        )
        typed = right.text_input(
            "Your own tickers",
            placeholder="JPM, HSBA.L, 8306.T",
            help="As Yahoo spells them, with commas or spaces between. They add to the lists.",
            **_kept("tickers"),
        )
        first, last = left.columns(2)
        span: dict[str, Any] = {
            "min_value": _EARLIEST,
            "max_value": today(),
            "format": "YYYY-MM-DD",
        }
        start = first.date_input("First date", _USUAL_START, **span, **_kept("start"))
        end = last.date_input("Last date", today(), **span, **_kept("end"))
        index, facts = right.columns(2, vertical_alignment="bottom")
        market = index.text_input(
            "Market index",
            placeholder="Optional, as ^GSPC",
            help="For the standard measures. It is not fitted as a firm.",
            **_kept("market"),
        )
        with_facts = facts.toggle(
            "Firm facts",
            True,
            help="Market value, leverage, sector and country. They take most of the time.",
            **_kept("facts"),
        )
        parts.note(f"Firm facts are current, not historical. {SURVIVORS} Source: {CREDIT}")
        asked = st.form_submit_button("Fetch", type="primary", icon=":material/cloud_download:")

    if asked:
        listed = [ticker for title in titles for ticker in lists[title]]
        _fetch([*listed, *split_tickers(typed)], start, end, market, with_facts)
    fetched = st.session_state.get("yahoo-fetched")
    if fetched and fetched.panel is state.panels().get(state.settings().source):
        _outcome(fetched)


def _kept(name: str) -> dict[str, Any]:
    """The arguments that keep a widget's value while the user is on other pages."""
    return {"key": f"yahoo-{name}", "persist_state": "session"}


def _fetch(tickers: Sequence[str], start: date, end: date, market: str, with_facts: bool) -> None:
    try:
        with progress_bar() as progress:
            fetched = fetch_panel(tickers, start, end, market, with_facts, progress)
    except InputError as failure:
        parts.error(failure)
        return
    state.use_own_panel(fetched.panel)
    st.session_state["yahoo-fetched"] = fetched
    st.rerun()


def _outcome(fetched: Fetched) -> None:
    firms = counted(fetched.panel.returns.shape[1], "firm")
    with st.container(horizontal=True, vertical_alignment="center"):
        if fetched.problems:
            parts.warn([f"Loaded {firms}, but not all that was asked for."])
        else:
            st.success(f"Loaded {firms}.", icon=":material/check:")
        st.download_button(
            "Save these data",
            lambda: saved.saved(fetched.panel),
            saved.FILE,
            help="The returns and facts as they are today, to load again as your own file.",
            on_click="ignore",
            icon=":material/download:",
        )
    if fetched.problems:
        problems = pd.DataFrame(fetched.problems, columns=["Ticker", "Outcome", "Reason"])
        parts.table(
            problems.set_index("Ticker"),
            "What could not be fetched",
            "The rest is kept on this computer, so fetching again asks only for these.",
        )
