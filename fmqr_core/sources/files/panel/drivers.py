"""Yields, spreads, currencies and the like, onto the panel as its drivers."""

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.drivers import QUOTES
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import Options, ReadLog, guessed, names

_UNITS = {name: words.lower().partition(" (")[0] for name, words in QUOTES.items()}


def with_drivers(
    panel: Panel, levels: dict[str, pd.Series], options: Options, log: ReadLog
) -> Panel:
    """The panel with these levels, in the units that are set or guessed."""
    found = names.matches([*levels, *panel.driver_levels], {}, options.driver_units, {})
    if unknown := [quoted(name) for name in options.driver_units if name not in found]:
        raise InputError(f"There are no levels of a driver {listed(unknown)}.", "Check the name.")
    if not levels and not found:
        return panel
    told = {found[name]: unit for name, unit in options.driver_units.items()}
    moves = pd.DataFrame(panel.with_drivers(levels.values(), told).drivers)
    usable = {name: one for name, one in levels.items() if moves[name].count()}
    text = "Left out, since their dates do not meet those of the returns, or are less frequent"
    log.name(text, (name for name in levels if name not in usable))
    told = {name: unit for name, unit in told.items() if name in usable or name not in levels}
    panel = panel.with_drivers(usable.values(), told) if usable or told else panel
    if units := [f"{name} ({_UNITS[panel.driver_levels[name].quote]})" for name in usable]:
        cause = f"Left out of the firms, and kept as drivers: {listed(units, 12)}."
        log.note(cause if told.keys() >= usable.keys() else guessed("driver's unit", cause))
    return panel
