"""The part of a panel that the settings ask for, and that can be fitted."""

from dataclasses import replace
from datetime import date

import pandas as pd

from fmqr_core.errors import InputError, Message
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed

FEWEST_RETURNS = 20


def select(panel: Panel, settings: Settings) -> Panel:
    """`panel` within the settings' dates and filters. Firms with too few returns go, in a note."""
    if settings.start and settings.end and settings.start > settings.end:
        raise InputError("The first date is after the as-of date.", "Swap them.")
    chosen = (panel.as_of(settings.end) if settings.end else panel).select(
        settings.start, None, settings.sectors, settings.countries, settings.exclude
    )
    too_short = chosen.returns.columns[chosen.returns.count() < FEWEST_RETURNS]
    if len(too_short) == chosen.returns.shape[1]:
        raise InputError(
            f"No firm has the {FEWEST_RETURNS} returns that a fit needs between these dates.",
            "Widen the window, or load a longer history.",
        )
    if too_short.empty:
        return chosen
    note = (
        f"Left out of the fit, with fewer than {FEWEST_RETURNS} returns between the chosen dates "
        f"({counted(len(too_short), 'firm')}): {listed(too_short)}."
    )
    return replace(chosen.select(exclude=too_short), notes=(note, *chosen.notes))


def year_before(panel: Panel) -> date:
    """The date a year before the last, or the middle one of a panel of under two years."""
    dates = panel.returns.index
    return max(dates[-1] - pd.DateOffset(years=1), dates[len(dates) // 2]).date()


def selection_notes(panel: Panel, selected: Panel) -> tuple[str, ...]:
    """The notes that `select` added to those of `panel`. One with a key is only brought to date."""
    added = (note for note in selected.notes if note not in panel.notes)
    return tuple(note for note in added if not Message.of(note).key)


def unknown_names(panel: Panel, settings: Settings) -> dict[str, list[str]]:
    """By field of Settings, the sectors, countries and excluded firms that `panel` lacks."""
    unknown = {
        field: [name for name in getattr(settings, field) if name not in known]
        for field, known in filter_options(panel).items()
    }
    return {field: names for field, names in unknown.items() if names}


def filter_options(panel: Panel) -> dict[str, list[str]]:
    """By field of Settings, the names that it can hold for `panel`."""
    return {
        "sectors": sorted(panel.firms["sector"].dropna().unique()),
        "countries": sorted(panel.firms["country"].dropna().unique()),
        "exclude": sorted(panel.returns.columns),
    }
