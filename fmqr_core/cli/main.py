"""`fmqr` and its subcommands."""

import os
import sys
from typing import Annotated

import typer

from fmqr_core import __version__
from fmqr_core.cli.backtest import backtest
from fmqr_core.cli.dashboard import open_dashboard
from fmqr_core.cli.fit import fit
from fmqr_core.cli.forecast import forecast
from fmqr_core.cli.inspect import inspect
from fmqr_core.cli.network import network
from fmqr_core.cli.project import saved_flags
from fmqr_core.cli.rank import rank
from fmqr_core.cli.report import report
from fmqr_core.cli.stress import stress
from fmqr_core.cli.study import study
from fmqr_core.errors import InputError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (rank, forecast, stress, network, fit, inspect, backtest, report, study):
    app.command()(command)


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
    else:
        context.default_map = {context.invoked_subcommand: saved_flags(context.invoked_subcommand)}


def main() -> None:
    """Run the command line. Bad input exits 2 with one line."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe may have no λ.
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    try:
        sys.exit(app(prog_name="fmqr", standalone_mode=False))
    except InputError as error:
        _refuse(str(error))
    except typer.TyperException as error:
        _refuse(f"{error.format_message()} See --help.")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)


def _refuse(message: str) -> None:
    print("fmqr:", *message.split(), file=sys.stderr)
    sys.exit(2)
