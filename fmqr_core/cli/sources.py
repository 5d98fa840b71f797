"""SOURCE, and the flags that say how to read it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from fmqr_core.cli.common import progress_bar
from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import quoted
from fmqr_core.sources.datasets.catalogue import DATASETS, load_dataset
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.options import CHOICES, Options
from fmqr_core.sources.files.read import amended, read
from fmqr_core.sources.files.rules import Question
from fmqr_core.sources.project import Project, project_in


@dataclass(frozen=True)
class Source:
    """A data set's name or some files, files of facts and of drivers, and how to read them."""

    sources: list[str]
    firms: list[str]
    options: Options
    drivers: list[str]

    @property
    def project(self) -> Project | None:
        """The project among the files, if there is one."""
        return project_in([name for name in self.sources if name not in DATASETS])

    def load(self, log: ReadLog | None = None) -> Panel:
        log = log or ReadLog()
        try:
            if len(self.sources) == 1 and self.sources[0] in DATASETS:
                return self._dataset(log)
            if not Path(first := self.sources[0]).suffix and not Path(first).exists():
                raise InputError(
                    f"There is no file or data set {quoted(first, 80)}.",
                    f"Name a file, or one of: {', '.join(DATASETS)}.",
                )
            with progress_bar() as progress:
                return read(self.sources, self.firms, self.options, log, progress, self.drivers)
        except Question as question:
            raise InputError(f"{question} See --{question.option.replace('_', '-')}.") from None

    def _dataset(self, log: ReadLog) -> Panel:
        with progress_bar() as progress:
            panel = load_dataset(self.sources[0], progress)
        return amended(panel, self.firms, self.options, log, self.drivers)


def _flag(meaning: str, choices: str = "") -> Any:
    return typer.Option(help=meaning, metavar=" ".join(CHOICES[choices]) if choices else "NAME")


def source_flags(
    source: Annotated[
        list[str], typer.Argument(help="demo, paper, us20, a project, or files or folders.")
    ],
    firms: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="Facts about the firms; may repeat.")
    ] = None,
    sheet: Annotated[str | None, _flag("The sheet, or titled table, of prices or returns.")] = None,
    date_column: Annotated[str | None, _flag("The heading of the dates.")] = None,
    firm_column: Annotated[str | None, _flag("The heading of the firms, in a long table.")] = None,
    value_column: Annotated[str | None, _flag("The heading of the prices or returns.")] = None,
    kind: Annotated[str | None, _flag("What the values are.", "kind")] = None,
    unit: Annotated[str | None, _flag("The unit of returns.", "unit")] = None,
    compounding: Annotated[str | None, _flag("The kind of returns.", "compounding")] = None,
    date_order: Annotated[str | None, _flag("How to read 01/02/03.", "date_order")] = None,
    decimal: Annotated[str | None, _flag("The decimal mark.", "decimal")] = None,
    separator: Annotated[str | None, _flag("What parts the cells.", "separator")] = None,
    encoding: Annotated[str | None, _flag("Of text files, such as cp1250.")] = None,
    market: Annotated[str | None, _flag("The series that is the market index, or none.")] = None,
    facts_as: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=FACT", help="The fact in a column, sheet or file; may repeat."),
    ] = None,
    keep: Annotated[
        list[str] | None, _flag("A series that is a firm, whatever it looks like; may repeat.")
    ] = None,
    leave_out_flagged: Annotated[
        bool, typer.Option("--leave-out-flagged", help="Count likely wrong prices as missing.")
    ] = False,
    drivers: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Levels of yields, spreads, indexes and so; may repeat."),
    ] = None,
    driver_units: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=UNIT", help="price, percent, bp or fraction; may repeat."),
    ] = None,
) -> Source:
    """What the arguments ask for. Each flag overrides a choice that the reader makes by itself."""
    told, units = (
        dict(one.rpartition("=")[::2] for one in x or ()) for x in (facts_as, driver_units)
    )
    if "" in told:
        raise InputError("--facts-as takes NAME=FACT, such as Size=market_value.")
    if "" in units:
        raise InputError("--driver-units takes NAME=UNIT, such as DGS10=percent.")
    options = Options(
        sheet, date_column, firm_column, value_column, kind, unit, compounding, date_order,
        decimal, separator, encoding, market, (), told, tuple(keep or ()), leave_out_flagged,
        units,
    )  # fmt: skip
    return Source(source, firms or [], options, drivers or [])
