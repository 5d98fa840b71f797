"""The unit of the benchmarks: one step of Algorithm A.1, in plain NumPy."""

from collections.abc import Callable, Iterator
from statistics import median
from time import perf_counter

import numpy as np

from fmqr_core.solver.arrays import Array


def plain_fista(X: Array, Y: Array, tau: float, lam: float, kappa: float) -> Iterator[Array]:
    """The iterates. Each takes two dense products and one thin SVD, in double precision."""
    lipschitz = np.linalg.norm(X, 2) ** 2 / (kappa * Y.size**2)
    coef = lookahead = np.zeros((X.shape[1], Y.shape[1]))
    momentum = 1.0
    while True:
        theta = np.clip((Y - X @ lookahead) / (kappa * Y.size), tau - 1, tau)
        U, s, Vt = np.linalg.svd(lookahead + X.T @ theta / (Y.size * lipschitz), False)
        rank = np.count_nonzero(s > lam / lipschitz)
        previous, coef = coef, U[:, :rank] * (s[:rank] - lam / lipschitz) @ Vt[:rank]
        before, momentum = momentum, (1 + np.sqrt(1 + 4 * momentum**2)) / 2
        lookahead = coef + (before - 1) / momentum * (coef - previous)
        yield coef


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median wall time of `work`."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return median(times)


def step_seconds(X: Array, Y: Array, tau: float, lam: float, repeats: int = 15) -> float:
    """The median time of a step, on as many threads as NumPy likes."""
    steps = plain_fista(X, Y, tau, lam, kappa=1e-6)
    next(steps)
    return seconds(lambda: next(steps), repeats)
