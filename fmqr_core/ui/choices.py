"""A page's own choice: its tab, which the address remembers."""

from typing import Any

import streamlit as st

from fmqr_core.ui import address


def views(*labels: str, first: int = 0) -> list[Any]:
    """Tabs, opening on that of number `first`. Fill only the one that is `.open`."""
    address.page_value("view", labels)
    return list(
        st.tabs(labels, default=labels[first], key="view", on_change="rerun", bind="query-params")
    )
