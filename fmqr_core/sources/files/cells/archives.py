"""The plain files in a file, an archive or a folder."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files import limits
from fmqr_core.sources.files.log import naming
from fmqr_core.sources.files.upload import Source, Upload
from fmqr_core.sources.files.vocabulary import WORDS

_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError


def opened(source: Source) -> Iterator[Upload]:
    """The plain files in a file, an archive or a folder."""
    if not isinstance(source, Upload) and Path(source).is_dir():
        paths = [path for path in sorted(Path(source).iterdir()) if _is_table(path.name)]
        if not paths:
            raise InputError(f"The folder {quoted(source, 200)} holds no data files. Name a file.")
        for path in filter(Path.is_file, paths):
            yield from opened(path)
        return
    with naming(source.name if isinstance(source, Upload) else os.fspath(source)[-80:]):
        upload = source if isinstance(source, Upload) else _from_disk(Path(source))
        limits.check_file(len(upload.data))
        try:
            members = _unpacked(upload)
        except InputError:
            raise
        except (*_DAMAGE, zipfile.BadZipFile):
            raise InputError(
                "The archive is damaged, cut short or locked. Unpack it, or save it again."
            ) from None
    yield from members


def _from_disk(path: Path) -> Upload:
    try:
        limits.check_file(size := path.stat().st_size)
        with path.open("rb") as file:  # a pipe has no size
            return Upload(path.name, file.read(size) if size else _at_most(file, limits.FILE_BYTES))
    except OSError as error:
        raise InputError(f"{error.strerror}. Check the path.") from None


def _unpacked(upload: Upload) -> list[Upload]:
    for mark, decompress in _COMPRESSED.items():
        if upload.data.startswith(mark):
            with decompress(io.BytesIO(upload.data)) as file:
                upload = Upload(upload.name, _at_most(file, limits.UNPACKED_BYTES))
            limits.check_unpacked(len(upload.data))
    if not upload.data.startswith(b"PK\x03\x04"):
        return [upload]

    with zipfile.ZipFile(io.BytesIO(upload.data)) as archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if {"[Content_Types].xml", "mimetype"} & set(names):  # a workbook is a zip archive too
            return [upload]
        tables = [name for name in sorted(names) if _is_table(name) and not name.endswith(".gz")]
        if not tables:
            raise InputError("The archive holds no CSV, Excel or Parquet file. Choose another.")
        return [Upload(PurePosixPath(name).name, archive.read(name)) for name in tables]


def _at_most(file: io.BufferedIOBase, limit: int) -> bytes:
    """The file's bytes, stopping just past the limit."""
    held = io.BytesIO()
    while held.tell() <= limit and (piece := file.read(2**20)):
        held.write(piece)
    return held.getvalue()


def _is_table(name: str) -> bool:
    path = PurePosixPath(name.lower())
    return path.suffix[1:] in WORDS["suffixes"] and not path.name.startswith((".", "~$", "readme"))
