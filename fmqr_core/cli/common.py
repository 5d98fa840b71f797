"""What the subcommands share: their flags, their progress bar and their output."""

import functools
import inspect
import json
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from fmqr_core.errors import InputError
from fmqr_core.factors.models import MODELS
from fmqr_core.factors.selection import select, selection_notes, unknown_names
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.progress import Progress
from fmqr_core.views import formats
from fmqr_core.views.section import Section, number_format

Command = Callable[..., None]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]

_DEFAULT = Settings()


def day_flag(meaning: str, *flags: str) -> Any:
    """An option that takes a date."""
    return typer.Option(*flags, formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help=meaning)


def filter_flags(
    first: Annotated[datetime | None, day_flag("The first date to use.", "--from")] = None,
    last: Annotated[
        datetime | None, day_flag("Use only what was known that evening.", "--as-of", "--to")
    ] = None,
    sector: Annotated[list[str] | None, typer.Option(help="Only this sector; may repeat.")] = None,
    country: Annotated[list[str] | None, typer.Option(help="Only this one; may repeat.")] = None,
    exclude: Annotated[list[str] | None, typer.Option(help="A firm to omit; may repeat.")] = None,
) -> dict[str, Any]:
    """The fields of Settings that choose dates and firms."""
    return {
        "start": first and first.date(),
        "end": last and last.date(),
        "sectors": tuple(sector or ()),
        "countries": tuple(country or ()),
        "exclude": tuple(exclude or ()),
    }


def model_flags(
    tau: Annotated[float, typer.Option(help="The quantile level.")] = _DEFAULT.tau,
    model: Annotated[str, typer.Option(help=f"One of: {', '.join(MODELS)}.")] = _DEFAULT.model,
    intercept: Annotated[bool, typer.Option("--intercept", help="A level for each firm.")] = False,
    multiple: Annotated[
        float | None, typer.Option(help="λ as a multiple of λ*. Without it, the model's own.")
    ] = None,
    eta: Annotated[float, typer.Option(help="λ* rests on the 1 - eta quantile.")] = _DEFAULT.eta,
    constant: Annotated[float, typer.Option(help="λ* over that quantile.")] = _DEFAULT.constant,
    seed: Annotated[int, typer.Option(help="Of the draws behind λ*.")] = _DEFAULT.seed,
) -> dict[str, Any]:
    """The fields of Settings that choose the model."""
    if intercept and not Settings(model=model, intercept=True).has_intercept:
        raise InputError(f"The model {model} has no intercept.", "Leave out --intercept.")
    chosen = {"tau": tau, "model": model, "intercept": intercept, "multiple": multiple}
    return chosen | {"eta": eta, "constant": constant, "seed": seed}


def shared(**groups: Callable[..., object]) -> Callable[[Command], Command]:
    """Give a command the flags of other functions, so that each flag is declared once.

    `@shared(panel=load)` replaces the command's parameter `panel` by the parameters of `load`,
    and passes it what `load` returns. Groups are called in the order given.
    """

    def decorate(command: Command) -> Command:
        flags = {name: inspect.signature(group).parameters for name, group in groups.items()}

        @functools.wraps(command)
        def run(**values: Any) -> None:
            for name, group in groups.items():
                values[name] = group(**{flag: values.pop(flag) for flag in flags[name]})
            command(**values)

        parameters = [
            flag.replace(kind=flag.KEYWORD_ONLY)
            for name, own in inspect.signature(command).parameters.items()
            for flag in (flags[name].values() if name in groups else [own])
        ]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {flag.name: flag.annotation for flag in parameters}
        return run

    return decorate


def chosen_part(panel: Panel, settings: Settings) -> Panel:
    """`select`, refusing a filter that names what the panel lacks, and saying who is left out."""
    for names in unknown_names(panel, settings).values():
        raise InputError(
            f"These data have no {listed(map(quoted, names))}.", "Check the spelling and the case."
        )
    chosen = select(panel, settings)
    tell(selection_notes(panel, chosen))
    return chosen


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
        task = bar.add_task("", total=1)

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


def print_section(section: Section, panel: Panel, most: int = 20) -> None:
    """Print an answer: its sentence, headline figures and the top of each table."""
    lines = ["Simulated data. No firm or figure here is real."] * panel.simulated + [section.lead]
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
    typer.echo("\n".join([*lines, *filter(None, section.notes)]))
    tell(f"Warning: {caution}" for caution in section.cautions if caution)


def print_json(result: dict[str, Any]) -> None:
    """Print one strict JSON object. NumPy values become plain ones, and NaN becomes null."""
    typer.echo(json.dumps(_plain(result), indent=2, default=str, allow_nan=False))


def write_file(path: Path, content: bytes) -> None:
    """Write a file that the user asked for, or say why that failed."""
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}.", "Choose another place."
        ) from error


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
