"""Runs repetitions side by side, and keeps the finished ones so that a study can resume."""

import hashlib
import json
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy

from fmqr_core.errors import InputError
from fmqr_core.parallel import parallel_map
from fmqr_core.progress import Progress, silent
from fmqr_core.solver.threads import single_threaded

Records = list[dict[str, float]]


@dataclass(frozen=True)
class Runner:
    """How often each case is repeated, and where. See `parallel_map` for workers and scheduler.

    With a `folder`, each finished repetition is kept there under a fingerprint of its case, its
    number and the code that computed it. The folder may be deleted at any time.
    """

    repetitions: int
    workers: int | None = None
    scheduler: str | None = None
    folder: Path | None = None
    progress: Progress = silent

    def __post_init__(self) -> None:
        if self.repetitions < 1:
            raise InputError(f"A study needs at least one repetition; got {self.repetitions}.")

    def run(self, score: Callable[[Any, int], Records], cases: Sequence[Any]) -> list[pd.DataFrame]:
        """For each case, the records of `score(case, repetition)`, with a `repetition` column."""
        names = [_fingerprint(score, case) for case in cases]
        # Repetition by repetition, so that an interrupted study is complete at a smaller count.
        tasks = {
            f"{name}-{number}.json": (score, case, number)
            for number in range(self.repetitions)
            for name, case in zip(names, cases, strict=True)
        }
        found = {file: records for file in tasks if (records := self._read(file))}
        missing = [file for file in tasks if file not in found]
        results = parallel_map(
            _reproducibly,
            [tasks[file] for file in missing],
            workers=self.workers,
            scheduler=self.scheduler,
            progress=self.progress,
            activity=f"Simulating ({len(found):,} kept from before)" if found else "Simulating",
        )
        for file, records in zip(missing, results, strict=True):
            found[file] = records
            self._keep(file, records)
        return [
            pd.DataFrame(
                {"repetition": number, **record}
                for number in range(self.repetitions)
                for record in found[f"{name}-{number}.json"]
            )
            for name in names
        ]

    def _read(self, file: str) -> Records | None:
        if self.folder is not None:
            with suppress(OSError, ValueError):
                return json.loads((self.folder / file).read_bytes())
        return None

    def _keep(self, file: str, records: Records) -> None:
        if self.folder is None:
            return
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            draft = self.folder / f"{uuid.uuid4().hex}.part"
            draft.write_text(json.dumps(records))
            draft.replace(self.folder / file)
        except OSError as error:
            raise InputError(
                f"Finished repetitions cannot be kept in {self.folder}: {error.strerror}. "
                "Set FMQR_CACHE_DIR to a folder that you can write to."
            ) from error


def _reproducibly(score: Callable[[Any, int], Records], case: Any, number: int) -> Records:
    # The last digits of a matrix product depend on how many threads share it.
    with single_threaded():
        return score(case, number)


def _fingerprint(score: Callable[[Any, int], Records], case: Any) -> str:
    from joblib import hash as fingerprint

    return fingerprint((_code(), score.__module__, score.__name__, case), hash_name="sha1")


@cache
def _code() -> str:
    """A digest of the solvers, the simulations, and the versions of the libraries under them."""
    digest = hashlib.sha256(f"{np.__version__} {scipy.__version__}".encode())
    package = Path(__file__).parent.parent
    for folder in ("solver", "factors", "study"):
        for source in sorted((package / folder).glob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()
