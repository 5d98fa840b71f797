"""The factor series, and whose returns drive them."""

import streamlit as st

from fmqr_core.ui import choices, headlines, parts, results
from fmqr_core.views.factors import findings, tables
from fmqr_core.views.factors import loading_charts as exposure
from fmqr_core.views.factors import series_charts as series

analysis = results.analysis()
number = choices.lead_with_factor(analysis, findings.factor_peak)
parts.warn_about(analysis)
parts.headlines(*headlines.of_factor(analysis, number), *headlines.trust(analysis))

if analysis.rank:
    parts.chart(
        series.factor_history(analysis, number, height=370),
        f"Factor {number} over time",
        analysis.settings.spec.meaning,
    )
    tails = analysis.tails_with(number)
    for column, tail in zip(st.columns(len(tails)), tails, strict=True):
        with column:
            parts.chart(
                exposure.driver_bars(tables.drivers(analysis, tail, number), tail),
                f"Whose moves drive the {tail} tail",
                "Each firm's absolute and negative returns, as parts of the factor's average.",
                firms=True,
            )
    parts.table(tables.all_drivers(analysis, number), f"Drivers of factor {number}", firms=True)
    parts.table(tables.factor_series(analysis), "All factor series")
