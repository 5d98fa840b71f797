"""Yahoo's answers on disk, one small file each. Any of them may be deleted at any time."""

import gzip
import json
import uuid
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fmqr_core.resources import cache_dir

Record = dict[str, Any]

_FORMAT = 1  # raise this when a record's keys change, and older files are ignored


def read(kind: str, key: str) -> Record | None:
    """The saved record, or None if there is none or it is damaged, which gzip's checksum shows."""
    try:
        return json.loads(gzip.decompress(_path(kind, key).read_bytes()))
    except (OSError, EOFError, ValueError, zlib.error):
        return None


def write(kind: str, key: str, record: Record) -> bool:
    """Save the record whole or not at all, and say which."""
    path = _path(kind, key)
    draft = path.with_name(f"{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(gzip.compress(json.dumps(record).encode(), compresslevel=1))
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    return True


def _path(kind: str, key: str) -> Path:
    # With the kind in front, CON.DE does not name a device on Windows.
    return cache_dir() / "yahoo" / f"{kind}-{quote(key, safe='')}.v{_FORMAT}.json.gz"
