"""`fmqr report`: the HTML report, or the workbook."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from fmqr_core.cli import common
from fmqr_core.cli.sources import source_flags
from fmqr_core.errors import InputError
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import part
from fmqr_core.report import summary
from fmqr_core.report.contents import Command, gather


def out_flag(
    out: Annotated[
        Path, typer.Option(help="The report as FILE.html, or the workbook as FILE.xlsx.")
    ],
) -> Path:
    """The file to write, checked before the long work."""
    if out.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(
            f"Cannot tell what to write to {out}. End the name in .html for the report, which a "
            "browser prints to PDF, or in .xlsx for the workbook."
        )
    if not out.parent.is_dir():
        raise InputError(f"Cannot write {out}: there is no such folder. Choose another place.")
    # --out names the file once; a second mention is as data.
    named = [Path(word.partition("=")[2] if word[:2] == "--" else word) for word in sys.argv[1:]]
    if out.exists() and sum(path.resolve() == out.resolve() for path in named) > 1:
        raise InputError(f"{out} holds the data, and would be overwritten. Choose another name.")
    return out


@common.shared(
    choices=common.model_flags, filters=common.filter_flags, out=out_flag, panel=source_flags
)
def report(
    panel: Panel,
    out: Path,
    choices: dict[str, Any],
    filters: dict[str, Any],
    as_json: common.JsonFlag = False,
) -> None:
    """Write a report that opens offline in a browser, or an Excel workbook."""
    from fmqr_core.report.document import html_report
    from fmqr_core.report.workbook import workbook

    settings, excel = Settings(**choices, **filters), out.suffix.lower() == ".xlsx"
    panel = common.chosen_part(panel, settings)
    # As typed, so that it holds every flag on how to read the files.
    command = Command([word for word in sys.argv[2:] if word != "--json"])
    with common.progress_bar() as progress:
        fitting = part(progress, 0, 2) if excel else progress
        contents = gather(panel, settings, command, with_path=not excel, progress=fitting)
        content = workbook(contents, part(progress, 1, 2)) if excel else html_report(contents)
    common.write_file(out, content)

    found, cautions = summary.key_findings(contents), summary.all_cautions(contents)
    if as_json:
        facts = {"simulated": panel.simulated, "notes": panel.notes, "warnings": cautions}
        converged = contents.analysis.converged
        common.print_json({"out": out, "findings": found, "converged": converged} | facts)
    else:
        marks = [summary.SIMULATED] if panel.simulated else []
        typer.echo("\n".join([*marks, *found, f"Wrote {out}"]))
    common.tell(f"Warning: {caution}" for caution in cautions)
