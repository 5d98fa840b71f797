"""The ranking and the standard measures through time. A table here is dates x firms."""

from collections.abc import Hashable, Sequence

import pandas as pd

from fmqr_core.measures.standard import shortfall_by
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.ranking import charts
from fmqr_core.questions.ranking import measures as standard
from fmqr_core.questions.ranking.exposure import LEADERS, cautions, horizon_of, leaders, readable
from fmqr_core.risk.exposure import ExposureHistory, has_common_tail
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Section, Table

OWN = {"loss": "Bad-day loss", "own_risk": "Own risk", "link": "Link"}
"""The tables of an ExposureHistory."""

_KNOWN = "Each date uses only what was known that evening."
_MOST_GROUPS = 5


def history_section(
    panel: Panel,
    ranking: pd.DataFrame,
    history: ExposureHistory,
    firms: Sequence[Hashable] | None = None,
) -> Section:
    """Since when `firms`, by default the first of the ranking, have been at risk."""
    firms = list(readable(ranking).index[:LEADERS] if firms is None else firms)
    places = history.loss.rank(axis="columns", ascending=False, method="min")
    lead = leaders(panel, ranking)
    if has_common_tail(ranking):
        since = since_when(panel, places, readable(ranking).index[0])
        lead = f"For the {horizon_of(panel, ranking)}, {since}"
    return Section(
        lead,
        cautions(panel, ranking),
        charts=[firm_lines(panel, "loss", history.loss, firms, wide=True)],
        tables=[_year_ends(panel, history.loss, places)],
    )


def since_when(panel: Panel, places: pd.DataFrame, firm: Hashable) -> str:
    """For how long the first firm has been near the top, by the `places` of all."""
    top = min(LEADERS, max(int(places.iloc[-1].count()) // 3, 1))
    among = f"among the first {top}" if top > 1 else "first"
    outside = places.index[~(places[firm] <= top)]
    run = places.index[places.index > outside[-1]] if len(outside) else places.index
    name = panel.label(firm)
    if len(run) == 1 < len(places):
        return f"{name} now ranks first, and was not {among} on {formats.day(outside[-1])}."
    return f"{name} ranks first, and has been {among} since {run[0]:%B %Y}."


def firm_lines(
    panel: Panel, name: str, table: pd.DataFrame, firms: Sequence[Hashable], wide: bool = False
) -> Chart:
    """`firms` by one of OWN or of the standard measures, beside the median if `table` has all."""
    shown = standard.as_read(name, table)
    title = OWN.get(name) or standard.NAMES[name]
    axis = f"{title}{' (%)' * (name != 'link')}" if name in OWN else standard.heading(name, panel)
    if name == "srisk":
        shown, axis = standard.for_axis(panel, shown)
    typical = shown.median(axis="columns") if name in OWN else None
    figure = charts.lines(panel, shown[list(firms)].rename(columns=panel.label), axis, typical)
    return Chart(figure, f"{title} through time", _KNOWN, wide=wide)


def shortfall_lines(panel: Panel, srisk: pd.DataFrame, group: str | None = None) -> Chart:
    """The history of SRISK for the whole system, and by "sector" or "country"."""
    sums = system = shortfall_by(srisk, panel)
    if group and (groups := shortfall_by(srisk, panel, group)).shape[1] > 1:
        largest = groups[groups.max().nlargest(_MOST_GROUPS).index]
        sums = pd.concat(
            [system.add_prefix("Whole ").rename(columns=str.capitalize), largest], axis=1
        )
    total = system.iloc[:, 0]
    return Chart(
        charts.lines(panel, *standard.for_axis(panel, sums)),
        f"Capital shortfall through time{f', by {group}' * (sums is not system)}",
        f"Surpluses are not set against shortfalls. The total was highest in "
        f"{total.idxmax():%B %Y}, at {formats.money(total.max(), panel.facts.unit)}.",
    )


def _year_ends(panel: Panel, loss: pd.DataFrame, places: pd.DataFrame) -> Table:
    """The first firms on the last date of each year that the history holds."""
    ranked = places.dropna(how="all")
    rows = {}
    for day in ranked.groupby(ranked.index.year).tail(1).index[::-1]:
        first = loss.loc[day].dropna().nlargest(LEADERS)
        rows[day] = {
            **{f"Rank {place}": panel.label(firm) for place, firm in enumerate(first.index, 1)},
            "Median firm's loss (%)": standard.as_read("loss", loss.loc[day]).median(),
        }
    return Table(pd.DataFrame.from_dict(rows, orient="index").rename_axis("Date"), "Year by year")
