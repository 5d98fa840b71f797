"""The named factors on other pages. They need no fit, so no λ and no model."""

from collections.abc import Hashable
from dataclasses import replace

import streamlit as st

from fmqr_core.factors.named import common_factors, tail_parts
from fmqr_core.questions.factors import why
from fmqr_core.questions.factors.question import STRONG
from fmqr_core.risk.outlook import Outlook
from fmqr_core.ui import parts, results
from fmqr_core.ui.asking import ask, call


def strong_now() -> None:
    """A card that names the factors that are strong on the last date, with their history."""
    section = ask(STRONG.section)
    for chart in section.charts:
        parts.chart(replace(chart, caption=section.lead))
    if not section.charts:
        parts.note(section.lead)
    st.page_link(
        parts.page_file("factors"), label="Explore the factors", icon=":material/arrow_forward:"
    )


def why_wide(firm: Hashable, tau: float) -> None:
    """The parts of the firm's value at risk for the next day, at the level `tau`."""
    panel = results.panel()
    factors = call(common_factors, panel, tau)
    today = call(Outlook.of, panel).tails(tau)["quantile"]
    row = tail_parts(factors, panel, today, tau).reindex([firm]).iloc[0]
    if row.notna().all():
        parts.show(why.section(row, factors, panel, tau))
