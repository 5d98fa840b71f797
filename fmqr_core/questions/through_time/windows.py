"""One Section for each window, on axes that all the windows share, for a slider over time."""

from collections.abc import Callable

import pandas as pd

from fmqr_core.factors.rolling import Rolling, Window
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.questions.factors import loading_charts, size_map
from fmqr_core.views import formats
from fmqr_core.views.labels import padded
from fmqr_core.views.section import Chart, Section

Scenes = Callable[[int], Section]
"""From a window's place among the windows to its Section."""


def tail_scenes(rolling: Rolling, panel: Panel) -> Scenes:
    """The tail-to-tail plot beside the highest loadings."""
    span = padded(pd.concat(window.loadings for window in rolling.windows).stack())
    caption = "A loading compares a firm with the others in its window. It is no level of risk."

    def chart(place: int) -> Chart:
        window = rolling.windows[place]
        figure = loading_charts.tail_to_tail(window.loadings, panel, window.trading, span)
        return Chart(figure, "Tail to tail", caption, firms=True)

    return _beside_ranking(rolling, panel, chart)


def map_scenes(rolling: Rolling, panel: Panel, averaged: bool) -> Scenes | None:
    """The map beside the highest loadings; None if no window has a firm to place.

    The facts are those known on a window's last date, or else their averages over it.
    """
    windows = rolling.windows
    loadings = [one.loadings["lower"].dropna() if averaged else ranked(one) for one in windows]
    if averaged or not panel.facts.history:
        facts = [window.firms(panel) for window in windows]
    else:
        known = pd.concat(panel.known(pd.Index([window.last for window in windows])))
        facts = [known.xs(window.last, level=1).T for window in windows]
    placed = [size_map.placed(*both) for both in zip(facts, loadings, strict=True)]
    if (frame := pd.concat(placed)).empty:
        return None

    def chart(place: int) -> Chart:
        window, firms = windows[place], placed[place]
        missing = loadings[place].index.difference(firms.index, sort=False)
        caption = size_map.caption(panel, window.last, window.first if averaged else None, missing)
        figure = size_map.chart(firms, panel, window.trading, frame)
        return Chart(figure, size_map.TITLE, caption, firms=True)

    return _beside_ranking(rolling, panel, chart)


def ranked(window: Window) -> pd.Series:
    """The lower-tail loadings of the firms that still traded at the window's end."""
    return window.loadings["lower"][window.trading].dropna()


def _beside_ranking(rolling: Rolling, panel: Panel, chart: Callable[[int], Chart]) -> Scenes:
    most = rolling.loadings.max(axis=None)

    def scene(place: int) -> Section:
        window = rolling.windows[place]
        found, fitted = window.found["lower"], window.factors["lower"]
        words = (
            f"{formats.day(window.first)} to {formats.day(window.last)}: "
            f"{counted(len(window.loadings), 'firm')}. The lower tail's fit has "
            f"{counted(fitted, 'factor')}, {found or 'none'} beyond chance."
        ) + " This window is not solved exactly." * (not window.converged)
        top = loading_charts.top_firms(ranked(window), panel, most=most)
        caption = "A firm takes part while it has returns for half the window, and still trades."
        return Section(words, charts=[chart(place), Chart(top, "Highest loadings", caption, True)])

    return scene
