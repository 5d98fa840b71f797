"""`write_report`, and what it shares with the command and the dashboard's buttons."""

import os
from collections.abc import Hashable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.factors.selection import select
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.holdings import Holdings
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.progress import Progress, part, silent
from fmqr_core.risk.portfolio import weights_for
from fmqr_core.risk.shocks import resolved, scenario_of, written
from fmqr_core.risk.stress import eve_of
from fmqr_core.units import ordinary

if TYPE_CHECKING:
    from fmqr_core.report.answers import Keep, Request
    from fmqr_core.report.contents import Contents


def write_report(
    panel: Panel | pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    shocks: Mapping[Hashable, float] | None = None,
    replay: date | str | None = None,
    holdings: Holdings | None = None,
    portfolio: str | None = None,
    tau: float = 0.01,
    model: str = "paper",
    intercept: bool = False,
    multiple: float | None = None,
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
        The scenario, in log percent, as `stress_test` takes it. By default the largest firm
        falls 10%.
    replay : date, optional
        Give those that are shocked the returns that they had on this date.
    holdings : Holdings, optional
        The portfolio's positions.
    portfolio : {"equal", "value", "own"}, optional
        Equal weights, weights by market value, or `holdings`. By default the holdings if there
        are any, and else equal weights.
    tau, model, intercept, multiple
        Those of `analyse`, for the factor analysis.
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
    from fmqr_core.report.answers import Request

    out, panel = checked_path(Path(path)), as_panel(panel)
    if not isinstance(panel.returns.index, pd.DatetimeIndex):
        raise InputError("A report speaks of dates.", "Give the returns an index of dates.")
    try:
        typed = written({name: ordinary(size) for name, size in dict(shocks or {}).items()})
        day = None if replay is None else pd.Timestamp(replay).date()
    except (TypeError, ValueError):
        raise InputError(
            'Give shocks as {"JPM": -10.0}, and the day to replay as "2008-09-15".'
        ) from None
    factors = Settings(tau=tau, model=model, intercept=intercept, multiple=multiple)
    settings = replace(factors, shocks=typed, replay=day, portfolio=portfolio)
    write(Request(select(panel, settings), settings, holdings), out, progress)
    return out


def checked_path(out: Path) -> Path:
    """`out`, if its ending and its folder will do. It is checked before the long work."""
    if out.suffix.lower() not in (".html", ".htm", ".pptx", ".xlsx"):
        raise InputError(
            f"Cannot tell what to write to {out}. End the name in .html for the report, which a "
            "browser prints to PDF, in .pptx for slides, or in .xlsx for the workbook."
        )
    if not out.parent.is_dir():
        raise InputError(f"Cannot write {out}: there is no such folder.", "Choose another place.")
    return out


def write(request: "Request", out: Path, progress: Progress = silent) -> "Contents":
    """Write that file. A scenario or portfolio that was asked for and cannot be had is refused."""
    panel, settings = request.panel, request.settings
    if settings.shocks or settings.replay:
        known = eve_of(panel, settings.replay) if settings.replay else panel
        resolved(known, scenario_of(known, settings.shocks))
    if settings.portfolio or request.holdings:
        weights_for(panel, settings.portfolio, request.holdings)
    contents, content = make(request, out.suffix, progress=progress)
    try:
        out.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"Cannot write {out}: {error.strerror}.", "Choose another place."
        ) from error
    return contents


def make(
    request: "Request", suffix: str, keep: "Keep | None" = None, progress: Progress = silent
) -> tuple["Contents", bytes]:
    """What a file of that `suffix` holds, and its bytes."""
    from fmqr_core.report.contents import gather

    if (suffix := suffix.lower()) == ".xlsx":
        from fmqr_core.report.workbook import workbook

        contents = gather(request, True, keep, part(progress, 0, 2))
        return contents, workbook(contents, part(progress, 1, 2))
    contents = gather(request, False, keep, progress)
    if suffix == ".pptx":
        from fmqr_core.report.slides import slides

        return contents, slides(contents)
    from fmqr_core.report.document import html_report

    return contents, html_report(contents)
