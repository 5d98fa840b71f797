"""`fmqr backtest`: the models against the baselines, out of sample."""

from typing import Annotated, Any

import typer

from fmqr_core.backtest.coverage import TESTS
from fmqr_core.backtest.forecasts import Backtest, compare_forecasts
from fmqr_core.backtest.walk import FORECASTERS
from fmqr_core.cli import common
from fmqr_core.cli.sources import source_flags
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.backtest import findings
from fmqr_core.tails import tail_of
from fmqr_core.views import formats
from fmqr_core.views.section import Section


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
    panel = common.chosen_part(panel, Settings(tau=tau, **filters))
    with common.progress_bar() as progress:
        result = compare_forecasts(
            panel, tau, model, start=start, window=window, step=step, expanding=expanding,
            workers=workers, scheduler=scheduler, progress=progress,
        )  # fmt: skip

    warnings = [*result.notes, *findings.cautions(result, panel.period)]
    if as_json:
        facts = {"simulated": panel.simulated, "notes": panel.notes, "warnings": warnings}
        common.print_json(_summary(result) | facts)
        common.tell(f"Warning: {warning}" for warning in warnings)
    else:
        common.tell(f"Note: {note}" for note in panel.notes)
        lead = f"{panel.name}, the {formats.level(tau)} quantile. {findings.verdict(result)}"
        tables = findings.comparisons(result, panel.period)
        common.print_section(Section(lead, warnings, tables=tables), panel)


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
