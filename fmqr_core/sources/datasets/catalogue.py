"""Which data sets there are, where they are kept, and how each becomes a Panel."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from types import MappingProxyType

from fmqr_core.errors import InputError, check_choice
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Progress, part, silent
from fmqr_core.resources import ROOT, cache_dir
from fmqr_core.sources.datasets.demo import simulate_demo
from fmqr_core.sources.datasets.paper import read_paper
from fmqr_core.sources.datasets.pinned import PinnedFile, fetch
from fmqr_core.sources.datasets.us20 import read_us20


@dataclass(frozen=True)
class Dataset:
    """A data set that loads by `name`. Its `files` are downloaded once; the demo has none."""

    name: str
    title: str
    description: str
    credit: str
    files: tuple[PinnedFile, ...]

    @property
    def size(self) -> int:
        """The size of the download in bytes."""
        return sum(file.size for file in self.files)


def _read_catalogue() -> dict[str, Dataset]:
    entries = tomllib.loads((ROOT / "data" / "datasets.toml").read_text(encoding="utf-8"))
    datasets = {}
    for name, entry in entries.items():
        address, files = entry.pop("address", ""), entry.pop("files", [])
        pinned = tuple(PinnedFile(url=address + file["name"], **file) for file in files)
        datasets[name] = Dataset(name, files=pinned, **entry)
    return datasets


DATASETS: Mapping[str, Dataset] = MappingProxyType(_read_catalogue())

_READERS = {"paper": read_paper, "us20": read_us20}


def is_available(name: str) -> bool:
    """Whether the data set loads without a download: all its files are there, and intact."""
    return all(file.is_intact(_folder(name)) for file in _dataset(name).files)


def download(name: str, progress: Progress = silent) -> None:
    """Fetch the files that are absent or damaged. A failure keeps those already fetched."""
    folder = _folder(name)
    fetch([file for file in _dataset(name).files if not file.is_intact(folder)], folder, progress)


def load_dataset(name: str, progress: Progress = silent) -> Panel:
    """A ready data set. Files that are absent are downloaded first.

    They are kept in the folder FMQR_DATA_DIR, or else in the user's cache folder.

    Parameters
    ----------
    name : str
        "demo" (120 simulated firms, with no download), "paper" (the paper's 230 firms) or "us20"
        (20 large US firms, with market values and accounts).
    progress : callable, optional
        Called with the share done and a few words.

    Returns
    -------
    Panel
        Daily log returns in percent, with the firms' facts and the data's credit.

    Examples
    --------
    >>> fq.load_dataset("demo").returns.shape
    (2500, 120)
    """
    dataset, folder = _dataset(name), _folder(name)
    for file in dataset.files:
        # Someone may have edited it on purpose, so only `download` overwrites it.
        if file.is_damaged(folder):
            raise InputError(
                f"{folder / file.name} is damaged or was changed.",
                "Delete it and load the data set again, or download the data set on the "
                "dashboard's Data page.",
            )
    download(name, part(progress, 0, 2))
    progress(0.5, "Reading the data")
    panel = _READERS[name](folder) if dataset.files else simulate_demo()
    progress(1.0, "Reading the data")
    return replace(panel, name=dataset.title, credit=dataset.credit)


def _dataset(name: str) -> Dataset:
    return DATASETS[check_choice(name, DATASETS, "data set")]


def _folder(name: str) -> Path:
    return Path(os.environ.get("FMQR_DATA_DIR") or cache_dir()).expanduser() / name
