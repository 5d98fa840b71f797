"""`fmqr stress`: if these fall, who falls with them?"""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from fmqr_core.backtest.stress import backtest_stress
from fmqr_core.cli import common
from fmqr_core.cli.forecast import chosen_portfolio, portfolio_flags
from fmqr_core.cli.sources import source_flags
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.contagion.backtest import stress_backtest_section
from fmqr_core.questions.contagion.scenario import aftermath_of, scenario_section
from fmqr_core.risk.losses import firm_losses, joint_return
from fmqr_core.risk.outlook import Aftermath
from fmqr_core.risk.portfolio import RUIN, Portfolio
from fmqr_core.risk.stress import Scenario, run_scenario
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE, fit_stress
from fmqr_core.units import logged

TauFlag = Annotated[float, typer.Option(help="The level of the tail: 0.05 is 1 case in 20.")]
MultipleFlag = Annotated[float, typer.Option(help="λ, as a multiple of this model's own λ*.")]
WorkersFlag = Annotated[int, typer.Option(help="Processes for work that goes through the dates.")]
SchedulerFlag = Annotated[str | None, typer.Option(help="A Dask scheduler's address, instead.")]


@common.shared(held=portfolio_flags, filters=common.filter_flags, panel=source_flags)
def stress(
    panel: Panel,
    shock: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=PERCENT",
            help="A firm, sector, country or market, and its return: JPM=-30. May repeat. "
            "Without it, the largest firm falls 10%.",
        ),
    ] = None,
    replay: Annotated[
        datetime | None, common.day_flag("Give those the returns that they had on this date.")
    ] = None,
    tau: TauFlag = LEVEL,
    multiple: MultipleFlag = MULTIPLE,
    backtest: Annotated[
        bool, typer.Option("--backtest", help="Also test the method on past shock days.")
    ] = False,
    *,
    held: tuple[Path | None, str | None],
    filters: dict[str, Any],
    workers: WorkersFlag = 1,
    scheduler: SchedulerFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Shock firms, a sector, a country or the market, and see what the others do that day."""
    panel = common.chosen_part(panel, Settings(**filters))
    day = replay.date() if replay else None
    scenario = run_scenario(panel, shock or (), day, lambda known: fit_stress(known, tau, multiple))
    portfolio, aftermath = chosen_portfolio(scenario.panel, *held), aftermath_of(scenario)
    sections, record = [scenario_section(scenario, portfolio, aftermath)], {}
    if backtest:
        with common.progress_bar() as bar:
            result = backtest_stress(panel, tau, workers=workers, scheduler=scheduler, progress=bar)
        sections.append(stress_backtest_section(panel, result))
        record = {"backtest": result.scores.to_dict("index")}
    if as_json:
        warnings = [words for section in sections for words in section.cautions]
        facts = {"simulated": panel.simulated, "notes": panel.notes, "warnings": warnings}
        common.print_json(_summary(scenario, portfolio, aftermath) | record | facts)
        return
    common.tell(f"Note: {note}" for note in panel.notes)
    for section in sections:
        common.print_section(section, panel)


def _summary(
    scenario: Scenario, portfolio: Portfolio, aftermath: Aftermath | None
) -> dict[str, Any]:
    whole, others = joint_return(scenario, portfolio.weights), scenario.others
    if scenario.actual is not None:
        others = others.assign(actual=scenario.actual)
    returns = logged(100 * pd.Series(vars(whole)).clip(lower=RUIN / 100))
    return {
        "as_of": f"{scenario.panel.returns.index[-1]:%Y-%m-%d}",
        "replay": scenario.day and f"{scenario.day:%Y-%m-%d}",
        "tau": scenario.model.tau,
        "shocks": {target.key: size for target, size in scenario.shocks.items()},
        "alike": len(scenario.alike),
        "beyond": bool(scenario.beyond),
        "converged": scenario.model.converged,
        "firms": others.to_dict("index"),
        "losses": firm_losses(scenario).drop(columns=["median", "quantile"]).to_dict("index"),
        "portfolio": {"name": portfolio.name, "value": portfolio.value, **returns},
        "ten_days": aftermath and aftermath.total.to_dict("index"),
        "unit": scenario.panel.facts.unit,
    }
