"""Where FMQR's own files and the user's are, and how a file is written safely."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from platformdirs import user_cache_path, user_data_path

from fmqr_core.errors import InputError

_PACKAGE = Path(__file__).resolve().parent

ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent
"""The folder of app.py, pages/ and data/: inside an installed package, beside a checked-out one."""


def cache_dir() -> Path:
    """The folder for files that can be fetched again. It may not exist yet."""
    return Path(os.environ.get("FMQR_CACHE_DIR") or user_cache_path("fmqr", appauthor=False))


def keep_dir() -> Path:
    """The folder for what browsers have uploaded, which is no cache. It may not exist yet."""
    return Path(os.environ.get("FMQR_KEEP_DIR") or user_data_path("fmqr", appauthor=False) / "kept")


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once it is whole, or else leaves nothing behind.

    Its permissions are no wider than `mode`, or than those of the file that it replaces.
    """
    with suppress(OSError):
        mode &= path.stat().st_mode
    draft = path.parent / f"{uuid.uuid4().hex}.part"
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_whole(path: Path, content: bytes) -> None:
    """Write a file that the user asked for. A failure says why, and spares an earlier file."""
    try:
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            path.write_bytes(content)  # a pipe cannot be replaced, and a read-only file must not be
        else:
            with replacing(Path(os.path.realpath(path))) as file:
                file.write(content)
    except OSError as error:
        cause = f"Cannot write {path}: {error.strerror}."
        raise InputError(cause, "Choose another place.") from error
