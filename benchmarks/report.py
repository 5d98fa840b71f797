"""`fmqr report` on `us1000`, from the start of the process to its end, beside the first release."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.figures import Figure
from benchmarks.release import released
from fmqr_core.resources import ROOT


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def measure() -> Iterator[Figure]:
    data = Path(os.environ.get("FMQR_DATA_DIR", "")).resolve() / "us1000" / "adj_close.csv.gz"
    if not data.exists():
        print(f"Left out: the report, since {data} is absent.")
        return
    with released() as release, tempfile.TemporaryDirectory() as folder:
        for name, ending in (("Report", "html"), ("Workbook", "xlsx")):
            old, new = (_cost(code, data, Path(folder) / f"a.{ending}") for code in (release, ROOT))
            work = f"{name} of `us1000`"
            yield Figure(work, new.seconds, "s")
            yield Figure(f"{work}, over the first release", new.seconds / old.seconds, "×", 0.333)
            yield Figure(f"{work}, the same in CPU time", new.cpu_seconds / old.cpu_seconds, "×")
            yield Figure(f"{work}, peak memory", new.megabytes, "MB", 1000)


def _cost(code: Path, data: Path, out: Path) -> Cost:
    command = [sys.executable, "-m", "fmqr_core.cli", "report", data, "--out", out]
    environment = os.environ | {"PYTHONPATH": str(code)}
    start, peak, cpu = time.perf_counter(), 0, 0.0
    with tempfile.TemporaryFile() as log:
        child = psutil.Popen(command, cwd=code, env=environment, stdout=log, stderr=log)
        while child.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak, cpu = max(peak, child.memory_info().rss), sum(child.cpu_times()[:2])
            time.sleep(0.02)
        if child.returncode:
            log.seek(0)
            raise subprocess.SubprocessError(log.read().decode(errors="replace"))
    return Cost(time.perf_counter() - start, cpu, peak / 1e6)
