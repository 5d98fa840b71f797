"""Either solver behind one call, for work that runs with both."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from fmqr_core.solver.exact import USUAL_PACE, Pace, Solver
from fmqr_core.solver.fista import PAPER_KAPPA, PAPER_STEPS, PAPER_STOP, solve_fista
from fmqr_core.solver.problem import Problem
from fmqr_core.solver.result import Fit


@dataclass(frozen=True)
class Published:
    """Algorithm A.1 for `steps` steps, or until the objective changes by less than `stop`."""

    kappa: float = PAPER_KAPPA
    steps: int = PAPER_STEPS
    stop: float = PAPER_STOP


def solver_for(
    problem: Problem, published: Published | None, pace: Pace = USUAL_PACE
) -> Callable[..., Fit]:
    """`solve(lam, progress=silent)`: by Algorithm A.1 if `published` is given, else exactly."""
    if published is None:
        return Solver(problem, pace).solve
    kappa, steps, stop = published.kappa, published.steps, published.stop
    return partial(solve_fista, problem, kappa=kappa, max_iter=steps, tol=stop)
