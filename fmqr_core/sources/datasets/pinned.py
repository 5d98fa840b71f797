"""Files of known content: checking a copy on disk, and downloading a good one."""

import hashlib
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fmqr_core.errors import InputError
from fmqr_core.progress import Progress

_CHUNK_BYTES = 64 * 1024
_TIMEOUT_SECONDS = 20


@dataclass(frozen=True)
class PinnedFile:
    """A file whose `size` in bytes and SHA-256 are known before it is fetched from `url`."""

    name: str
    url: str
    size: int
    sha256: str

    def is_intact(self, folder: Path) -> bool:
        """Whether `folder` holds exactly this file."""
        try:
            with (folder / self.name).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256
        except OSError:
            return False

    def is_damaged(self, folder: Path) -> bool:
        """Whether `folder` holds something else under this file's name."""
        try:
            return (folder / self.name).exists() and not self.is_intact(folder)
        except OSError:
            return False


def fetch(files: Sequence[PinnedFile], folder: Path, progress: Progress) -> None:
    """Download `files` into `folder`. Each takes its name only once its SHA-256 is right."""
    total = sum(file.size for file in files)
    done = 0
    for file in files:
        verb = "Replacing the damaged" if file.is_damaged(folder) else "Downloading"
        bar = _Bar(progress, f"{verb} {file.name}", done, done + file.size, total)
        bar.update(0)
        _fetch_one(file, folder, bar)
        done += file.size


@dataclass
class _Bar:
    """The progress bar that pooch expects. One file moves it from byte `at` to `end` of `whole`."""

    progress: Progress
    activity: str
    at: int
    end: int
    whole: int
    total: int = 0  # pooch sets this

    def update(self, count: int) -> None:
        self.at = min(self.at + count, self.end)
        self.progress(self.at / self.whole, self.activity)

    def reset(self) -> None:
        """Pooch counts everything again at the end; a bar should not run backwards."""

    def close(self) -> None:
        """There is nothing to release."""


def _fetch_one(file: PinnedFile, folder: Path, bar: _Bar) -> None:
    import pooch
    import requests

    pooch.get_logger().setLevel(logging.WARNING)
    downloader = pooch.HTTPDownloader(bar, _CHUNK_BYTES, timeout=_TIMEOUT_SECONDS)
    retry = "Check the connection and try again"
    try:
        pooch.retrieve(file.url, file.sha256, file.name, folder, downloader=downloader)
        return
    except requests.HTTPError as error:
        status = getattr(error.response, "status_code", "with an error")
        cause, remedy = f"the server answered {status}", "Try again later"
    except requests.exceptions.ChunkedEncodingError:
        cause, remedy = "the download was cut short", retry
    except requests.RequestException:
        cause, remedy = "the server could not be reached", retry
    except ValueError:
        cause, remedy = "what arrived failed its SHA-256 check, and was discarded", retry
    except OSError:
        raise InputError(
            f"{file.name} cannot be saved in {folder}, which is read-only or full. "
            "Set FMQR_DATA_DIR to a folder that can be written to."
        ) from None
    subject = f"{file.name} is damaged, and a new copy" if file.is_damaged(folder) else file.name
    raise InputError(
        f"{subject} could not be downloaded: {cause}. {remedy}, or save {file.url} in {folder}."
    )
