"""One Section for each window, for a slider over time."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from fmqr_core.factors.rolling import Rolling, Window
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.factors import loading_charts, size_map
from fmqr_core.questions.factors.chosen import Chosen
from fmqr_core.questions.factors.sections import of_firms
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Section, without


def leading(window: Window) -> Chosen | None:
    """The lower tail's largest factor; None if it has none beyond chance."""
    if not window.found["lower"]:
        return None
    if not (factors := window.named["lower"]):
        return Chosen.numbered(1, "lower", window.loadings)
    largest = max(factors, key=lambda one: one.share)
    return replace(Chosen.named(largest, window.named), colour=style.LOWER)


def scenes(rolling: Rolling, panel: Panel, averaged: bool) -> Callable[[int], Section]:
    """From a window's place among the windows to the firms of its `leading` factor.

    The map's facts are those known on a window's last date, or else their averages over it.
    At least one window must have a factor.
    """
    windows = rolling.windows
    chosen = {place: one for place, window in enumerate(windows) if (one := leading(window))}
    loadings = {
        place: one.loadings if averaged else one.loadings[windows[place].trading]
        for place, one in chosen.items()
    }
    if averaged or not panel.facts.history:
        facts = [window.firms(panel) for window in windows]
    else:
        known = pd.concat(panel.known(pd.Index([window.last for window in windows])))
        facts = [known.xs(window.last, level=1).T for window in windows]
    placed = {place: size_map.placed(facts[place], loadings[place]) for place in chosen}
    frame = pd.concat(placed.values())

    def scene(place: int) -> Section:
        window, names = windows[place], [f"“{one.name}”" for one in windows[place].named["lower"]]
        found = counted(window.found["lower"], "factor") if place in chosen else "no factor"
        words = (
            f"{formats.day(window.first)} to {formats.day(window.last)}: {found} in the lower "
            f"tails of {counted(len(window.loadings), 'firm')}{': ' * bool(names)}{listed(names)}."
        ) + " This window's fit did not converge." * (not window.converged)
        if place not in chosen:
            empty = loading_charts.nothing("No factor beyond chance in this window")
            return Section(words, charts=[Chart(empty, "Highest loadings", wide=True)])
        missing = loadings[place].index.difference(placed[place].index, sort=False)
        caption = size_map.caption(panel, window.last, window.first if averaged else None, missing)
        charts = of_firms(chosen[place], panel, window.trading, placed[place], caption, frame)
        return Section(words, charts=without(charts, "no map"))

    return scene
