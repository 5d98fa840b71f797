"""`fmqr backtest`: the models against the baselines, out of sample."""

from typing import Annotated, Any

import typer

from fmqr_core.backtest.coverage import TESTS
from fmqr_core.backtest.forecasts import Backtest, compare_forecasts
from fmqr_core.backtest.walk import FORECASTERS
from fmqr_core.cli import common
from fmqr_core.cli.command import Output, command
from fmqr_core.questions.backtest import findings
from fmqr_core.questions.request import Request
from fmqr_core.tails import tail_of
from fmqr_core.views import formats
from fmqr_core.views.section import Section


def _rows(meaning: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar="ROWS", help=meaning)


@command("tau")
def backtest(
    request: Request,
    models: Annotated[
        list[str] | None,
        typer.Option(
            "--model", help=f"Only this one; may repeat. Without it, all: {', '.join(FORECASTERS)}."
        ),
    ] = None,
    first: Annotated[
        int | None, _rows("Before the first forecast; by default the window.", "--start")
    ] = None,
    window: Annotated[int | None, _rows("To train on: 1250, or half of a short panel.")] = None,
    step: Annotated[int | None, _rows("Between fits: 250, or less in a short panel.")] = None,
    expanding: Annotated[bool, typer.Option("--expanding", help="Train on all the past.")] = False,
    workers: common.WorkersFlag = None,
    scheduler: common.SchedulerFlag = None,
) -> Output:
    """Forecast each return from its past alone, and compare the models with the baselines."""
    panel, tau = request.panel, request.settings.tau
    result = request.call(
        compare_forecasts, panel, tau, models, start=first, window=window, step=step,
        expanding=expanding, workers=workers, scheduler=scheduler,
    )  # fmt: skip
    warnings = [*result.notes, *findings.cautions(result, panel.period)]
    lead = f"{panel.name}, the {formats.level(tau)} quantile. {findings.verdict(result)}"
    section = Section(lead, warnings, tables=findings.comparisons(result, panel.period))
    return Output([section], _summary(result))


def _summary(result: Backtest) -> dict[str, Any]:
    lower = tail_of(result.tau) == "lower"
    models = {
        name: {
            "loss": score.loss,
            "relative_loss": result.relative_loss(name),
            "diebold_mariano_p": result.compare(name).p_value,
            "hit_rate": score.breach_rate if lower else 1 - score.breach_rate,
            "breach_rate": score.breach_rate,
            "shortfall_ratio": score.shortfall_ratio,
            "fissler_ziegel": score.fissler_ziegel,
            "passing": {test: score.passing(test) for test in (*TESTS, "mcneil_frey")},
            "basel": score.zones,
            "firms": score.firms.to_dict("index"),
        }
        for name, score in result.scores.items()
    }
    return {
        "tau": result.tau,
        **vars(result.schedule),
        "winner": result.winner,
        "decisive": result.decisive,
        "benchmark": result.benchmark,
        "perfect_passing": dict(result.perfect),
        "models": models,
    }
