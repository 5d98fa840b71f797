"""Files into a Panel: the one place that runs the stages, each once and in order."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import pyarrow as pa

from fmqr_core.errors import InputError
from fmqr_core.panel import quality
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.progress import Progress, part, silent
from fmqr_core.sources.files import Options, ReadLog
from fmqr_core.sources.files.cells import read_cells
from fmqr_core.sources.files.panel import assemble, with_told_index
from fmqr_core.sources.files.series import identify
from fmqr_core.sources.files.tables import find_tables
from fmqr_core.sources.files.upload import Source, Sources, Upload, as_list
from fmqr_core.sources.project import project_in


def read_panel(
    paths: Sources,
    firms: Sources = None,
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
    keep: Sequence[str] = (),
    leave_out_flagged: bool = False,
    drivers: Sources = None,
    driver_units: Mapping[str, str] | None = None,
) -> Panel:
    """Read prices or returns as a vendor or a spreadsheet saved them, or open a saved project.

    The keywords override what the reader would choose; docs/files.md explains each.

    Parameters
    ----------
    paths : path or list of paths
        CSV, Excel, Parquet, Stata or JSON files, archives or folders of them, or one project.
    firms : path or list of paths, optional
        Facts about the firms: names, sectors, market values and accounts.
    sheet, date_column, firm_column, value_column : str, optional
        The sheet, and the headings of the columns, to use.
    kind : {"prices", "returns", "cumulative"}, optional
    unit : {"fraction", "percent"}, optional
    compounding : {"simple", "log"}, optional
        What the values are.
    date_order : {"dmy", "mdy", "ymd"}, optional
    decimal, separator, encoding : str, optional
        How they are written.
    market : str, optional
        The series that is the market index, or "none".
    exclude, keep : list of str
        Series to leave out, and series that are firms whatever they look like.
    facts_as : dict, optional
        The fact in a column, sheet or file, as ``{"Size": "market_value"}``.
    leave_out_flagged : bool
        Whether returns that look like errors count as missing. Otherwise they are only noted.
    drivers : path or list of paths, optional
        Levels of yields, spreads, indexes, currencies or commodities by date, as FRED's files.
    driver_units : dict, optional
        How a driver is written: "price", "percent", "bp" or "fraction", as ``{"TED": "bp"}``.
        A series among the firms that is named here becomes a driver.

    Returns
    -------
    Panel
        Its `returns` are log returns in percent. Its `notes` say what was assumed, what was left
        out, and what looks wrong.

    Raises
    ------
    InputError
        If the files cannot be read, or cannot settle something. It names the keyword to set.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "prices.csv")
    ...     _ = path.write_text("Date;Alder;Birch\\n30.01.2024;50,0;20,0\\n31.01.2024;51,0;19,0")
    ...     panel = fq.read_panel(path)
    >>> panel.returns.loc["2024-01-31"].round(2).to_dict()
    {'Alder': 1.98, 'Birch': -5.13}
    """
    exclude, keep = ([given] if isinstance(given, str) else given for given in (exclude, keep))
    options = Options(
        sheet, date_column, firm_column, value_column, kind, unit, compounding, date_order,
        decimal, separator, encoding, market, exclude, facts_as or {}, keep, leave_out_flagged,
        driver_units or {},
    )  # fmt: skip
    return read(paths, firms, options, ReadLog(), drivers=drivers)


def read(
    paths: Sources,
    firms: Sources,
    options: Options,
    log: ReadLog,
    progress: Progress = silent,
    drivers: Sources = None,
) -> Panel:
    """As `read_panel`, recording in `log` how each file was read."""
    if not (sources := as_list(paths)):
        raise InputError("There is no file to read.", "Choose at least one.")
    if (project := project_in(sources)) is not None:
        return amended(project.panel, firms, options, log, drivers)
    name = sources[0].name if isinstance(sources[0], Upload) else Path(sources[0]).name
    files = {"values": sources, "facts": as_list(firms), "drivers": as_list(drivers)}
    name = listed([name or "Your data", *sources[1:]], 1)
    panel = _run(files.values(), name, options, log, progress)
    pa.default_memory_pool().release_unused()  # Arrow would keep all that the cells took
    places = {role: [*map(_path, held)] for role, held in files.items()}
    told = {name: one for name, one in asdict(options).items() if one and name != "exclude"}
    return replace(panel, origin={"files": places, "options": json.loads(json.dumps(told))})


def amended(
    panel: Panel, firms: Sources, options: Options, log: ReadLog, drivers: Sources = None
) -> Panel:
    """A data set or a project, with those options that need no file of prices."""
    own = replace(options.for_facts(), driver_units=options.driver_units)
    if replace(options, market=None, exclude=(), keep=(), leave_out_flagged=False) != own:
        raise InputError("A data set or project is read in one way.", "Drop the flags for files.")
    panel = with_told_index(panel, options.market) if options.market else panel
    if options.exclude:
        panel = panel.select(exclude=[str(panel.firm_named(name)) for name in options.exclude])
    if firms or drivers or options.driver_units:
        panel = _run([None, firms, drivers], panel, own, log, silent)
    return quality.leave_out(panel) if options.leave_out_flagged else panel


def _path(source: Source) -> str:
    return source.name if isinstance(source, Upload) else str(Path(source).resolve())


def _run(
    given: Iterable, onto: Panel | str, options: Options, log: ReadLog, progress: Progress
) -> Panel:
    """`given` are the files of prices or returns, of facts, and of drivers."""
    owns = options, options.for_facts(), replace(options.for_facts(), facts_as={})
    tables = [
        find_tables(read_cells(files, own, log, part(progress, step, 4)), own, log)
        for step, (files, own) in enumerate(zip(given, owns, strict=True))
    ]
    progress(0.75, "Forming returns")
    options = options.as_saved({table.sheet.file for table in tables[0]})
    return assemble(identify(tables, options, log), onto, options, log)
