"""`fmqr watch` and `fmqr update`: what a scheduler runs each morning."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from fmqr_core.cli import common
from fmqr_core.cli.command import Output, command
from fmqr_core.questions.changes import question
from fmqr_core.questions.changes.sections import verdict
from fmqr_core.questions.request import Request
from fmqr_core.sources.update import update_project
from fmqr_core.units import logged
from fmqr_core.watch.changes import staleness


@command("since", "limits", "portfolio")
def watch(request: Request) -> Output:
    """Say what changed since the day before, and exit 1 if a limit is broken."""
    readings = question.readings(request)
    found, alerts = question.alerts(request, readings)
    stale = [] if request.settings.end else staleness(request.panel, date.today())
    held, limits = found.held, question.LIMITS.view(request, readings)
    figures = {
        "since": found.dates[0].date(),
        "stale": bool(stale),
        "alerts": [one._asdict() | {"date": one.date.date()} for one in alerts],
        "limits": [
            {"limit": str(one.limit), "firm": one.firm, "percent": one.value, "broken": one.broken}
            for one in readings
        ],
        "portfolio": held
        and {
            "name": held.portfolio.name,
            "covered": held.portfolio.covered,
            "return": logged(max(held.total, -99.99)),
        },
    }
    lead = "\n- ".join([verdict(found, alerts), *(one.message for one in alerts)])
    section = replace(question.CHANGES.view(request, (found, alerts)), lead=lead, tables=())
    broken = any(one.broken for one in readings)
    return Output([section, *[limits] * bool(readings)], figures, stale, status=int(broken))


def update(
    project: Annotated[Path, typer.Argument(help="A .fmqr file.")],
    files: Annotated[
        list[Path] | None, typer.Argument(help="Newer prices, if not in the project's own files.")
    ] = None,
) -> None:
    """Bring a project up to date from its files or Yahoo tickers. A failure leaves it as it was."""
    with common.progress_bar() as progress:
        panel = update_project(project, files, progress=progress).panel
    common.tell([*(f"Note: {note}" for note in panel.notes[1:]), *staleness(panel, date.today())])
    typer.echo(panel.notes[0])
