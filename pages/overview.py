"""Where tail risk stands, who is most exposed, and whether the fit can be trusted."""

import streamlit as st

from fmqr_core.ui import headlines, parts, results
from fmqr_core.views import formats
from fmqr_core.views.factors import cautions, findings, tables
from fmqr_core.views.factors import loading_charts as exposure
from fmqr_core.views.factors import series_charts as series

analysis = results.analysis()
now, period = findings.standing(analysis), analysis.panel.period
tail = formats.level(analysis.settings.tail_share)

parts.lead(findings.overview(analysis, now))
parts.warn_about(analysis)
parts.headlines(
    parts.Headline(
        f"Typical firm's {tail} tail",
        formats.percent(now.last),
        f"usually {formats.percent(now.usual)}",
        f"The return that the median firm had a {tail} chance to fall below, on the last {period}.",
    ),
    headlines.factors(analysis),
    *headlines.trust(analysis),
)

left, right = st.columns([3, 2]) if analysis.lower.rank else (st.container(), None)
with left:
    parts.chart(
        series.band_history(analysis, now.band),
        "Tail risk over time",
        f"The median firm's fitted {tail} tails, from {findings.scope(analysis.panel)}. "
        + findings.crossings(analysis),
    )
if right:
    with right:
        parts.chart(
            exposure.top_firms(analysis.loadings()["lower"]),
            "Most exposed firms",
            "Click a bar to open the firm.",
            firms=True,
        )

forecast = results.forecast()
parts.warn(cautions.of_forecast(forecast, analysis))
parts.table(
    tables.value_at_risk(forecast).join(tables.firm_facts(analysis.panel)),
    f"Value at risk for the next {period}",
    findings.forecast_quality(forecast),
    firms=True,
)
