"""The `yahoo.zip` that the first release saved. Its series are all firms, so none is judged."""

from contextlib import suppress
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from fmqr_core.sources.files.options import NO_MARKET, Options
from fmqr_core.sources.files.upload import Source, Upload

_RETURNS, _FACTS = "log returns (percent).csv", "facts.csv"


def as_saved(source: Source, options: Options) -> Options:
    """`options`, with how such a file was written wherever they are silent."""
    if _members(source) - {_FACTS} != {_RETURNS} or options.kind not in (None, "returns"):
        return options
    return replace(
        options,
        kind="returns",
        unit=options.unit or "percent",
        compounding=options.compounding or "log",
        market=options.market or NO_MARKET,
    )


def _members(source: Source) -> set[str]:
    # Whatever is wrong with a file, the reader's first stage says it.
    with suppress(OSError, ValueError, BadZipFile, NotImplementedError):
        if isinstance(source, Upload) or Path(source).is_file():
            with ZipFile(BytesIO(source.data) if isinstance(source, Upload) else source) as archive:
                return set(archive.namelist())
    return set()
