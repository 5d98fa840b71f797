"""`write_report`, and what it shares with the command and the dashboard's buttons."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.selection import select
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.holdings import Holdings
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.progress import Progress, silent
from fmqr_core.questions.registry import every_question
from fmqr_core.questions.request import Request
from fmqr_core.report.command import Command
from fmqr_core.resources import write_whole
from fmqr_core.risk.shocks import as_typed, resolved, scenario_of, written
from fmqr_core.risk.stress import eve_of

if TYPE_CHECKING:
    from fmqr_core.report.contents import Contents

_WRITERS = dict.fromkeys((".html", ".htm"), ("document", "html_report")) | {
    ".pptx": ("slides", "slides"),
    ".xlsx": ("workbook", "workbook"),
}


def write_report(
    panel: Panel | pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    shocks: Mapping[Hashable, float] | None = None,
    replay: date | str | None = None,
    over: str = "day",
    crisis: str | None = None,
    holdings: Holdings | None = None,
    portfolio: str | None = None,
    tau: float = 0.01,
    model: str = "paper",
    intercept: bool = False,
    multiple: float | None = None,
    crash: float = Settings.crash,
    capital_ratio: float = Settings.capital_ratio,
    brief: bool = False,
    parts: Sequence[str] = (),
    progress: Progress = silent,
) -> Path:
    """Write the report, its slides or its workbook, as of the panel's last date.

    Each opens with one page for a committee. A part that these data cannot give says why. The
    file itself is in ordinary percent and money.

    Parameters
    ----------
    panel : Panel or DataFrame
        Dates x firms: log returns in percent. `Panel.as_of` gives an earlier date.
    path : str or Path
        Ending in .html for the report, .pptx for slides, or .xlsx for the workbook.
    shocks : mapping, optional
        The scenario, in log percent, as `stress_test` takes it. Without one, the full report
        takes as its example that the largest firm falls 10%.
    replay : date, optional
        Give those that are shocked the returns that they had on this date.
    over : "day" or "month"
        How long the shocks take.
    crisis : str, optional
        A period to replay on the portfolio: a crisis's name or year, or "2008-09-01/2008-12-31".
    holdings : Holdings, optional
        The portfolio's positions.
    portfolio : {"equal", "value", "own"}, optional
        Equal weights, weights by market value, or `holdings`. By default the holdings if there
        are any, and else equal weights.
    tau, model, intercept, multiple
        Those of `analyse`, for the factor analysis.
    crash, capital_ratio
        Those of `standard_measures`, as shares.
    brief : bool
        Two pages or at most eight slides, with a scenario or portfolio only if one is given.
    parts : sequence of str
        Further parts for the brief, such as "ranking" or "factors". An unknown one is refused with
        a list of all.
    progress : callable, optional
        Called with the share done and a few words.

    Returns
    -------
    Path
        The file that was written.

    Examples
    --------
    >>> returns = fq.load_dataset("demo").returns.iloc[:150, :5]
    >>> fq.write_report(returns, "report.html", shocks={returns.columns[0]: -10.0}).name
    'report.html'
    """
    out, panel = checked_path(Path(path)), as_panel(panel)
    if not isinstance(panel.returns.index, pd.DatetimeIndex):
        raise InputError("A report speaks of dates.", "Give the returns an index of dates.")
    try:
        typed = written(as_typed(panel, dict(shocks or {})), panel)
        day = None if replay is None else pd.Timestamp(replay).date()
    except (TypeError, ValueError):
        raise InputError(
            'Give shocks as {"JPM": -10.0}, and the day to replay as "2008-09-15".'
        ) from None
    factors = Settings(tau=tau, model=model, intercept=intercept, multiple=multiple)
    settings = replace(
        factors, shocks=typed, replay=day, over=over, past=crisis, portfolio=portfolio
    )
    more = (parts,) if isinstance(parts, str) else tuple(parts)
    settings = replace(settings, crash=crash, capital_ratio=capital_ratio, parts=more)
    chosen = select(panel, settings)
    write(Request(chosen, settings, holdings, progress=progress, brief=brief), out)
    return out


def checked_path(out: Path) -> Path:
    """`out`, if its ending and its folder will do. It is checked before the long work."""
    if out.suffix.lower() not in _WRITERS:
        raise InputError(
            f"Cannot tell what to write to {out}.",
            "End the name in .html for the report, which a browser prints to PDF, in .pptx for "
            "slides, or in .xlsx for the workbook.",
        )
    if not out.parent.is_dir():
        raise InputError(f"Cannot write {out}: there is no such folder.", "Choose another place.")
    return out


def write(request: Request, out: Path, command: Command | None = None) -> "Contents":
    """Write that file. A scenario or portfolio that was asked for and cannot be had is refused."""
    panel, settings = request.panel, request.settings
    if settings.shocks or settings.replay:
        known = eve_of(panel, settings.replay) if settings.replay else panel
        resolved(known, scenario_of(known, settings.shocks))
    if settings.past:
        every_question()["crises"].function(request)
    if settings.portfolio or request.holdings:
        request.portfolio()
    contents, content = make(request, out.suffix, command)
    write_whole(out, content)
    return contents


def make(request: Request, suffix: str, command: Command | None = None) -> tuple["Contents", bytes]:
    """What a file of that `suffix` holds, and its bytes."""
    # These bring Plotly and the writers with them, which `import fmqr_core` must not.
    from fmqr_core.report.contents import gather

    module, writer = _WRITERS[suffix.lower()]
    contents = gather(replace(request, tables_only=writer == "workbook"), command)
    return contents, getattr(import_module(f"fmqr_core.report.{module}"), writer)(contents)
