"""What makes a function a subcommand: SOURCE, the shared flags, and the envelope of its output."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from fmqr_core.cli import common
from fmqr_core.cli.flags import setting_flag, settings_of
from fmqr_core.cli.sources import Source, source_flags
from fmqr_core.errors import InputError
from fmqr_core.factors.parameters import from_parameters
from fmqr_core.factors.selection import select, selection_notes, unknown_names
from fmqr_core.factors.settings import FILTERS
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.questions.registry import Question
from fmqr_core.questions.request import Request
from fmqr_core.report.wording import SIMULATED
from fmqr_core.sources.holdings import read_holdings
from fmqr_core.views.section import Section

Command = Callable[..., None]


@dataclass(frozen=True)
class Output:
    """`sections` for a person, or `figures` for --json.

    `warnings` join the sections' cautions, and `notes` the panel's. `status` is the exit code.
    """

    sections: Sequence[Section]
    figures: Mapping[str, Any]
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    status: int = 0


def with_holdings(
    request: Request,
    holdings: Annotated[
        Path | None, typer.Option(help="A broker's or fund's file of positions, or a plain list.")
    ] = None,
    skip_unknown: Annotated[
        bool, typer.Option("--skip-unknown", help="Go on with the holdings that the data cover.")
    ] = False,
) -> Request:
    """The request, with the holdings of a file in place of a project's."""
    held = request.holdings
    if holdings is not None:
        held = read_holdings(holdings, request.panel, skip_unknown)
    return replace(
        request, holdings=held and replace(held, skip_unknown=skip_unknown or held.skip_unknown)
    )


def command(*fields: str) -> Callable[[Callable[..., Output]], Command]:
    """Make a subcommand of `body(request, its own flags) -> Output`.

    It gains SOURCE, a flag for each of the `fields` of Settings and of its filters, --holdings if
    "portfolio" is among them, --json, and the flags for reading files.
    """
    fields = tuple(dict.fromkeys((*fields, *FILTERS)))

    def decorate(body: Callable[..., Output]) -> Command:
        (_, *own), (_, *held), files = map(common.flags_of, (body, with_holdings, source_flags))
        held *= "portfolio" in fields

        @functools.wraps(body)
        def run(as_json: bool, **flags: Any) -> None:
            def values(group: Sequence[inspect.Parameter]) -> dict[str, Any]:
                return {one.name: flags[one.name] for one in group}

            request = _request(source_flags(**values(files)), fields, flags)
            with common.progress_bar() as progress:
                request = with_holdings(replace(request, progress=progress), **values(held))
                output = body(request, **values(own))
            _print(request, output, as_json)

        return common.taking(run, *own, *held, *map(setting_flag, fields), common.JSON, *files)

    return decorate


def command_of(question: Question, figures: Callable[[Any], Mapping[str, Any]]) -> Command:
    """The subcommand of a question that has no flags of its own."""

    def body(request: Request) -> Output:
        result = question.function(request)
        return Output([question.view(request, result)], figures(result))

    body.__name__, body.__doc__ = question.key, question.title
    return command(*question.parameters)(body)


def _request(source: Source, fields: Sequence[str], flags: Mapping[str, Any]) -> Request:
    """It refuses a filter that names what the panel lacks, and says who is left out."""
    project = source.project
    settings = settings_of(
        fields, flags, from_parameters(project.settings if project else {}, "")[0]
    )
    whole = source.load()
    for names in unknown_names(whole, settings).values():
        cause = f"These data have no {listed(map(quoted, names))}."
        raise InputError(cause, "Check the spelling and the case.")
    common.tell(selection_notes(whole, panel := select(whole, settings)))
    saved = (project.holdings, project.scenarios) if project else ()
    return Request(panel, settings, *saved)


def _print(request: Request, output: Output, as_json: bool) -> None:
    panel, notes = request.panel, [*request.panel.notes, *output.notes]
    cautions = (caution for section in output.sections for caution in section.cautions)
    warnings = list(dict.fromkeys(filter(None, [*output.warnings, *cautions])))
    if as_json:
        facts = {"simulated": panel.simulated, "notes": notes, "warnings": warnings}
        common.print_json({"as_of": panel.returns.index[-1].date(), **output.figures, **facts})
    else:
        common.tell(f"Note: {note}" for note in notes)
        texts = [common.as_text(section, panel) for section in output.sections]
        typer.echo(f"{SIMULATED}\n" * panel.simulated + "\n\n".join(texts))
    common.tell(f"Warning: {warning}" for warning in warnings)
    if output.status:
        raise typer.Exit(output.status)
