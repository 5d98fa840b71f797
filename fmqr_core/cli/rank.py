"""`fmqr rank`: who is most at risk on a date."""

from dataclasses import replace
from typing import Annotated

import typer

from fmqr_core.cli.command import Output, command
from fmqr_core.measures.standard import standard_measures
from fmqr_core.questions.ranking.exposure import ranking_section
from fmqr_core.questions.ranking.measures import measures_section
from fmqr_core.questions.ranking.question import CRISIS
from fmqr_core.questions.request import Request
from fmqr_core.risk.exposure import LEVEL, has_common_tail, rank_exposure

_SHORT = {
    "Rank": "Rank",
    "Bad-day loss (%)": "Loss (%)",
    "From (%)": "From (%)",
    "To (%)": "To (%)",
    "Own risk (%)": "Own risk (%)",
    "Link": "Link",
    "Linked": "Linked",
    "Change in a month (% points)": "Month",
    "Change in a year (% points)": "Year",
}


@command("horizon", *CRISIS)
def rank(
    request: Request,
    tau: Annotated[
        float, typer.Option(help="A bad day is one in this worst share of the other firms' days.")
    ] = LEVEL,
) -> Output:
    """Rank the firms by their loss on a bad day for the firms as a whole, beside SRISK and MES."""
    panel, crisis, horizon = request.panel, request.settings.crisis, request.settings.horizon
    ranking = rank_exposure(panel, tau, horizon=horizon)
    measures = standard_measures(panel, **crisis)
    ours, standard = ranking_section(panel, ranking), measures_section(panel, measures, **crisis)
    order = ranking.sort_values("rank", kind="stable").index
    whole = {name: "Int64" for name in ranking if name.startswith("rank")}
    figures = {
        "tau": tau,
        "horizon": horizon,
        **crisis,
        "common_tail": has_common_tail(ranking),
        "firms": ranking.loc[order].astype(whole).to_dict("index"),
        "standard_measures": measures.loc[order].to_dict("index"),
        "shortfall": measures["srisk"].clip(lower=0).sum(min_count=1),
        "unit": panel.facts.unit,
    }
    # A terminal is narrower than a page.
    (table,), (beside, *sums) = ours.tables, standard.tables
    table = replace(
        table,
        rows=table.rows.filter(_SHORT).rename(columns=_SHORT),
        caption=f"{table.caption} Month and year: the change since then, in percentage points.",
    )
    beside = replace(beside, rows=beside.rows.drop(columns=beside.spare, errors="ignore"))
    return Output(
        [replace(ours, tables=[table]), replace(standard, tables=[beside, *sums])], figures
    )
