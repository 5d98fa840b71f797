"""Yields, spreads, currencies and the like, onto the panel as its drivers."""

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.drivers import QUOTES
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import Options, ReadLog, guessed, mention, names

_UNITS = {name: words.lower().partition(" (")[0] for name, words in QUOTES.items()}


def with_drivers(panel: Panel, levels: dict, options: Options, log: ReadLog) -> Panel:
    """The panel with these levels by name, in the units that are set or guessed."""
    found = names.matches([*levels, *panel.driver_levels], {}, options.driver_units, {})
    if unknown := [quoted(name) for name in options.driver_units if name not in found]:
        raise InputError(f"There are no levels of a driver {listed(unknown)}.", "Check the name.")
    if not levels and not found:
        return panel
    told = {found[name]: unit for name, unit in options.driver_units.items()}
    moves = pd.DataFrame(panel.with_drivers(levels.values(), told).drivers)[list(levels)]
    usable, idle = moves.columns[moves.count() > 0], moves.columns[moves.count() == 0]
    log.name("Left out, since their dates miss those of the returns, or are less frequent", idle)
    if (told := {name: told[name] for name in told.keys() - set(idle)}) or len(usable):
        panel = panel.with_drivers([levels[name] for name in usable], told)
    units = (f"{name} ({_UNITS[panel.driver_levels[name].quote]})" for name in usable)
    for cause in mention("Left out of the firms, and kept as drivers", units, 12):
        log.note(guessed("driver's unit", cause))
    return panel
