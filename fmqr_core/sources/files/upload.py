"""A file's bytes, from disk or from a browser."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field

from fmqr_core.errors import InputError


@dataclass(frozen=True)
class Upload:
    """A file held in memory. Its name may name a firm or a fact, but never decides the format."""

    name: str
    data: bytes = field(repr=False)


Source = str | os.PathLike[str] | Upload
Sources = Source | Iterable[Source] | None


def as_list(sources: Sources) -> list[Source]:
    """One source, several or none."""
    if sources is None or isinstance(sources, str):
        return [] if sources is None else [sources]
    found: list = [*sources] if isinstance(sources, Iterable) else [sources]
    if not all(isinstance(source, str | os.PathLike | Upload) for source in found):
        raise InputError("Files must be given as a path, or a list of paths.")
    return found
