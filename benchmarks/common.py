"""The common-factor model's time, in steps of Algorithm A.1, and its memory."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import fmqr_core as fq
from benchmarks.figures import Figure
from benchmarks.solver import peak_megabytes, problem, us1000_file, us1000_returns
from benchmarks.step import seconds, step_seconds
from fmqr_core.factors.path import TailPath
from fmqr_core.panel.panel import Panel


def measure() -> Iterator[Figure]:
    panel = fq.load_dataset("paper")
    X, Y, lam = problem(panel.returns)
    step = step_seconds(X, Y, 0.01, lam)
    for tau in (0.01, 0.05):
        model = _analysed(panel, tau)
        steps = seconds(partial(_analysed, panel, tau), 3) / step
        yield Figure(f"Common factors of `paper`, counted and named, τ = {tau}", steps, "steps", 80)
        for level in (tau, 1 - tau):
            steps = seconds(partial(_path, model, level), 3) / step
            yield Figure(f"Their path of 20 from 4 to 0.1 λ*, τ = {level:g}", steps, "steps", 50)
    if us1000_file().exists():
        yield Figure("Process that does that for `us1000`", peak_megabytes(_large), "MB", 1500)


def _analysed(panel: Panel, tau: float) -> fq.Analysis:
    model = fq.analyse(panel, tau, "common")
    model.named_loadings("upper")
    return model


def _path(model: fq.Analysis, level: float) -> None:
    path = TailPath(model.design, level, model.settings, model.lam_star)
    path.solve(np.geomspace(4, 0.1, 20).tolist())
    if not all(fit.converged for fit in path.fits.values()):
        raise RuntimeError("Only certified fits count.")


def _large() -> None:
    _analysed(Panel(us1000_returns()), 0.05)
