"""`fmqr report`: the HTML report, its slides or its workbook."""

import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from fmqr_core.cli import common
from fmqr_core.cli.forecast import given_holdings, portfolio_flags
from fmqr_core.cli.project import given_project
from fmqr_core.cli.sources import source_flags
from fmqr_core.errors import InputError
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.report import wording
from fmqr_core.report.answers import Request
from fmqr_core.report.brief import findings
from fmqr_core.report.command import Command
from fmqr_core.report.write import checked_path, write


def out_flag(
    out: Annotated[
        Path, typer.Option(help="The report as FILE.html, slides as .pptx, a workbook as .xlsx.")
    ],
) -> Path:
    """The file to write, checked before the long work."""
    checked_path(out)
    # --out names the file once; a second mention is as data.
    named = [Path(word.partition("=")[2] if word[:2] == "--" else word) for word in sys.argv[1:]]
    if out.exists() and sum(path.resolve() == out.resolve() for path in named) > 1:
        raise InputError(f"{out} holds the data, and would be overwritten.", "Choose another name.")
    return out


@common.shared(
    choices=common.model_flags,
    filters=common.filter_flags,
    held=portfolio_flags,
    out=out_flag,
    panel=source_flags,
)
def report(
    panel: Panel,
    out: Path,
    shock: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=PERCENT", help="The scenario, as in `fmqr stress`: JPM=-30. May repeat."
        ),
    ] = None,
    replay: Annotated[
        datetime | None, common.day_flag("Give those the returns that they had on this date.")
    ] = None,
    *,
    held: tuple[Path | None, str | None],
    choices: dict[str, Any],
    filters: dict[str, Any],
    as_json: common.JsonFlag = False,
) -> None:
    """Write a report that opens offline in a browser, the same as slides, or an Excel workbook."""
    (file, portfolio), day = held, replay.date() if replay else None
    settings = Settings(
        **choices, **filters, shocks=tuple(shock or ()), replay=day, portfolio=portfolio
    )
    panel = common.chosen_part(panel, settings)
    holdings, notes = given_holdings(panel, file)
    scenarios = project.scenarios if (project := given_project()) else {}
    # As typed, so that it holds every flag on how to read the files.
    command = Command([word for word in sys.argv[2:] if word != "--json"])
    request = Request(panel, settings, holdings, scenarios, command, tuple(notes))
    with common.progress_bar() as progress:
        contents = write(request, out, progress)

    found, cautions = findings(contents), contents.cautions
    if as_json:
        facts = {"simulated": panel.simulated, "notes": panel.notes, "warnings": cautions}
        converged = bool(contents.analysis and contents.analysis.converged)
        common.print_json({"out": out, "findings": found, "converged": converged} | facts)
    else:
        typer.echo("\n".join([*[wording.SIMULATED] * panel.simulated, *found, f"Wrote {out}"]))
    common.tell(f"Warning: {caution}" for caution in cautions)
