"""The plain files in a file, an archive or a folder."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files import limits, names
from fmqr_core.sources.files.log import ReadLog, naming
from fmqr_core.sources.files.upload import Source, Upload
from fmqr_core.sources.files.vocabulary import WORDS

_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE = OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError
_HIDDEN = re.compile(r"(?i)(^|/)(\.[^./]|__MACOSX|~\$|readme|licen[cs]e|thumbs\.db|desktop\.ini)")
_DEEPEST = 4  # archives within archives


def opened(sources: list[Source], log: ReadLog) -> Iterator[tuple[float, Upload, bool]]:
    """Each plain file: the share of the work done, the file, and whether it came with others
    unasked. Its name is its path below the folder that all share, since a folder may name a firm.
    """
    paths = [Path(source).absolute() for source in sources if not isinstance(source, Upload)]
    folders = [path if path.is_dir() else path.parent for path in paths]
    shared = os.path.commonpath(folders) if len({path.anchor for path in paths}) == 1 else None
    files = [file for source in sources for file in _listed(source, log)]
    for done, (file, unasked) in enumerate(files):
        with naming(file.name if isinstance(file, Upload) else os.fspath(file)[-80:]):
            if not isinstance(file, Upload):
                path = Path(file).absolute()
                name = path.relative_to(shared).as_posix() if shared else path.name
                file = Upload(name, _from_disk(path))
            limits.check_file(len(file.data))
            try:
                for member in _unpacked(file, len(files) > 1, _DEEPEST, log):
                    yield done / len(files), member, unasked or member.name != file.name
            except InputError:
                raise
            except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError):
                cause = "The archive is damaged, cut short or locked."
                raise InputError(cause, "Unpack it, or save it again.") from None


def _listed(source: Source, log: ReadLog) -> list[tuple[Source, bool]]:
    if isinstance(source, Upload) or not Path(source).is_dir():
        return [(source, False)]
    found = []
    for folder, below, files in os.walk(source):
        below[:] = [name for name in below if not name.startswith((".", "__"))]
        found += [Path(folder, name).relative_to(source).as_posix() for name in files]
    if not (tables := _tables_among(found, log)):
        raise InputError(f"The folder {quoted(source, 200)} holds no data files.", "Name a file.")
    return [(Path(source, name), True) for name in tables if Path(source, name).is_file()]


def _unpacked(file: Upload, among_others: bool, depth: int, log: ReadLog) -> Iterator[Upload]:
    """Among others, an archive counts as a folder of its own name."""
    data = file.data
    for mark, decompress in _COMPRESSED.items():
        if data.startswith(mark):
            with decompress(io.BytesIO(data)) as stream:
                limits.check_unpacked(len(data := _at_most(stream, limits.UNPACKED_BYTES)))
    sizes, content = _members(data)
    if sizes is None or {"[Content_Types].xml", "mimetype"} & set(sizes):  # a workbook is a zip too
        yield Upload(file.name, data)
        return
    limits.check_unpacked(sum(sizes.values()))
    if not depth:
        raise InputError("The archives lie too deep within each other.", "Unpack them.")
    if not (tables := _tables_among(sizes, log)) and not among_others:
        raise InputError("The archive holds no CSV, Excel or Parquet file.", "Choose another.")
    folder = PurePosixPath(file.name).parent / names.stem(file.name) if among_others else ""
    for name in tables:
        member = Upload(PurePosixPath(folder, name.replace("\\", "/")).as_posix(), content(name))
        yield from _unpacked(member, True, depth - 1, log)


def _members(data: bytes) -> tuple[dict[str, int] | None, Any]:
    """The size of each file in an archive, and a function that reads one. None for no archive."""
    if data.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        files = (member for member in archive.infolist() if not member.is_dir())
        return {member.filename: member.file_size for member in files}, archive.read
    if data.startswith(b"ustar", 257):
        tar: Any = tarfile.TarFile(fileobj=io.BytesIO(data))
        sizes = {member.name: member.size for member in tar if member.isfile()}
        return sizes, lambda name: tar.extractfile(name).read()
    return None, None


def _tables_among(paths: Iterable[str], log: ReadLog) -> list[str]:
    """Those that may hold tables. The others are noted, unless a system put them there."""
    shown = sorted(path for path in paths if not _HIDDEN.search(path))
    tables = [path for path in shown if path.lower().rpartition(".")[2] in WORDS["suffixes"]]
    described = [path for path in tables if not path.lower().endswith(".json")]
    tables = described if 2 * len(described) >= len(tables) else tables  # there JSON is metadata
    others = map(quoted, sorted({*shown} - {*tables}))
    log.name("Not opened, since by their names they hold no tables", others)
    return tables


def _from_disk(path: Path) -> bytes:
    try:
        limits.check_file(size := path.stat().st_size)
        with path.open("rb") as file:  # a pipe has no size
            return file.read(size) if size else _at_most(file, limits.FILE_BYTES)
    except OSError as error:
        raise InputError(f"{error.strerror}.", "Check the path.") from None


def _at_most(file: io.BufferedIOBase, limit: int) -> bytes:
    """The file's bytes, stopping just past the limit."""
    held = io.BytesIO()
    while held.tell() <= limit and (piece := file.read(2**20)):
        held.write(piece)
    return held.getvalue()
