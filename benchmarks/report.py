"""`fmqr report` on `us1000`, from the start of the process to its end."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.figures import Figure
from fmqr_core.resources import ROOT


def measure() -> Iterator[Figure]:
    data = Path(os.environ.get("FMQR_DATA_DIR", "")).resolve() / "us1000" / "adj_close.csv.gz"
    if not data.exists():
        print(f"Left out: the report, since {data} is absent.")
        return
    with tempfile.TemporaryDirectory() as folder:
        for name, ending in (("Report", "html"), ("Workbook", "xlsx")):
            seconds, megabytes = _cost(data, Path(folder) / f"a.{ending}")
            yield Figure(f"{name} of `us1000`", seconds, "s")
            yield Figure(f"{name} of `us1000`, peak memory", megabytes, "MB", 1000)


def _cost(data: Path, out: Path) -> tuple[float, float]:
    """Seconds, and the peak of resident megabytes."""
    command = [sys.executable, "-m", "fmqr_core.cli", "report", data, "--out", out]
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as log:
        child = psutil.Popen(command, cwd=ROOT, stdout=log, stderr=log)
        while child.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, child.memory_info().rss)
            time.sleep(0.02)
        if child.returncode:
            log.seek(0)
            raise subprocess.SubprocessError(log.read().decode(errors="replace"))
    return time.perf_counter() - start, peak / 1e6
