"""What is kept on disk for one browser: a private folder, with one file for each item."""

import hashlib
import json
import os
import re
import shutil
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.resources import keep_dir, replacing
from fmqr_core.sources.files.upload import Upload
from fmqr_core.sources.project import Project, open_project, project_bytes

DAYS = 30
"""A store goes when its browser has not come for this long."""

_MOST_FOR_ONE, _MOST_FOR_ALL = 2**30, 5 * 2**30
_FOLDER = re.compile(r"[0-9a-f]{64}")

Stamp = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Origin:
    """The files that gave a panel, by their role, and the user's `choices` about them, as JSON."""

    files: Mapping[str, Sequence[Upload]] = field(default_factory=dict)
    choices: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Item:
    """A panel and its origin, or else `words`: anything that JSON holds."""

    panel: Panel | None = None
    origin: Origin | None = None
    words: Any = None


def fingerprint(text: str) -> str:
    """A name that gives `text` away to no one."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


class BrowserStore:
    """The folder of the browser whose secret has the fingerprint `tag`. Keys are FMQR's own."""

    def __init__(self, tag: str) -> None:
        self.tag, self._folder = tag, keep_dir() / fingerprint(tag)

    def stamps(self) -> dict[str, Stamp]:
        """For each item, a value that changes whenever it is written."""
        return {path.stem: _stamp(found) for path, found in _files(self._folder, "*.kept")}

    def touch(self) -> None:
        """Count the days from now."""
        with suppress(OSError):
            os.utime(self._folder)

    def read(self, key: str) -> Item:
        """The item. A damaged one raises one of `project.DAMAGE`."""
        with ZipFile(self._path(key)) as archive:
            words, names, choices = json.loads(archive.read("item.json"))
            files = {
                role: [Upload(name, archive.read(f"{role}/{at}")) for at, name in enumerate(listed)]
                for role, listed in names.items()
            }
            held = "panel.fmqr" in archive.namelist()
            panel = open_project(archive.read("panel.fmqr")).panel if held else None
        return Item(panel, None if choices is None else Origin(files, choices), words)

    def write(self, key: str, item: Item) -> Stamp:
        """Keep the item whole, or raise. No other item is ever dropped to make room."""
        files, choices = (
            (item.origin.files, dict(item.origin.choices)) if item.origin else ({}, None)
        )
        names = {role: [one.name for one in listed] for role, listed in files.items()}
        members = {"item.json": json.dumps([item.words, names, choices]).encode()}
        for role, listed in files.items():
            members |= {f"{role}/{at}": one.data for at, one in enumerate(listed)}
        if item.panel is not None:
            members["panel.fmqr"] = project_bytes(Project(item.panel), compressed=False)

        path = self._path(key)
        self._check_room(path, sum(map(len, members.values())))
        for folder in (self._folder.parent, self._folder):
            folder.mkdir(0o700, parents=True, exist_ok=True)
        with replacing(path, 0o600) as file, ZipFile(file, "w") as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return _stamp(path.stat())

    def remove(self, key: str) -> None:
        """Remove the item, if it is there."""
        self._path(key).unlink(missing_ok=True)

    def clear(self) -> None:
        """Remove all, or raise OSError."""
        if self._folder.exists():
            shutil.rmtree(self._folder)

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.kept"

    def _check_room(self, path: Path, size: int) -> None:
        sizes = {one: found.st_size for one, found in _files(self._folder.parent, "*/*.kept")}
        sizes[path] = size
        if sum(sizes[one] for one in sizes if one.parent == self._folder) > _MOST_FOR_ONE:
            raise InputError("One browser may keep 1 GB.")
        if sum(sizes.values()) > _MOST_FOR_ALL:
            raise InputError("All browsers together may keep 5 GB.")


def remove_old_stores() -> None:
    """Those that have not been used for DAYS. Anything else in the folder is left alone."""
    for folder, found in _files(keep_dir(), "*"):
        if _FOLDER.fullmatch(folder.name) and time.time() - found.st_mtime > DAYS * 86_400:
            shutil.rmtree(folder, ignore_errors=True)


def _files(folder: Path, pattern: str) -> list[tuple[Path, os.stat_result]]:
    found = []
    with suppress(OSError):
        for path in folder.glob(pattern):
            with suppress(FileNotFoundError):  # another tab has just removed it
                found.append((path, path.stat()))
    return found


def _stamp(found: os.stat_result) -> Stamp:
    return found.st_ino, found.st_mtime_ns, found.st_size
