"""The Data page's form for files."""

import streamlit as st

from fmqr_core.panel.panel import Panel
from fmqr_core.sources.files import limits
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.read import read
from fmqr_core.ui import parts, reading, state
from fmqr_core.ui.reading import Reading
from fmqr_core.ui.work import progress_bar

FACTS_HELP = (
    "Market value, sector, country, and leverage or its parts: a list with one row for each firm, "
    "or series by date."
)


def uploaded() -> Reading:
    """This browser's own files."""
    return st.session_state.setdefault("uploaded", Reading("upload"))


def upload_form() -> None:
    """Two boxes for files, then how they were read, with every choice open to change."""
    own = uploaded()
    left, right = st.columns([3, 2])
    with left:
        meaning = "One table, or one file for each firm, as the vendor or Excel saved it."
        reading.file_box(own, "values", "Prices or returns", meaning, afresh=True)
    with right:
        reading.file_box(own, "facts", "Facts about the firms (optional)", FACTS_HELP)
    if not own.files.get("values"):
        parts.note(
            "CSV, Excel, Parquet, gzip or zip; daily, weekly or monthly; wide, long or one file "
            "for "
            f"each firm. Up to {limits.SUMMARY}. Only this browser sees what it uploads."
        )
        if own.files.get("facts"):
            parts.explain("Add prices or returns too. For the data in use, see “Add facts” below.")
        return

    own.attempt(_load, state.use_own_panel)
    reading.outcome(own)
    with parts.card("How the files were read"):
        reading.how_read(own)
        first = ("kind", "unit", "compounding", "date_order", "market")
        reading.overrides(own, first, reading.series_of(own.panel))
        with st.expander("Sheet, columns and format"):
            reading.overrides(own, ("sheet", "date_column", "firm_column", "value_column"))
            reading.overrides(own, ("decimal", "separator", "encoding"))
        with st.expander("Columns of facts"):
            reading.fact_overrides(own)


def _load(log: ReadLog) -> Panel:
    own = uploaded()
    with progress_bar() as progress:
        return read(own.files["values"], own.files.get("facts"), own.options, log, progress)
