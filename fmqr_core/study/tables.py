"""The paper's four simulation studies, each as a table. docs/tuning.md explains the columns."""

from dataclasses import replace

import pandas as pd

from fmqr_core.study.plan import GRID, Plan
from fmqr_core.study.repetition import Case, score
from fmqr_core.study.runner import Runner

_ORACLE_GRID = GRID[::3]


def errors(plan: Plan, runner: Runner) -> pd.DataFrame:
    """The Frobenius error at lambda*, beside that of an oracle who knows the true rank.

    The oracle solves exactly, and lowers lambda from lambda* in steps of sqrt(2) for as long as
    the fit has no more factors than the truth.
    """
    cases = plan.error_cases()
    descents = [replace(case, multiples=_ORACLE_GRID, published=None) for case in cases]
    # The exact fit at lambda* is the first of the oracle's descent.
    found = runner.run(score, (cases if plan.published else []) + descents)
    rows = []
    for case, fits, descent in zip(cases, found, found[-len(cases) :], strict=False):
        fits = fits[fits.multiple == 1]
        allowed = (descent.factors <= case.model.rank(case.tau)) | (descent.multiple == 1)
        oracle = descent[allowed].groupby("repetition").last()
        rows.append(
            {"sigma": case.model.sigma, **_label(case), "lambda": case.lam_star}
            | {"error": fits.error.mean(), "error_sd": fits.error.std()}
            | {"oracle_error": oracle.error.mean(), "oracle_sd": oracle.error.std()}
            | {"converged": fits.converged.mean(), "oracle_converged": oracle.converged.mean()}
        )
    return pd.DataFrame(rows)


def tuning(plan: Plan, runner: Runner) -> pd.DataFrame:
    """The mean loss on fresh rows along the grid, with and without the paper's penalty term."""
    columns = ["test_loss", "penalised_error", "factors", "hit_rate"]
    return pd.DataFrame(
        {**_label(case), **_at(case, fits), **fits[columns].mean(), **_counted(case, fits)}
        for case, search in _searches(plan, runner)
        for _, fits in search.groupby("multiple", sort=False)
    )


def factors(plan: Plan, runner: Runner) -> pd.DataFrame:
    """How often each number of factors is found, at the lambda that each rule chooses."""
    rows = []
    for case, rule, fits in _choices(plan, runner):
        shares = fits.factors.value_counts(normalize=True).sort_index()
        found = ", ".join(f"{count}: {share:.0%}" for count, share in shares.items())
        rows.append(
            {**_label(case), "rule": rule, **_at(case, fits), "found": found} | _counted(case, fits)
        )
    return pd.DataFrame(rows)


def loadings(plan: Plan, runner: Runner) -> pd.DataFrame:
    """How well the first two true loading vectors are recovered, at each rule's lambda."""
    plan.require_truth()
    columns = ["factors", "first_loading", "second_loading", "converged"]
    return pd.DataFrame(
        {**_label(case), "rule": rule, **_at(case, fits), **fits[columns].mean()}
        for case, rule, fits in _choices(plan, runner)
    )


def _searches(plan: Plan, runner: Runner) -> list[tuple[Case, pd.DataFrame]]:
    """Each case with its fits, at the multiples that every repetition reached."""
    cases = plan.search_cases()
    return [
        (case, fits.groupby("multiple").filter(lambda at: len(at) == runner.repetitions))
        for case, fits in zip(cases, runner.run(score, cases), strict=True)
    ]


def _choices(plan: Plan, runner: Runner) -> list[tuple[Case, str, pd.DataFrame]]:
    """Each case's fits at lambda*, and where each mean testing error is least."""
    choices = []
    for case, fits in _searches(plan, runner):
        means = fits.groupby("multiple").mean()
        first = means.index.max()
        rules = {"lambda*" if first == 1 else "given": first}
        if len(means) > 1:
            rules |= {"penalised": means.penalised_error.idxmin()}
            rules |= {"held-out": means.test_loss.idxmin()}
        choices += [(case, rule, fits[fits.multiple == at]) for rule, at in rules.items()]
    return choices


def _label(case: Case) -> dict[str, object]:
    lower, upper = case.model.ranks
    model = "symmetric" if lower == upper else "asymmetric"
    return {"model": model, "tau": case.tau, "true_factors": case.model.rank(case.tau)}


def _at(case: Case, fits: pd.DataFrame) -> dict[str, float]:
    multiple = fits.multiple.iloc[0]
    return {"multiple": multiple, "lambda": multiple * case.lam_star}


def _counted(case: Case, fits: pd.DataFrame) -> dict[str, float]:
    right = fits.factors == case.model.rank(case.tau)
    return {"right": right.mean(), "converged": fits.converged.mean()}
