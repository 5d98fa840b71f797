"""Loading a wide CSV, and an exchange's daily files: against pandas.read_csv, and at ten times the
size. CPU time."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from benchmarks.figures import Figure
from fmqr_core import read_panel

DAYS, FEW, MANY = 3_500, 100, 1_000


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        sizes = (DAYS, FEW), (DAYS, MANY), (10 * DAYS, FEW)
        paths = small, wide, long = [_simulated_prices(Path(folder), *size) for size in sizes]
        jobs = [(read, path) for path in paths for read in (read_panel, pd.read_csv)]
        ours, theirs, ours_wide, theirs_wide, ours_long = _least_times(jobs[:-1])
        memory, memory_wide, memory_long = map(_peak_bytes, (small, wide, long))
    return [
        Figure(f"Load {MANY:,} firms × {DAYS:,} days", ours_wide, "s"),
        Figure(f"Load {FEW} firms, over pandas.read_csv", ours / theirs, "×", 3),
        Figure(f"Load {MANY:,} firms, over pandas.read_csv", ours_wide / theirs_wide, "×", 3),
        Figure("Time to load ten times the rows", ours_long / ours, "×", 12),
        Figure("Memory to load ten times the rows", memory_long / memory, "×", 12),
        Figure("Time to load ten times the firms", ours_wide / ours, "×", 12),
        Figure("Memory to load ten times the firms", memory_wide / memory, "×", 12),
        *_daily_files(),
    ]


def _daily_files(days: int = 250, symbols: int = 2_000) -> list[Figure]:
    """In the layout of India's NSE, where a few symbols also have a bond."""
    random = np.random.default_rng(0)
    closes = 50 * np.exp(0.015 * random.standard_t(5, (days, symbols)).cumsum(axis=0))
    names = [f"FIRM{number}" for number in range(symbols)]
    with tempfile.TemporaryDirectory() as folder:
        for day, close in zip(pd.bdate_range("2024-01-01", periods=days), closes, strict=True):
            table = pd.DataFrame({"SYMBOL": names, "SERIES": "EQ", "DATE1": f"{day:%d-%b-%Y}"})
            for field in ("PREV_CLOSE", "OPEN_PRICE", "HIGH_PRICE", "LOW_PRICE", "LAST_PRICE"):
                table[field] = (close * random.uniform(0.99, 1.01, symbols)).round(2)
            table["CLOSE_PRICE"] = close.round(2)
            for field in ("TTL_TRD_QNTY", "NO_OF_TRADES", "DELIV_QTY"):
                table[field] = random.integers(1, 100_000, symbols)
            table = pd.concat([table, table[:20].assign(SERIES="N5", CLOSE_PRICE=1_000)])
            table.to_csv(Path(folder, f"day_{day:%Y%m%d}.csv"), index=False)
        paths = sorted(Path(folder).iterdir())
        jobs: list[tuple[Callable[[Any], object], Any]] = [
            (read_panel, paths),
            (lambda files: [pd.read_csv(file) for file in files], paths),
            (read_panel, paths[: days // 10]),
        ]
        ours, theirs, tenth = _least_times(jobs, 3)
    what = f"{days} daily files of {symbols:,} symbols"
    return [
        Figure(f"Load {what}, over pandas.read_csv", ours / theirs, "×", 20),
        Figure("Time to load ten times the daily files", ours / tenth, "×", 12),
    ]


def _simulated_prices(folder: Path, days: int, firms: int) -> Path:
    moves = 0.015 * np.random.default_rng(0).standard_t(5, (days, firms))
    logs = moves.cumsum(axis=0)
    logs -= pd.DataFrame(logs).ewm(span=5 * DAYS).mean().to_numpy()  # or a century ends in zeros
    dates = pd.bdate_range(end="2023-12-29", periods=days, name="Date")
    prices = pd.DataFrame(50 * np.exp(logs), dates).add_prefix("FIRM")
    prices.to_csv(path := folder / f"prices_{days}_{firms}.csv", float_format="%.6f")
    return path


def _least_times(jobs: list[tuple[Callable[[Any], object], Any]], turns: int = 7) -> list[float]:
    """The jobs take turns, so that a busy spell of the machine falls on all of them."""
    times = np.empty((turns, len(jobs)))
    for turn, job in np.ndindex(times.shape):
        read, path = jobs[job]
        start = time.process_time()
        read(path)
        times[turn, job] = time.process_time() - start
    return times.min(axis=0).tolist()


_POOLS: list[pa.MemoryPool] = []  # a pool must outlive every buffer that came from it


def _peak_bytes(path: Path) -> int:
    """The peak of Python and NumPy plus that of Arrow, which tracemalloc does not see."""
    usual = pa.default_memory_pool()
    _POOLS.append(counting := pa.proxy_memory_pool(usual))
    pa.set_memory_pool(counting)
    tracemalloc.start()
    try:
        read_panel(path)
        return tracemalloc.get_traced_memory()[1] + counting.max_memory()
    finally:
        tracemalloc.stop()
        pa.set_memory_pool(usual)
