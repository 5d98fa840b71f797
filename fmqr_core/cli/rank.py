"""`fmqr rank`: who is most at risk on a date."""

from dataclasses import replace
from typing import Annotated, Any

import typer

from fmqr_core.cli import common
from fmqr_core.cli.sources import source_flags
from fmqr_core.factors.settings import Settings
from fmqr_core.measures.standard import standard_measures
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.ranking.exposure import ranking_section
from fmqr_core.questions.ranking.measures import measures_section
from fmqr_core.risk.exposure import LEVEL, has_common_tail, rank_exposure

_SHORT = {
    "Rank": "Rank",
    "Expected loss (%)": "Loss (%)",
    "From (%)": "From (%)",
    "To (%)": "To (%)",
    "Own risk (%)": "Own risk (%)",
    "Link": "Link",
    "Linked": "Linked",
    "Change in a month (% points)": "Month",
    "Change in a year (% points)": "Year",
}


@common.shared(filters=common.filter_flags, panel=source_flags)
def rank(
    panel: Panel,
    tau: Annotated[
        float, typer.Option(help="A bad day is one in this worst share of the other firms' days.")
    ] = LEVEL,
    *,
    filters: dict[str, Any],
    as_json: common.JsonFlag = False,
) -> None:
    """Rank the firms by their expected loss on a bad day for the others, beside SRISK and MES."""
    panel = common.chosen_part(panel, Settings(**filters))
    ranking, measures = rank_exposure(panel, tau), standard_measures(panel)
    ours, standard = ranking_section(panel, ranking, tau), measures_section(panel, measures)
    if as_json:
        order = ranking.sort_values("rank", kind="stable").index
        whole = {name: "Int64" for name in ranking if name.startswith("rank")}
        common.print_json(
            {
                "as_of": f"{panel.returns.index[-1]:%Y-%m-%d}",
                "tau": tau,
                "common_tail": has_common_tail(ranking),
                "firms": ranking.loc[order].astype(whole).to_dict("index"),
                "standard_measures": measures.loc[order].to_dict("index"),
                "shortfall": measures["srisk"].clip(lower=0).sum(min_count=1),
                "unit": panel.facts.unit,
                "simulated": panel.simulated,
                "notes": panel.notes,
                "warnings": list(dict.fromkeys([*ours.cautions, *standard.cautions])),
            }
        )
        return
    common.tell(f"Note: {note}" for note in panel.notes)
    # A terminal is narrower than a page.
    (table,), (beside, *sums) = ours.tables, standard.tables
    table = replace(
        table,
        rows=table.rows.filter(_SHORT).rename(columns=_SHORT),
        caption=f"{table.caption} Month and year: the change since then, in percentage points.",
    )
    common.print_section(replace(ours, tables=[table]), panel)
    beside = replace(beside, rows=beside.rows.filter(regex=r"^(?!.* rank$)"))
    typer.echo()
    common.print_section(replace(standard, tables=[beside, *sums]), panel)
