"""How a portfolio's value at risk would have held, beside GARCH fitted to it."""

from math import isnan

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.backtest.forecasts import Backtest
from fmqr_core.backtest.portfolio import PortfolioTest
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.backtest import findings
from fmqr_core.questions.backtest.charts import over_forecasts
from fmqr_core.questions.forecast.outlook import ahead
from fmqr_core.units import ordinary
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table


def record_section(panel: Panel, test: PortfolioTest) -> Section:
    """The portfolio's own back-test, for the next row and the next ten."""
    period, daily = panel.period, test.results[1]
    ours = daily.scores["forecast"]
    lead = (
        f"This portfolio's value at risk would have been breached on "
        f"{formats.share(ours.breach_rate)} of {period}s, against a target of "
        f"{formats.level(daily.level)}."
    )
    if daily.rival:
        lead += f" {findings.verdict(daily)}"
    figures = [
        Headline(
            f"Breached, {ahead(rows, period)}",
            formats.share(result.scores["forecast"].breach_rate),
            f"target {formats.level(result.level)}",
            "How often the loss went beyond the value at risk.",
        )
        for rows, result in test.results.items()
    ]
    if daily.rival:
        error = findings.error_change(daily.relative_loss("forecast"))
        meaning = "It counts both breaches and needless width. Below zero beats GARCH."
        figures.append(Headline("Forecast error", error, "against GARCH", meaning))
    if not isnan(depth := ours.shortfall_ratio):
        meaning = "The losses that breached, over the shortfall that was forecast for them."
        figures.append(Headline("Shortfall", f"{depth:.2f}", "realised ÷ expected", meaning))

    charts = [
        Chart(
            _path(panel, result, test.paths[rows]), f"Returns and value at risk, {name}", wide=True
        )
        for rows, result in test.results.items()
        for name in [ahead(rows, period)]
    ]
    key = (
        f"Today's weights, held {findings.span(daily, period)}. GARCH is fitted to the portfolio's "
        "own returns, and reaches longer spans by the square root of time. A p-value under 0.05 "
        "says that the errors differ by more than noise, that the number of breaches is wrong "
        "(Kupiec), or that they went deeper than the shortfall (McNeil–Frey); those two tests take "
        "spans that do not overlap. A lower Fissler–Ziegel score is better."
    )
    table = Table(_scores(test, period), "The portfolio's back-test", key, findings.FORMATS)
    cautions = [*test.portfolio.cautions, *findings.cautions(daily, period, "The portfolio")]
    return Section(lead, cautions, figures, charts, [table], [*daily.notes, *_late(panel, test)])


def _scores(test: PortfolioTest, period: str) -> pd.DataFrame:
    rows = {}
    for horizon, result in test.results.items():
        for name in sorted(result.scores):
            score, figures = result.scores[name], result.table.loc[name]
            own = score.firms.iloc[0]
            rows[f"{score.title}, {counted(horizon, period)}"] = {
                "Breaches": own["breaches"],
                "Breached (%)": 100 * score.breach_rate,
                "Relative error": figures["relative_loss"],
                "p-value": figures["p_value"],
                "Kupiec p": own["kupiec_p"],
                findings.DEPTH: score.shortfall_ratio,
                "McNeil–Frey p": own["mcneil_frey_p"],
                "Fissler–Ziegel": score.fissler_ziegel,
            }
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="Model"))


def _path(panel: Panel, result: Backtest, path: pd.DataFrame) -> go.Figure:
    percent, value = ordinary(path), "%{y:.1f}%"
    breaches = percent["return"][path["return"] < path["forecast"]]
    dotted = {"color": style.SERIES[2], "width": 1.1, "dash": "dot"}
    marks = {"mode": "markers", "marker": {"color": style.ACCENT, "size": 6}}
    traces = [
        style.line(percent["return"], "Return", style.faded(style.NEUTRAL, 0.55), value),
        style.line(percent["garch"], "GARCH", style.NEUTRAL, value, line=dotted),
        style.line(percent["forecast"], "Forecast model", style.LOWER, value),
        style.line(breaches, "Breach", style.LOWER, value, **marks),
    ]
    yaxis = style.axis("Return (%)")
    return style.figure(traces, 340, yaxis=yaxis, **over_forecasts(result, panel))


def _late(panel: Panel, test: PortfolioTest) -> list[str]:
    before = panel.returns[test.portfolio.weights.index].iloc[: test.results[1].schedule.start]
    late = [panel.label(firm) for firm in before.columns[before.count() == 0]]
    return [f"Counted as cash until their first return: {listed(late)}."] if late else []
