"""A page's own choices: its tab, its factor and its firm. The address remembers them."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from fmqr_core.factors.analysis import Analysis
from fmqr_core.ui import address, parts


def views(*labels: str, first: int = 0) -> list[Any]:
    """Tabs, opening on that of number `first`. Fill only the one that is `.open`."""
    address.page_value("view", labels)
    return list(
        st.tabs(labels, default=labels[first], key="view", on_change="rerun", bind="query-params")
    )


def factor(analysis: Analysis) -> int:
    """The number of the factor to show, with a choice where there are several."""
    numbers = range(1, max(analysis.rank, 1) + 1)
    address.page_value("factor", numbers)
    if len(numbers) == 1:
        return 1
    return st.selectbox(
        "Factor",
        numbers,
        key="factor",
        bind="query-params",
        help="Factor 1 is the strongest. Later ones mostly set one group of firms against another.",
        width=110,
    )


def lead_with_factor(analysis: Analysis, sentence: Callable[[Analysis, int], str]) -> int:
    """The page's sentence on a factor, beside the choice of that factor."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        words, number = st.container(), factor(analysis)
    if analysis.rank:
        with words:
            parts.lead(sentence(analysis, number))
    return number
