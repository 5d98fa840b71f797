"""The named factors on other pages. They need no fit, so no λ and no model."""

import pandas as pd
import streamlit as st

from fmqr_core.factors.named import tail_parts
from fmqr_core.questions.factors import why
from fmqr_core.questions.factors.question import STRONG
from fmqr_core.ui import parts, results
from fmqr_core.ui.asking import ask


def strong_now() -> None:
    """A card that names the factors that are strong on the last date, with their history."""
    section = ask(STRONG.section)
    for chart in section.charts:
        parts.chart(chart.figure, chart.title, section.lead)
    if not section.charts:
        parts.note(section.lead)
    st.page_link(
        parts.page_file("factors"), label="Explore the factors", icon=":material/arrow_forward:"
    )


def why_wide(firm: object, today: pd.Series, tau: float) -> None:
    """The parts of the firm's tail. `today` is the forecast `tau` quantile, by firm."""
    panel, found = results.panel(), ask(STRONG.function)
    row = tail_parts(found, panel, today, tau).loc[firm]
    if row.notna().all():
        parts.show(why.section(row, found, panel, tau))
