"""The Data page's form for files."""

from dataclasses import replace

import streamlit as st

from fmqr_core.panel.panel import Panel
from fmqr_core.sources.files import limits
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.read import read
from fmqr_core.sources.project import project_in
from fmqr_core.ui import parts, project, reading, state
from fmqr_core.ui.browser_store import Origin
from fmqr_core.ui.reading import Reading
from fmqr_core.ui.work import progress_bar

FACTS_HELP = (
    "Name, market value, sector, country, and leverage or its parts: a list with one row for "
    "each firm, or series by date."
)
DRIVERS_HELP = (
    "Levels by date of yields, spreads, indexes, currencies or commodities, as from FRED."
)


def uploaded() -> Reading:
    """This browser's own files, as they were last read in any of its tabs."""
    own = st.session_state.setdefault("uploaded", Reading("upload"))
    if own.origin is not state.own_origin():
        key = own.key + "+" * bool(own.files)  # new boxes, without the files that they showed
        own = st.session_state["uploaded"] = Reading.resumed(key, state.own_origin())
    return own


def upload_form() -> None:
    """Three boxes for files, then how they were read, with every choice open to change."""
    own = uploaded()
    left, middle, right = st.columns(3)
    with left:
        meaning = "One table, or one file for each firm, as the vendor or Excel saved it."
        reading.file_box(own, "values", "Prices or returns", meaning, afresh=True)
    with right:
        reading.file_box(own, "drivers", "Rates and markets (optional)", DRIVERS_HELP)
    with middle:
        reading.file_box(own, "facts", "Facts about the firms (optional)", FACTS_HELP)
    if not own.files.get("values"):
        parts.note(
            "CSV, Excel, Parquet, Stata or JSON; daily, weekly or monthly; wide, long, or one file "
            f"for each firm or day. Zip a folder to bring it whole. Up to {limits.SUMMARY}."
        )
        if own.files.get("facts"):
            parts.explain("Add prices or returns too. For the data in use, see “Add facts” below.")
        return

    own.attempt(_load, _use)
    reading.outcome(own)
    if not own.log.sheets and not own.failure:  # a project
        return
    with parts.card("How the files were read"):
        reading.how_read(own)
        first = ("kind", "unit", "compounding", "date_order", "market")
        reading.overrides(own, first, [*reading.series_of(own.panel), *own.log.judged])
        if own.log.judged or (own.panel and own.panel.driver_levels) or own.options.keep:
            parts.note("Series that are no firms, or may be none. A driver's unit must be right.")
        reading.roles(own, own.panel, of_files=True)
        with st.expander("Sheet, columns and format"):
            reading.overrides(own, ("sheet", "date_column", "firm_column", "value_column"))
            reading.overrides(own, ("decimal", "separator", "encoding"))
        with st.expander("Columns of facts"):
            reading.fact_overrides(own)


def _load(log: ReadLog) -> Panel:
    own = uploaded()
    with progress_bar() as progress:
        values, facts, drivers = map(own.files.get, ("values", "facts", "drivers"))
        return read(values or (), facts, own.options, log, progress, drivers)


def _use(panel: Panel, origin: Origin) -> Origin | None:
    if saved := project_in(origin.files["values"]):
        project.adopt(replace(saved, panel=panel))
    else:
        state.use_own_panel(panel, origin)
    return state.own_origin()
