"""Files into a Panel: the one place that runs the stages, each once and in order."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.progress import Progress, part, silent
from fmqr_core.sources.files.cells import read_cells
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.options import Options
from fmqr_core.sources.files.panel import assemble
from fmqr_core.sources.files.series import identify
from fmqr_core.sources.files.tables import find_tables
from fmqr_core.sources.files.upload import Sources, Upload, as_list


def read_panel(
    paths: Sources,
    firms: Sources | None = None,
    *,
    sheet: str | None = None,
    date_column: str | None = None,
    firm_column: str | None = None,
    value_column: str | None = None,
    kind: str | None = None,
    unit: str | None = None,
    compounding: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    market: str | None = None,
    exclude: Sequence[str] = (),
    facts_as: Mapping[str, str] | None = None,
) -> Panel:
    """A panel from files of prices or returns, and from files of facts about the `firms`.

    Each is one path or a list, of files, archives or folders. The keywords override what the reader
    would choose, and docs/files.md explains them. `Panel.notes` says what was assumed. Where a
    file cannot settle something, the InputError names the keyword to set.
    """
    options = Options(
        sheet, date_column, firm_column, value_column, kind, unit, compounding, date_order,
        decimal, separator, encoding, market, [exclude] if isinstance(exclude, str) else exclude,
        facts_as or {},
    )  # fmt: skip
    return read(paths, firms, options, ReadLog())


def read(
    paths: Sources,
    firms: Sources | None,
    options: Options,
    log: ReadLog,
    progress: Progress = silent,
) -> Panel:
    """As `read_panel`, recording in `log` how each file was read."""
    if not (sources := as_list(paths)):
        raise InputError("There is no file to read. Choose at least one.")
    name = sources[0].name if isinstance(sources[0], Upload) else Path(sources[0]).name
    return _run(
        sources, firms, listed([name or "Your data", *sources[1:]], 1), options, log, progress
    )


def add_facts(
    panel: Panel, firms: Sources, options: Options | None = None, log: ReadLog | None = None
) -> Panel:
    """The panel with the facts in these files. An amount replaces the panel's own."""
    return _run(None, firms, panel, options or Options(), log or ReadLog(), silent)


def _run(
    paths: Sources | None,
    firms: Sources | None,
    onto: Panel | str,
    options: Options,
    log: ReadLog,
    progress: Progress,
) -> Panel:
    tables, of_facts = (
        find_tables(read_cells(files, own, log, part(progress, step, 3)), own, log)
        for step, (files, own) in enumerate([(paths, options), (firms, options.for_facts())])
    )
    progress(0.7, "Forming returns")
    return assemble(identify(tables, of_facts, options, log), onto, options, log)
