"""Yahoo's answers on disk, one small file each. Any of them may be deleted at any time."""

import gzip
import json
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fmqr_core.resources import cache_dir, replacing

Record = dict[str, Any]

_FORMAT = 2  # raise this when a record's keys change, and older files are ignored


def read(kind: str, key: str) -> Record | None:
    """The saved record, or None if there is none or it is damaged, which gzip's checksum shows."""
    try:
        return json.loads(gzip.decompress(_path(kind, key).read_bytes()))
    except (OSError, EOFError, ValueError, zlib.error):
        return None


def write(kind: str, key: str, record: Record) -> bool:
    """Save the record whole or not at all, and say which."""
    path = _path(kind, key)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path, 0o600) as file:
            file.write(gzip.compress(json.dumps(record).encode(), compresslevel=1))
    except OSError:
        return False
    return True


def remove(keys: Iterable[str]) -> None:
    """Delete the records of every kind about these keys, or raise OSError."""
    for key in keys:
        for path in _path("*", key).parent.glob(f"*-{quote(key, safe='')}.v*.json.gz"):
            path.unlink(missing_ok=True)


def _path(kind: str, key: str) -> Path:
    # With the kind in front, CON.DE does not name a device on Windows.
    return cache_dir() / "yahoo" / f"{kind}-{quote(key, safe='')}.v{_FORMAT}.json.gz"
