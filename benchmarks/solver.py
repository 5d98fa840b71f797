"""The exact solver's time in steps of Algorithm A.1, its memory, and how both grow."""

import multiprocessing
import os
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import fmqr_core as fq
from benchmarks.figures import Figure
from benchmarks.step import seconds, step_seconds
from fmqr_core.solver.arrays import Array

TAU = 0.01


def measure() -> list[Figure]:
    """Every figure of the solver."""
    return [*_on_paper(), *_on_us1000(), *_scaling()]


def problem(returns: pd.DataFrame | Array) -> tuple[Array, Array, float]:
    """X, Y and lambda* of T x m returns."""
    X, Y = fq.lagged_design(np.asarray(returns))
    return X, Y, fq.pivotal_lambda(X, Y, TAU)


def paper_returns() -> pd.DataFrame:
    return fq.load_dataset("paper").returns


def us1000_returns() -> pd.DataFrame:
    return fq.read_panel(us1000_file()).returns


def us1000_file() -> Path:
    return Path(os.environ.get("FMQR_DATA_DIR", "")) / "us1000" / "adj_close.csv.gz"


def _on_paper() -> list[Figure]:
    X, Y, lam = problem(paper_returns())
    step, lams = step_seconds(X, Y, TAU, lam), np.geomspace(lam, lam / 10, 20)
    cold = seconds(lambda: fq.fit(X, Y, TAU, lam), 9)
    path = seconds(lambda: fq.fit_path(X, Y, TAU, lams), 3)
    star = seconds(lambda: fq.pivotal_lambda(X, Y, TAU))
    return [
        Figure("One step on `paper`", 1000 * step, "ms"),
        Figure("Cold fit at λ*, `paper`", cold / step, "steps", 4),
        Figure("Path of 20 values from λ* to λ*/10, one tail", path / step, "steps", 80),
        Figure("λ* from 200 draws", star / step, "steps", 10),
        Figure("Process that reads and fits `paper`", _fitting(paper_returns), "MB", 1000),
    ]


def _on_us1000() -> list[Figure]:
    if not us1000_file().exists():
        print(f"Left out: us1000, since {us1000_file()} is absent.")
        return []
    X, Y, lam = problem(us1000_returns())
    step, cold = step_seconds(X, Y, TAU, lam, 5), seconds(lambda: fq.fit(X, Y, TAU, lam), 3)
    return [
        Figure("One step on `us1000`", 1000 * step, "ms"),
        Figure("Cold fit at λ*, `us1000`", cold / step, "steps", 1.8),
        Figure("Process that reads and fits `us1000`", _fitting(us1000_returns), "MB", 1500),
    ]


def _scaling() -> list[Figure]:
    days, firms = 2765, 230
    time, memory = _cost(days, firms, repeats=9)
    figures = []
    for what, size, target in (("days", (10 * days, firms), 15), ("firms", (days, 10 * firms), 40)):
        more_time, more_memory = _cost(*size, repeats=3)
        name = f"Ten times the {what} of `paper` (simulated)"
        figures += [
            Figure(f"{name}: time", more_time / time, "times", target),
            Figure(f"{name}: memory", more_memory / memory, "times", 15),
        ]
    return figures


def _cost(days: int, firms: int, repeats: int) -> tuple[float, int]:
    """Seconds, and the peak of bytes allocated, of a cold fit at lambda* on a simulated panel."""
    X, Y, lam = problem(simulated_returns(days, firms))
    time = seconds(lambda: fq.fit(X, Y, TAU, lam), repeats)
    tracemalloc.start()
    fq.fit(X, Y, TAU, lam)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return time, peak


def simulated_returns(days: int, firms: int) -> Array:
    """Heavy-tailed returns with a market shock and a common volatility that wanders."""
    rng = np.random.default_rng(0)
    level = pd.Series(rng.standard_normal(days + 200)).ewm(halflife=40).mean().to_numpy()[200:]
    market = rng.standard_t(4, (days, 1)) * rng.uniform(0.3, 1, firms)
    own = rng.standard_t(4, (days, firms)) * rng.uniform(0.6, 1.6, firms)
    return np.exp(0.45 * level / level.std())[:, None] * (market + own)


def _fitting(read: Callable[[], pd.DataFrame]) -> float:
    return peak_megabytes(partial(_read_and_fit, read))


def peak_megabytes(work: Callable[[], None]) -> float:
    """The most that a new process holds while it does the `work`."""
    child = multiprocessing.get_context("spawn").Process(target=work)
    child.start()
    watched, peak = psutil.Process(child.pid), 0
    while child.is_alive():
        peak = max(peak, watched.memory_info().rss)
        child.join(0.002)
    if child.exitcode:
        raise RuntimeError("The measured process failed.")
    return peak / 1e6


def _read_and_fit(read: Callable[[], pd.DataFrame]) -> None:
    X, Y, lam = problem(read())
    fq.fit(X, Y, TAU, lam)
