"""`fmqr` and its subcommands."""

import codecs
import os
import sys
import unicodedata
from typing import Annotated, Any

import typer

from fmqr_core import __version__
from fmqr_core.cli.backtest import backtest
from fmqr_core.cli.command import command_of
from fmqr_core.cli.dashboard import open_dashboard
from fmqr_core.cli.fit import fit
from fmqr_core.cli.forecast import forecast
from fmqr_core.cli.inspect import inspect
from fmqr_core.cli.network import network
from fmqr_core.cli.rank import rank
from fmqr_core.cli.report import report
from fmqr_core.cli.stress import stress
from fmqr_core.cli.study import study
from fmqr_core.cli.watch import update, watch
from fmqr_core.errors import InputError
from fmqr_core.questions.registry import every_question

_SIGNS = dict(zip("−–—“”‘’×≤≥→", [*"---\"\"''x", "<=", ">=", "->"], strict=True))

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_DECLARED = [command_of(one, one.figures) for one in every_question().values() if one.figures]
command: Any
for command in (
    *(watch, rank, forecast, stress, network, *_DECLARED),
    *(fit, inspect, backtest, report, update, study),
):
    # Left to itself, --help cuts each summary at one line.
    app.command(short_help=str(command.__doc__).partition("\n")[0])(command)


@app.callback(invoke_without_command=True)
def dashboard(
    context: typer.Context,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Without it, the first free one from 8501.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """The few factors behind the tails of many financial firms. Alone, opens the dashboard."""
    if version:
        typer.echo(f"fmqr {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        open_dashboard(port, browser=not no_browser)


def main() -> None:
    """Run the command line. Bad input exits 2 with one line."""
    codecs.register_error("spelled", _spelled)
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", lambda **_: None)(errors="spelled")
    try:
        sys.exit(app(prog_name="fmqr", standalone_mode=False))
    except InputError as error:
        _refuse(str(error))
    except typer.TyperException as error:
        _refuse(f"{error.format_message()} See --help.")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)


def _spelled(error: Any) -> tuple[str, int]:
    """In ASCII, a character that a stream lacks: a Windows pipe has no minus sign and no λ."""
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        word = name.split()[-1].replace("LAMDA", "LAMBDA")
        return word.title() if character.isupper() else word.lower(), error.start + 1
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SIGNS.get(character) or bare or "?", error.start + 1


def _refuse(message: str) -> None:
    print("fmqr:", *message.split(), file=sys.stderr)
    sys.exit(2)
