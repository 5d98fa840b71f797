"""How often shuffled returns give a factor above noise_lambda, and what that level costs."""

import time
from collections.abc import Iterator

import numpy as np

import fmqr_core as fq
from benchmarks.figures import Figure
from fmqr_core.factors.noise import rotation_test
from fmqr_core.factors.standardised import forecast_design
from fmqr_core.solver.arrays import Array
from fmqr_core.sources.datasets.catalogue import is_available

TAU, SHUFFLES, REFITS, RESCALINGS = 0.01, 100, 20, 40


def shuffled(returns: Array, how: str, rng: np.random.Generator) -> Array:
    if how == "each firm's days apart":
        return rng.permuted(returns, axis=0)
    rows = rng.permutation(returns)
    if how == "rows, half the firms listed halfway":
        rows[: len(rows) // 2, ::2] = np.nan
    return rows


def measure() -> Iterator[Figure]:
    for name in filter(is_available, ("demo", "us20", "paper")):
        returns, rng = fq.load_dataset(name).returns.to_numpy(), np.random.default_rng(0)
        X, Y = fq.lagged_design(returns)
        start, lam_star = time.process_time(), fq.pivotal_lambda(X, Y, TAU, intercept=True)
        between, noise = time.process_time(), rotation_test(X, Y, TAU)
        cost = (time.process_time() - between) / (between - start)
        yield Figure(f"{name}: time of noise_lambda over that of λ*", cost, "×", 1)
        yield Figure(f"{name}: noise_lambda, with an intercept", noise.lam / lam_star, "λ*")
        yield Figure(f"{name}: the first factor enters at", noise.entry / lam_star, "λ*")

        for how in ("rows", "each firm's days apart", "rows, half the firms listed halfway"):
            designs = (fq.lagged_design(shuffled(returns, how, rng)) for _ in range(SHUFFLES))
            tests = [rotation_test(X, Y, TAU) for X, Y in designs]
            false = 100 * sum(test.entry > test.lam for test in tests) / SHUFFLES
            yield Figure(f"{name}: false factors, shuffling {how}", false, "%", 10)

        designs = (fq.lagged_design(shuffled(returns, "rows", rng)) for _ in range(REFITS))
        ranks = [fq.fit(X, Y, TAU, fq.noise_lambda(X, Y, TAU)).rank for X, Y in designs]
        false = 100 * sum(rank > 1 for rank in ranks) / REFITS
        yield Figure(f"{name}: false second factors without an intercept", false, "%", 10)

        scaled = (forecast_design(shuffled(returns, "rows", rng)) for _ in range(RESCALINGS))
        tests = [rotation_test(design.X, design.Y, TAU) for design in scaled]
        false = 100 * sum(test.entry > test.lam for test in tests) / RESCALINGS
        yield Figure(f"{name}: false factors of the forecast model, shuffling rows", false, "%")
