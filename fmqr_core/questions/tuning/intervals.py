"""How sure the order of the lower tail's loadings is."""

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.intervals import LEVEL, Intervals
from fmqr_core.panel.wording import counted
from fmqr_core.questions.tuning.charts import interval_bars
from fmqr_core.views.section import Chart, Section, Table

TOP = 10

_HEADINGS = {
    "rank": "Rank",
    "rank_low": "Rank from",
    "rank_high": "Rank to",
    "loading": "Lower-tail loading",
    "loading_low": "Loading from",
    "loading_high": "Loading to",
}


def section(found: Intervals, analysis: Analysis) -> Section:
    """How firm the first place is, and how many of the firms that still trade stay near it."""
    panel, rows = (
        analysis.panel,
        found.table.dropna(subset="rank").sort_values("rank", kind="stable"),
    )
    best, worst = rows.iloc[0][["rank_low", "rank_high"]]
    where = "stays there" if worst == 1 else f"lies between places {best:.0f} and {worst:.0f}"
    first = panel.label(rows.index[0])
    lead = f"{first} ranks first, and {where} in at least {LEVEL:.0%} of the resamples."
    if len(rows) > TOP:
        sure, possible = ((rows[end] <= TOP).sum() for end in ("rank_high", "rank_low"))
        within = f"{sure} stay{'s' if sure == 1 else ''} inside it"
        lead += f" Of the {possible} firms whose interval reaches the top {TOP}, {within}."
    of, cautions = f"of {found.resamples} resamples", []
    if found.lost:
        cautions.append(
            f"The factor vanished in {found.lost} {of}, so the intervals are too narrow."
        )
    if found.unconverged and analysis.settings.spec.exact:
        cautions.append(f"The fit did not converge in {found.unconverged} {of}.")
    method = (
        f"{LEVEL:.0%} intervals from {found.resamples} refits at this λ, each to a history "
        f"reshuffled in blocks of {counted(found.block, panel.period)} (seed "
        f"{analysis.settings.seed}). They show the luck of the sample, not the bias of the model, "
        "so read the loadings' intervals as somewhat too narrow."
    )
    table = rows.rename(columns=_HEADINGS).rename_axis("Firm")
    digits = {words: "%.0f" if "rank" in key else "%.3f" for key, words in _HEADINGS.items()}
    charts = [
        Chart(interval_bars(rows, "rank", panel), "Rank by loading", firms=True),
        Chart(interval_bars(rows, "loading", panel), "The highest loadings", firms=True),
    ]
    return Section(
        lead, cautions, (), charts, [Table(table, "Ranking with intervals", method, digits, True)]
    )
