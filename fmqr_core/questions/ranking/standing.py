"""Where risk stands on a date: the answer of the first page and of the report."""

from dataclasses import replace

import pandas as pd

from fmqr_core.measures.standard import CAPITAL_RATIO, CRASH
from fmqr_core.panel.panel import ROWS_A_YEAR, Panel
from fmqr_core.questions.ranking import charts, exposure
from fmqr_core.questions.ranking import measures as standard
from fmqr_core.risk.exposure import has_common_tail
from fmqr_core.risk.level import HIGH, RiskLevel
from fmqr_core.units import ordinary_loss
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Headline, Section, Table
from fmqr_core.views.style import LOWER

# By the least share of past dates that were lower.
_LEVELS = {0.95: "Very high", HIGH: "High", 0.25: "Usual", 0.0: "Low"}


def standing_section(
    panel: Panel,
    day: pd.DataFrame,
    year: pd.DataFrame,
    measures: pd.DataFrame | None = None,
    level: RiskLevel | None = None,
    *,
    crash: float = CRASH,
    capital_ratio: float = CAPITAL_RATIO,
) -> Section:
    """How high risk is, and who is most at risk: the next day first, and the coming year beside it.

    `day` and `year` are `rank_exposure` at each horizon. What rests on a None is left out.
    """
    near, far, common = exposure.readable(day), exposure.readable(year), has_common_tail(day)
    sentences, figures = [exposure.leaders(panel, day)], [exposure.top_chart(panel, day, year)]
    beside = f"{formats.percent(far['loss'].median())} on such a {panel.period} in the coming year"
    headlines = [
        replace(exposure.typical(panel, day), detail=beside),
        exposure.most_at_risk(panel, day),
    ]
    if common and far.index[0] != near.index[0]:
        first, loss = panel.label(far.index[0]), formats.percent(far["loss"].iloc[0])
        sentences.append(f"On such {panel.period}s in the coming year it is {first}, with {loss}.")
    if level is not None and len(level.typical) > 1:
        figures.append(_over_time(panel, ordinary_loss(level.typical)))
        if common and len(level.typical) > ROWS_A_YEAR[panel.period]:
            headlines.insert(0, _level(panel, level))
    if measures is not None and measures["srisk"].notna().any():
        headlines.append(standard.shortfall_headline(panel, measures, crash))
        figures.append(standard.shortfall_chart(panel, measures, crash, capital_ratio))
    return Section(
        " ".join(sentences),
        exposure.cautions(panel, day),
        headlines,
        figures,
        [_first_firms(panel, day, year, measures)],
        [exposure.left_out(panel, day), exposure.method(panel, day)],
    )


def _level(panel: Panel, level: RiskLevel) -> Headline:
    word = next(word for least, word in _LEVELS.items() if level.above >= least)
    share = min(max(level.above, 0.01), 0.99)
    detail = f"above {share:.0%} of past {panel.period}s"
    if level.above == 1:
        detail = "the highest in these data"
    elif level.highest_since is not None:
        detail = f"the highest since {formats.day(level.highest_since)}"
    return Headline(
        f"Level of risk, next {panel.period}",
        word,
        detail,
        f"The typical firm's bad-{panel.period} loss is above that of {share:.0%} of the dates "
        f"since {level.typical.index[0]:%B %Y}. Low is the bottom quarter, high the top quarter, "
        "and very high the top twentieth.",
        key="level",
    )


def _over_time(panel: Panel, typical: pd.Series) -> Chart:
    return Chart(
        charts.lines(panel, typical.to_frame("Median firm"), "Loss (%)", colours=(LOWER,)),
        "Risk over time",
        f"What the median firm stood to lose, each evening, if the next {panel.period} was a bad "
        f"one. It was highest in {typical.idxmax():%B %Y}.",
        key="over time",
    )


def _first_firms(
    panel: Panel, day: pd.DataFrame, year: pd.DataFrame, measures: pd.DataFrame | None
) -> Table:
    """Of text, and indexed by rank and name, so that it fits a slide."""
    top = exposure.readable(day).head(7)
    columns = {
        f"Next {panel.period}": top["loss"].map(formats.percent),
        "Coming year": ordinary_loss(year["loss"].dropna()).map(formats.percent),
    }
    if measures is not None:
        columns["Capital shortfall"] = (
            measures["srisk"]
            .dropna()
            .map(lambda lack: formats.money(lack, panel.facts.unit) if lack > 0 else "none")
        )
    rows = pd.DataFrame(columns, top.index).dropna(axis="columns", how="all")
    names = [f"{rank:.0f}. {panel.label(firm)}" for firm, rank in top["rank"].items()]
    caption = (
        f"The share of its value that each loses, on average, on {exposure.bad_day(panel, day)}."
    )
    return Table(rows.set_axis(pd.Index(names, name="Firm")), "Who is most at risk", caption)
