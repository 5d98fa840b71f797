"""The firms that were read, and what looks wrong in them. Returns are in ordinary percent."""

import pandas as pd

from fmqr_core.panel.panel import Panel
from fmqr_core.panel.quality import Finding
from fmqr_core.units import ordinary
from fmqr_core.views.section import Table


def firms(panel: Panel) -> Table:
    """By firm: its facts, its span, and the size of its returns."""
    returns, observed = ordinary(panel.returns), panel.returns.notna()
    series = panel.facts.history.keys()
    unit = f" ({panel.facts.unit})" if panel.facts.unit else ""
    ratio_varies = series - {"market_value", "separate_accounts"}
    headings = {
        "sector": "Sector",
        "country": "Country",
        "market_value": ("Average market value" if "market_value" in series else "Market value")
        + unit,
        "leverage": "Average leverage" if ratio_varies else "Leverage",
    }
    known = panel.firms[list(headings)].dropna(axis="columns", how="all").rename(columns=headings)
    figures = {
        "First": observed.idxmax().where(observed.any()),
        "Last": observed[::-1].idxmax().where(observed.any()),
        "Returns": returns.count(),
        "Volatility (%)": returns.std(),
        "Worst (%)": returns.min(),
        "Best (%)": returns.max(),
    }
    caption = f"Volatility, worst and best are of one {panel.period}'s return."
    if any(heading.startswith("Average") for heading in known):
        caption += " Averages are over each firm's dates."
    return Table(known.assign(**figures).rename_axis("Firm"), "Firms", caption, firms=True)


def findings(panel: Panel, found: list[Finding]) -> Table:
    """One row for each suspect stretch."""
    rows = [(panel.label(one.firm), one.problem, one.words) for one in found]
    return Table(
        pd.DataFrame(rows, columns=["Firm", "Problem", "Detail"]).set_index("Firm"),
        "Series to check",
        "To leave a whole firm out, use “Dates and firms” in the sidebar.",
    )
