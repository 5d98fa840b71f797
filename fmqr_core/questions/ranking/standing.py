"""Where risk stands on a date: the answer of the first page and of the report."""

from dataclasses import replace

import pandas as pd

from fmqr_core.measures.standard import CAPITAL_RATIO, CRASH
from fmqr_core.panel.panel import ROWS_A_YEAR, Panel
from fmqr_core.questions.ranking import charts, exposure
from fmqr_core.questions.ranking import measures as standard
from fmqr_core.risk.exposure import ExposureHistory, has_common_tail
from fmqr_core.units import ordinary_loss
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Headline, Section
from fmqr_core.views.style import LOWER

_YEARS_TO_SETTLE = 2


def standing_section(
    panel: Panel,
    ranking: pd.DataFrame,
    measures: pd.DataFrame | None = None,
    history: ExposureHistory | None = None,
    *,
    crash: float = CRASH,
    capital_ratio: float = CAPITAL_RATIO,
) -> Section:
    """Who is most at risk, how high risk is against its past, what changed, and capital shortfall.

    The arguments are the results of `rank_exposure`, `standard_measures` and `exposure_history`
    for `panel`. What rests on one that is None is left out. The first chart is `top_chart`.
    """
    table = exposure.readable(ranking)
    headlines = [exposure.most_at_risk(panel, table), exposure.typical(panel, table)]
    figures = [exposure.top_chart(panel, ranking)]
    if history is not None:
        typical = _settled(panel, ordinary_loss(history.loss).median(axis="columns").dropna())
        headlines += _against_the_past(panel, typical) if has_common_tail(ranking) else []
        figures += _over_time(panel, typical) if len(typical) > 1 else []
    figures += _changes(panel, table)
    if measures is not None and measures["srisk"].notna().any():
        headlines.append(standard.shortfall_headline(panel, measures, crash))
        figures.append(standard.shortfall_chart(panel, measures, crash, capital_ratio))
    return Section(
        exposure.leaders(panel, ranking),
        exposure.cautions(panel, ranking),
        headlines,
        figures,
        [exposure.ranking_table(panel, ranking)],
        [exposure.left_out(panel, ranking), exposure.method(panel)],
    )


def _settled(panel: Panel, typical: pd.Series) -> pd.Series:
    """Without the first years, whose figures have no long past to lean on and so swing more."""
    dates = panel.returns.index
    return typical.loc[dates[min(_YEARS_TO_SETTLE * ROWS_A_YEAR[panel.period], len(dates) // 3)] :]


def _against_the_past(panel: Panel, typical: pd.Series) -> list[Headline]:
    if len(panel.returns) < 2 * ROWS_A_YEAR[panel.period] or len(typical) < 2:
        return []
    below = (typical.iloc[:-1] < typical.iloc[-1]).mean()
    word = "Very high" if below >= 0.95 else "High" if below >= 0.75 else "Usual"
    extreme = {0.0: "lowest", 1.0: "highest"}.get(below)
    return [
        Headline(
            "Level of risk",
            "Low" if below < 0.25 else word,
            f"the {extreme} since {typical.index[0]:%b %Y}"
            if extreme
            else f"above {min(max(below, 0.01), 0.99):.0%} of past dates",
            f"The typical firm's expected loss, against dates since {typical.index[0]:%B %Y}. Low "
            "is the bottom quarter, high the top quarter, and very high the top twentieth.",
        )
    ]


def _over_time(panel: Panel, typical: pd.Series) -> list[Chart]:
    since = replace(panel, returns=panel.returns.loc[typical.index[0] :])
    figure = charts.lines(since, typical.to_frame("Median firm"), "Loss (%)", colours=(LOWER,))
    return [
        Chart(
            figure,
            "Risk over time",
            f"The median firm's expected loss, as known on each date. Since "
            f"{typical.index[0]:%B %Y}, it was highest in {typical.idxmax():%B %Y}, at "
            f"{formats.percent(typical.max())}.",
            key="over time",
        )
    ]


def _changes(panel: Panel, table: pd.DataFrame) -> list[Chart]:
    changes = table["change_month"].dropna()
    if changes.empty:
        return []
    largest = changes[changes.abs().nlargest(exposure.SHOWN).index].sort_values(ascending=False)
    words = [f"{change:+z.2f}".replace("-", "−") for change in largest]
    figure = charts.bars(panel, largest, "Change in expected loss (% points)", words)
    caption = f"The largest changes. It rose for {(changes > 0).sum():,} of {len(changes):,} firms."
    return [Chart(figure, "What changed in a month", caption, firms=True, key="changes")]
