"""A page's own choice: its tab, which the address remembers."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.ui import address, parts, results


def views(*labels: str, first: int = 0) -> list[Any]:
    """Tabs, opening on that of number `first`. Fill only the one that is `.open`."""
    address.page_value("view", labels)
    return list(
        st.tabs(labels, default=labels[first], key="view", on_change="rerun", bind="query-params")
    )


def show_open(tabs: Mapping[str, Callable[[Panel], None]], first: int = 0) -> None:
    """A tab for each of `tabs`. The open one shows the current panel, or says why it cannot."""
    for tab, show in zip(views(*tabs, first=first), tabs.values(), strict=True):
        if tab.open:
            with tab:
                try:
                    show(results.panel())
                except InputError as failure:
                    parts.explain(str(failure))
