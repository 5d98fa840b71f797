"""The fits that a report or workbook is made from, and the command that makes them again."""

import os
import shlex
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from fmqr_core.factors.analysis import Analysis, forecast_settings
from fmqr_core.factors.path import LambdaPath
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Progress, part, silent

# Enough of the slider's stops to draw the path.
_PATH_STOPS = (3.0, 2.0, 1.5, 1.0, 0.7, 0.5, 0.35, 0.25, 0.2, 0.16, 0.125, 0.1)


@dataclass(frozen=True)
class Command:
    """The `arguments` of `fmqr report`. `proviso` says what else it needs, if anything."""

    arguments: Sequence[str]
    proviso: str = ""

    def __str__(self) -> str:
        join = subprocess.list2cmdline if os.name == "nt" else shlex.join
        return join(["fmqr", "report", *self.arguments])


@dataclass(frozen=True, eq=False)
class Contents:
    """The chosen fit, the forecast model's, and the chosen one along the path, largest first."""

    analysis: Analysis
    forecast: Analysis
    steps: Sequence[Analysis]
    command: Command
    made: date


def gather(
    panel: Panel,
    settings: Settings,
    command: Command,
    *,
    with_path: bool = True,
    analyser: Callable[[Panel, Settings], Analysis] | None = None,
    progress: Progress = silent,
) -> Contents:
    """Fit `panel`, which `select` has cut. An `analyser` can lend the path's fits.

    The fits that are reported in figures always start afresh. One that started from another would
    be as good, but could differ in the last digits from what the command gives.
    """
    stops = [stop for stop in _PATH_STOPS if with_path and stop != settings.lam_multiple]
    share = partial(part, progress, count=len(stops) + 2)
    analysis = forecast = Analysis.of(panel, settings, progress=share(0))
    if forecast_settings(settings) != settings:
        forecast = Analysis.of(panel, forecast_settings(settings), progress=share(1))

    path, steps = LambdaPath(panel, settings) if stops and not analyser else None, [analysis]
    for index, stop in enumerate(stops, 2):
        at = replace(settings, multiple=stop)
        steps.append(
            analyser(panel, at) if analyser else Analysis.of(panel, at, path, share(index))
        )
    steps.sort(key=lambda step: -step.settings.lam_multiple)
    return Contents(analysis, forecast, steps, command, date.today())
