"""One file with a panel, settings, holdings and scenarios. docs/data.md gives its format."""

import json
import math
import os
import zlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from io import BytesIO
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.holdings import TAKEN_FOR, Holdings, Line
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.panel.wording import counted, quoted
from fmqr_core.resources import write_whole
from fmqr_core.sources.files.upload import Source, Upload
from fmqr_core.sources.stored import Json, chosen_only, label, pack_panel, unpack_panel

SUFFIX = ".fmqr"
VERSION = 2
"""Raise it when an earlier release would lose something unseen. Every earlier version opens."""

_INDEX = "fmqr-project.json"
_MOST_BYTES = 2**30
_MOST_INDEX_BYTES = 2**25

DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ValueError, TypeError, LookupError, AttributeError, ArithmeticError),
)
"""What reading a damaged archive, or unpacking the wrong JSON, can raise."""


@dataclass(frozen=True, repr=False)
class Project:
    """All that decides the results.

    `settings` are the parameters of an address, such as {"as-of": ["2008-09-12"]}. `scenarios`
    gives, by name, shocks as they are typed, such as ("JPM=-30",).
    """

    panel: Panel
    settings: Mapping[str, list[str]] = field(default_factory=dict)
    holdings: Holdings | None = None
    scenarios: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __repr__(self) -> str:
        held = len(self.holdings.positions) if self.holdings else 0
        return (
            f"Project with {counted(held, 'holding')}, {counted(len(self.scenarios), 'scenario')} "
            f"and the settings {dict(self.settings)}\n{self.panel!r}"
        )


class _Refusal(InputError):
    """A project that may be sound, but cannot be taken."""


def save_project(
    panel: Panel | pd.DataFrame,
    path: str | os.PathLike[str],
    settings: Mapping[str, Any] | None = None,
    holdings: Holdings | None = None,
    scenarios: Mapping[str, Iterable[str]] | None = None,
) -> Path:
    """Save a project, which `read_panel`, the Data page and every command open.

    The file is written whole or not at all, so a failure leaves an earlier one as it was.

    Parameters
    ----------
    panel : Panel or DataFrame
        Returns, in log percent, are kept bit for bit, with all else that is known of the firms.
    path : str or Path
        By custom it ends in ".fmqr".
    settings : mapping, optional
        By the names of an address, such as {"as-of": "2008-09-12", "sector": ["Banks"]}.
    holdings : Holdings, optional
    scenarios : mapping, optional
        By name, shocks in ordinary percent, such as {"Run": ["JPM=-30"]}.

    Returns
    -------
    Path
        The file.

    Examples
    --------
    >>> import tempfile
    >>> panel = fq.load_dataset("demo").as_of("2014-06-30")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = fq.save_project(panel, f"{folder}/banks.fmqr", {"tau": 0.05})
    ...     fq.read_panel(file).returns.equals(panel.returns)
    True
    """
    shocks = {name: tuple(words) for name, words in _words(scenarios).items()}
    panel = _beside(chosen_only(as_panel(panel)), Path(path).resolve().parent)
    write_whole(Path(path), project_bytes(Project(panel, _words(settings), holdings, shocks)))
    return Path(path)


def open_project(source: str | os.PathLike[str] | bytes) -> Project:
    """Open a saved project. One that is damaged, too large or too new raises InputError.

    Parameters
    ----------
    source : str, Path or bytes
        The file, or its content.

    Returns
    -------
    Project
        With `panel`, `settings`, `holdings` and `scenarios`, as they were saved.

    Examples
    --------
    >>> import tempfile
    >>> panel = fq.load_dataset("demo").as_of("2014-06-30")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = fq.save_project(panel, f"{folder}/banks.fmqr", {"tau": 0.05})
    ...     fq.open_project(file).settings
    {'tau': ['0.05']}
    """
    try:
        file: IO[bytes] = BytesIO(source) if isinstance(source, bytes) else Path(source).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{quoted(source, 200)}: {error.strerror}.", "Check the path.") from None
    with file:
        recognised = is_project(file.read(64))
        try:
            _check_size(file.seek(0, os.SEEK_END))
            with ZipFile(file) as archive:
                return _read(archive)
        except _Refusal:
            raise
        except MemoryError:
            raise InputError(
                "The project needs more memory than this computer has free.",
                "Close other programs, or ask for a copy with fewer firms or dates.",
            ) from None
        except DAMAGE:
            raise InputError(
                "The project is damaged or cut short. Ask for another copy, or save it again."
                if recognised
                else "This is not an FMQR project, or it is damaged. Choose a file that “Save "
                "project” made."
            ) from None


def project_in(sources: Sequence[Source]) -> Project | None:
    """The saved project among these files, which must be alone, if there is one."""
    for source in sources:
        name, start = (source.name, source.data) if isinstance(source, Upload) else _peek(source)
        if is_project(start) or (start and name.lower().endswith(SUFFIX)):
            if len(sources) > 1:
                cause = f"{quoted(name, 80)} is a project, and holds all its data."
                raise InputError(cause, "Open it alone.")
            return open_project(source.data if isinstance(source, Upload) else source)
    return None


def _peek(source: str | os.PathLike[str]) -> tuple[str, bytes]:
    """A file's name and first bytes. A pipe is left unread, since it can be read only once."""
    with suppress(OSError, ValueError):
        if (path := Path(source)).is_file():
            with path.open("rb") as file:
                return path.name, file.read(64)
    return "", b""


def is_project(content: bytes) -> bool:
    """Whether a file that begins so is a project, sound or not. 64 bytes are enough."""
    return content.startswith(b"PK\x03\x04") and content.startswith(_INDEX.encode(), 30)


def project_bytes(project: Project, compressed: bool = True) -> bytes:
    """The content of the project's file. The same project gives the same bytes."""
    blocks: dict[str, bytes] = {}
    index = {
        "version": VERSION,
        "settings": {name: list(v) for name, v in project.settings.items() if name != "data"},
        "holdings": pack_holdings(project.holdings),
        "scenarios": {name: list(shocks) for name, shocks in project.scenarios.items()},
        "panel": pack_panel(project.panel, blocks),
    }
    members = {_INDEX: json.dumps(index, allow_nan=False).encode(), **blocks}
    _check_size(sum(map(len, members.values())), len(members[_INDEX]))
    with ZipFile(file := BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(ZipInfo(name), content, ZIP_DEFLATED if compressed else ZIP_STORED, 1)
    _check_size(file.tell())
    return file.getvalue()


def pack_holdings(holdings: Holdings | None) -> Json | None:
    """Holdings as JSON."""
    if holdings is None:
        return None
    return {
        "positions": [[label(firm), _finite(size)] for firm, size in holdings.positions.items()],
        "kind": holdings.kind,
        "value": None if holdings.value is None else _finite(holdings.value),
        "currency": holdings.currency,
        "skip_unknown": bool(holdings.skip_unknown),
        "lines": [
            [text, None if math.isnan(size) else _finite(size), taken_for, label(firm), why]
            for text, size, taken_for, firm, why in holdings.lines
        ],
        "notes": list(holdings.notes),
    }


def unpack_holdings(packed: Json | None) -> Holdings | None:
    """The reverse of `pack_holdings`."""
    if packed is None:
        return None
    if packed["kind"] not in ("amounts", "shares"):
        raise ValueError(packed["kind"])
    positions = {firm: _finite(size) for firm, size in packed["positions"]}
    value = None if packed["value"] is None else _finite(packed["value"])
    lines = tuple(
        Line(str(text), math.nan if size is None else _finite(size), taken, label(firm), str(why))
        for text, size, taken, firm, why in packed.get("lines", ())
    )
    if not {line.taken_for for line in lines} <= TAKEN_FOR.keys():
        raise ValueError(lines)
    currency, skip = str(packed.get("currency", "")), bool(packed.get("skip_unknown"))
    notes = tuple(map(str, packed.get("notes", ())))
    return Holdings(positions, packed["kind"], value, currency, skip, lines, notes)


def _beside(panel: Panel, folder: Path) -> Panel:
    """With its files named from `folder`, so that they can move with the project."""

    def near(name: str) -> str:
        same_disk = Path(name).is_absolute() and Path(name).anchor == folder.anchor
        return Path(os.path.relpath(name, folder)).as_posix() if same_disk else name

    files = {role: [*map(near, names)] for role, names in panel.origin.get("files", {}).items()}
    return replace(panel, origin={**panel.origin, "files": files}) if files else panel


def _read(archive: ZipFile) -> Project:
    unread = {member.filename: member for member in archive.infolist()}
    _check_size(sum(member.file_size for member in unread.values()), unread[_INDEX].file_size)

    def take(name: str) -> bytes:
        # Once each, and no further than its stated size, so that the limit holds if that is false.
        member = unread.pop(name)
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise ValueError(member.compress_type)
        with archive.open(member) as file:
            return file.read(member.file_size + 1)

    index = json.loads(take(_INDEX))
    if index["version"] > VERSION:
        raise _Refusal(
            f"The project was saved by a later release of FMQR (format {index['version']}; this "
            f"one reads up to {VERSION}). Update FMQR to open it."
        )
    if index["version"] not in range(1, VERSION + 1):
        raise ValueError(index["version"])
    return Project(
        unpack_panel(index["panel"], take),
        _words(index["settings"]),
        unpack_holdings(index["holdings"]),
        {name: tuple(shocks) for name, shocks in _words(index["scenarios"]).items()},
    )


def _check_size(whole: int, index: int = 0) -> None:
    if whole > _MOST_BYTES or index > _MOST_INDEX_BYTES:
        raise _Refusal(
            "The project is too large: the limits, once unpacked, are 1 GB of figures and 32 MB of "
            "names and dates.",
            "Keep fewer firms or dates.",
        )


def _words(given: Mapping[str, Any] | None) -> dict[str, list[str]]:
    lists = {
        str(name): value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        for name, value in (given or {}).items()
        if value is not None
    }
    return {name: [str(word) for word in words] for name, words in lists.items()}


def _finite(number: float) -> float:
    if not math.isfinite(number):
        raise InputError(f"Holdings must be finite numbers, and one is {number}. Correct it.")
    return float(number)
