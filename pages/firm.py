"""One firm's returns inside its fitted band."""

from fmqr_core.ui import choices, parts, results
from fmqr_core.views import formats
from fmqr_core.views.factors import cautions, findings, tables
from fmqr_core.views.factors import series_charts as series

analysis = results.analysis()
ranking, period = tables.ranking(analysis), analysis.panel.period
tail = formats.level(analysis.settings.tail_share)

firm = choices.lead_with_firm(analysis, ranking.index[0], findings.firm_story)
parts.warn_about(analysis)

forecast = results.forecast()
parts.warn(cautions.of_forecast(forecast, analysis))
risk, row = tables.value_at_risk(forecast), ranking.loc[firm]
parts.headlines(
    parts.Headline(
        f"Value at risk, next {period}",
        formats.percent(risk.iloc[:, 0][firm]) if firm in risk.index else "–",
        f"{tail} chance to lose more" if firm in risk.index else "it has stopped trading",
        findings.forecast_quality(forecast),
    ),
    parts.Headline(
        "Lower-tail loading",
        formats.loading(row["Lower-tail loading"]),
        f"median firm {formats.loading(ranking['Lower-tail loading'].median())}",
        analysis.settings.spec.meaning,
    ),
    *(
        parts.Headline(
            f"{side} tail breached",
            formats.share(row[f"{side} breached (%)"] / 100),
            f"of {period}s (target {tail})",
        )
        for side in ("Lower", "Upper")
    ),
)
parts.chart(
    series.firm_history(analysis, firm),
    f"{firm}: returns and fitted band",
    f"{findings.firm_profile(analysis.panel, firm)} {findings.crossings(analysis, firm)}",
)
parts.table(tables.firm_band(analysis, firm)[::-1], f"{firm}: {period} by {period}")
