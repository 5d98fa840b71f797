"""The first firms of the ranking in one short table, and what a month has changed."""

import pandas as pd

from fmqr_core.panel.panel import Panel
from fmqr_core.questions.ranking import exposure
from fmqr_core.risk.exposure import has_common_tail
from fmqr_core.views import formats
from fmqr_core.views.section import Section, Table

SHOWN = 7

_NOTICEABLE = 0.05  # percentage points


def leaders_section(panel: Panel, ranking: pd.DataFrame, measures: pd.DataFrame | None) -> Section:
    """The table is of text, and indexed by rank and name."""
    table = exposure.readable(ranking)
    top = table.head(SHOWN)
    columns = {
        "Expected loss": (top["loss"], formats.percent),
        "Month ago": (top["loss_month_ago"], formats.percent),
        "Rank then": (top["rank_month_ago"], "{:,.0f}".format),
        "Capital shortfall": (
            pd.Series() if measures is None else measures["srisk"][top.index],
            lambda lack: formats.money(lack, panel.facts.unit) if lack > 0 else "none",
        ),
    }
    rows = pd.DataFrame(
        {name: values.dropna().map(write) for name, (values, write) in columns.items()}, top.index
    ).dropna(axis="columns", how="all")
    rows.index = pd.Index(
        [f"{rank:.0f}. {panel.label(firm)}" for firm, rank in top["rank"].items()], name="Firm"
    )
    caption = f"The mean loss on {exposure.bad_day(panel)} for the other firms."
    return Section(
        _changes(panel, table, has_common_tail(ranking)),
        tables=[Table(rows, "Who is most at risk", caption)],
    )


def _changes(panel: Panel, table: pd.DataFrame, ordered: bool) -> str:
    changes = table["change_month"].dropna()
    if changes.empty:
        return "The history is too short to compare with a month before."
    words = f"In a month, expected loss rose for {(changes > 0).sum():,} of {len(changes):,} firms."
    if changes.abs().max() >= _NOTICEABLE:
        firm = changes.abs().idxmax()
        was, now = (formats.percent(table[name][firm]) for name in ("loss_month_ago", "loss"))
        words += f" It moved most for {panel.label(firm)}, from {was} to {now}."
    if not ordered or len(table) <= exposure.LEADERS:
        return words
    first = table.head(exposure.LEADERS)
    new = first.index[~(first["rank_month_ago"] <= exposure.LEADERS)]
    if new.empty:
        return f"{words} The same firms make up the first {len(first)}."
    names = ", ".join(map(panel.label, new)).removesuffix(".")
    return f"{words} New among the first {len(first)}: {names}."
