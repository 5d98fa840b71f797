"""What the subcommands share: their flags, their progress bar and their output."""

import functools
import json
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from inspect import Parameter, Signature, signature
from typing import Annotated, Any

import typer

from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Progress
from fmqr_core.views import formats
from fmqr_core.views.section import Section, number_format

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
WorkersFlag = Annotated[int | None, typer.Option(min=1, help="Processes, to go through the dates.")]
SchedulerFlag = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
]
JSON = Parameter("as_json", Parameter.KEYWORD_ONLY, default=False, annotation=JsonFlag)


def flags_of(function: Any) -> list[Parameter]:
    """Its parameters, so that a flag that several commands take is declared once."""
    return [one.replace(kind=one.KEYWORD_ONLY) for one in signature(function).parameters.values()]


def taking(run: Any, *flags: Parameter) -> Callable[..., None]:
    """`run`, with the signature from which Typer reads these flags, in this order."""
    run.__signature__ = Signature(flags)
    run.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return run


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error; where that is not a terminal, a line for each tenth of slow work."""
    from rich.console import Console
    from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    console, told = Console(stderr=True), 0
    words = TextColumn("{task.description}", markup=False)
    columns = words, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Bar(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Working", total=1)

        def report(share: float, activity: str) -> None:
            nonlocal told
            bar.update(task, completed=share, description=activity)
            if bar.disable and int(10 * share) > told and (bar.tasks[0].elapsed or 0) > 2:
                told = int(10 * share)
                tell([f"{share:.0%} {activity}"])

        yield report


def tell(messages: Iterable[str]) -> None:
    """Print notes and warnings on standard error."""
    for message in messages:
        typer.echo(message, err=True)


def as_text(section: Section, panel: Panel, most: int = 20) -> str:
    """An answer: its sentence, headline figures and the top of each table."""
    lines = [section.lead]
    lines += [
        f"  {one.label}: {one.value}" + (f" ({one.detail})" if one.detail else "")
        for one in section.headlines
    ]
    for table in section.tables:
        rows = table.named(panel).head(most).rename_axis(None)
        chosen = {name: table.formats.get(name) or number_format(rows[name]) for name in rows}
        writers = {name: functools.partial(formats.printf, f) for name, f in chosen.items() if f}
        lines += ["", table.title, rows.to_string(formatters=writers, na_rep="–")]
        lines += [f"These are the first {most}; --json gives all."] * (len(table.rows) > most)
        lines += [table.caption] * bool(table.caption)
    return "\n".join([*lines, *filter(None, section.notes)])


def print_json(result: dict[str, Any]) -> None:
    """Print one strict JSON object. NumPy values become plain ones, and NaN becomes null."""
    typer.echo(json.dumps(_plain(result), indent=2, default=str, allow_nan=False))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
