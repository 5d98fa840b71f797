"""How often the bootstrap's intervals hold the true loading and the true rank."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fmqr_core.factors.intervals import LEVEL, bootstrap, ranks
from fmqr_core.solver.arrays import Array
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit
from fmqr_core.solver.solvers import Published, solver_for
from fmqr_core.study.plan import Plan
from fmqr_core.study.repetition import Case
from fmqr_core.study.runner import Records, Runner
from fmqr_core.study.twopiece import TwoPiece

_TAUS = (0.01, 0.05)
_SPELLS = (False, True)
_LONG_RUN = 30

# Of the logarithm of the hidden volatility, in which the market and the firm have equal parts.
_PERSISTENCE, _SPREAD = 0.98, 0.4


@dataclass(frozen=True)
class _Resampled:
    case: Case
    spells: bool
    resamples: int


def coverage(plan: Plan, runner: Runner, resamples: int = 100) -> pd.DataFrame:
    """The share of firms whose interval holds the truth, for the first factor at lambda*.

    Each level is tried without and with `spells` of hidden volatility, as real returns have.
    `long_run_covered` is for the loading fitted at the same lambda to a far longer sample, which
    shares the penalty's bias. `top_covered` is for the rank of the fit's own top tenth.
    """
    plan.require_truth()
    model = TwoPiece(plan.covariates, plan.firms, seed=plan.seed)
    published = plan.algorithm(Published())
    cases = [
        Case(model, plan.rows, tau, plan.lam_star(model, tau), (1.0,), plan.firms, published)
        for tau in plan.taus or _TAUS
    ]
    jobs = [_Resampled(case, spells, resamples) for case in cases for spells in _SPELLS]
    return pd.DataFrame(
        {"tau": job.case.tau, "spells": job.spells, "level": LEVEL}
        | scores.drop(columns="repetition").mean().to_dict()
        | {"loading_covered_se": scores.loading_covered.sem()}
        for job, scores in zip(jobs, runner.run(_score, jobs), strict=True)
    )


def hidden_volatility(rows: int, firms: int, rng: np.random.Generator) -> Array:
    """A slow multiplier for each return. All firms' have one law, so no true loading changes."""
    shocks = rng.standard_normal((rows, firms)) + rng.standard_normal((rows, 1))
    logs = _SPREAD * shocks / np.sqrt(2)
    for row in range(1, rows):
        logs[row] = _PERSISTENCE * logs[row - 1] + np.sqrt(1 - _PERSISTENCE**2) * logs[row]
    return np.exp(logs)


def _fitted(job: _Resampled, rows: int, *number: int) -> tuple[Array, Array, Fit]:
    case, model = job.case, job.case.model
    X, Y = model.sample(rows, *number)
    if job.spells:
        Y *= hidden_volatility(rows, model.firms, np.random.default_rng([model.seed, *number, 1]))
    return X, Y, solver_for(Problem(X, Y, case.tau), case.published)(case.lam_star)


def _score(job: _Resampled, repetition: int) -> Records:
    case = job.case
    X, Y, fit = _fitted(job, case.rows, repetition)
    _, _, long_run = _fitted(job, _LONG_RUN * case.rows, repetition, 1)
    found = bootstrap(
        X, Y, fit, resamples=job.resamples, seed=repetition, published=case.published, workers=1
    )
    truth = case.model.loadings(case.tau)[:, 0]
    limit = long_run.loadings[:, 0] if long_run.rank else np.zeros(len(truth))
    top = found.table["rank"].to_numpy() <= max(1, len(truth) // 10)
    loading, rank = (found.table[[f"{x}_low", f"{x}_high"]].to_numpy() for x in ("loading", "rank"))
    rank_held = _holds(rank, ranks(truth))
    record = {
        "loading_covered": _holds(loading, truth).mean(),
        "long_run_covered": _holds(loading, limit).mean(),
        "rank_covered": rank_held.mean(),
        "top_covered": rank_held[top].mean(),
        "rank_width": np.diff(rank).mean(),
        "block": found.block,
        "converged": 1 - found.unconverged / found.resamples,
    }
    return [{name: float(value) for name, value in record.items()}]


def _holds(intervals: Array, truth: np.ndarray) -> np.ndarray:
    return (intervals[:, 0] <= truth) & (truth <= intervals[:, 1])
