"""The named factors on other pages. They need no fit, so no λ and no model."""

import pandas as pd
import streamlit as st

from fmqr_core.factors.named import Factor, common_factors, tail_parts
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.factors import named, why
from fmqr_core.ui import parts, state
from fmqr_core.ui.work import cached


def factors(panel: Panel) -> list[Factor]:
    """Those of the lower tail, as the Factors page finds them."""
    tau = state.settings().tail_share
    with st.spinner("Finding the common factors"):
        return cached(("named", panel.full_digest, tau), lambda: common_factors(panel, tau))


def strong_now(panel: Panel) -> None:
    """A card that names the factors that are strong on the last date, above their history."""
    section = named.strong_now(factors(panel), panel)
    for chart in section.charts:
        parts.chart(chart.figure, chart.title, section.lead)
    if not section.charts:
        parts.note(section.lead)
    st.page_link(
        parts.page_file("factors"), label="Explore the factors", icon=":material/arrow_forward:"
    )


def why_wide(panel: Panel, firm: object, today: pd.Series, tau: float) -> None:
    """The parts of the firm's tail. `today` is the forecast `tau` quantile, by firm."""
    found = factors(panel)
    row = tail_parts(found, panel, today, tau).loc[firm]
    if row.notna().all():
        parts.show(why.section(row, found, panel, tau))
