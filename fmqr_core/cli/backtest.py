"""`fmqr backtest`: the models against the baselines, out of sample."""

from typing import Annotated, Any

import typer

from fmqr_core.cli import common
from fmqr_core.cli.sources import source_flags
from fmqr_core.errors import InputError
from fmqr_core.factors.settings import Settings
from fmqr_core.forecast import backtest as scoring
from fmqr_core.forecast.walk import FORECASTERS, forecaster_named, walk
from fmqr_core.forecast.windows import Schedule
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import part
from fmqr_core.tails import tail_of
from fmqr_core.views import formats
from fmqr_core.views.backtest import findings as reading


def _rows(meaning: str) -> Any:
    return typer.Option(metavar="ROWS", help=meaning)


@common.shared(filters=common.filter_flags, panel=source_flags)
def backtest(
    panel: Panel,
    tau: Annotated[float, typer.Option(help="The quantile level; 0.99 is an upper tail.")] = 0.01,
    model: Annotated[
        list[str] | None,
        typer.Option(help=f"Only this one; may repeat. Without it, all: {', '.join(FORECASTERS)}."),
    ] = None,
    start: Annotated[int | None, _rows("Before the first forecast; by default the window.")] = None,
    window: Annotated[int | None, _rows("To train on: 1250, or half of a short panel.")] = None,
    step: Annotated[int | None, _rows("Between fits: 250, or less in a short panel.")] = None,
    expanding: Annotated[bool, typer.Option("--expanding", help="Train on all the past.")] = False,
    *,
    filters: dict[str, Any],
    workers: Annotated[int | None, typer.Option(help="Processes; by default one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Forecast each return from its past alone, and compare the models with the baselines."""
    if expanding and window is not None:
        raise InputError("An expanding window has no length. Give --start in place of --window.")
    forecasters = [forecaster_named(name) for name in dict.fromkeys(model or FORECASTERS)]
    panel = common.chosen_part(panel, Settings(tau=tau, **filters))
    usual = Schedule.usual(len(panel.returns))
    window = usual.start if window is None else window
    schedule = Schedule(
        window if start is None else start,
        None if expanding else window,
        usual.step if step is None else step,
    )
    walks = []
    with common.progress_bar() as progress:
        for index, one in enumerate(forecasters):
            report = part(progress, index, len(forecasters))
            walks += walk(panel.returns, one, [tau], schedule, workers, scheduler, report)
    result = scoring.backtest(panel.returns, walks)

    warnings = [*result.notes, *reading.cautions(result, panel.period)]
    if as_json:
        facts = {"simulated": panel.simulated, "notes": panel.notes, "warnings": warnings}
        common.print_json(_summary(result, schedule) | facts)
    else:
        common.tell(f"Note: {note}" for note in panel.notes)
        typer.echo("\n".join(_lines(result, schedule, panel)))
    common.tell(f"Warning: {warning}" for warning in warnings)


def _summary(result: scoring.Backtest, schedule: Schedule) -> dict[str, Any]:
    models = {
        name: {
            "loss": score.loss,
            "relative_loss": result.relative_loss(name),
            "diebold_mariano_p": result.compare(name).p_value,
            "hit_rate": score.breach_rate
            if tail_of(result.tau) == "lower"
            else 1 - score.breach_rate,
            "breach_rate": score.breach_rate,
            "passing": {test: score.passing(test) for test in scoring.TESTS},
            "basel": score.zones,
            "firms": score.firms.to_dict("index"),
        }
        for name, score in result.scores.items()
    }
    ranking = {"winner": result.winner, "benchmark": result.benchmark, "models": models}
    return {"tau": result.tau, **vars(schedule), **ranking}


def _lines(result: scoring.Backtest, schedule: Schedule, panel: Panel) -> list[str]:
    table = reading.comparison(result).rename_axis(None)
    writers = {
        name: reading.FORMATS.get(name, "%.2f").__mod__ for name in table.select_dtypes(float)
    }
    return [
        f"{panel.name}: {reading.protocol(result, schedule, panel.period)}",
        f"The {formats.level(result.tau)} quantile. {reading.verdict(result)}",
        "",
        table.to_string(formatters=writers, na_rep="–"),
        "",
        reading.comparison_key(result),
    ]
