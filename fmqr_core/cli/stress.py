"""`fmqr stress`: if these fall, who falls with them?"""

from typing import Annotated, Any

import pandas as pd
import typer

from fmqr_core.backtest.stress import backtest_stress
from fmqr_core.cli import common
from fmqr_core.cli.command import Output, command
from fmqr_core.questions.contagion import question
from fmqr_core.questions.contagion.backtest import stress_backtest_section
from fmqr_core.questions.contagion.scenario import aftermath_of, scenario_section
from fmqr_core.questions.request import Request
from fmqr_core.risk.losses import firm_losses, joint_return
from fmqr_core.risk.outlook import Aftermath
from fmqr_core.risk.portfolio import RUIN, Portfolio
from fmqr_core.risk.stress import Scenario
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE
from fmqr_core.units import logged

TauFlag = Annotated[float, typer.Option(help="The level of the tail: 0.05 is 1 case in 20.")]
MultipleFlag = Annotated[float, typer.Option(help="λ, as a multiple of this model's own λ*.")]


@command(*question.SCENARIO.parameters)
def stress(
    request: Request,
    tau: TauFlag = LEVEL,
    multiple: MultipleFlag = MULTIPLE,
    backtest: Annotated[
        bool, typer.Option("--backtest", help="Also test the method on past shock days.")
    ] = False,
    workers: common.WorkersFlag = 1,
    scheduler: common.SchedulerFlag = None,
) -> Output:
    """Shock firms, a sector, a country or the market, and see what the others do that day.

    Without --shock, the largest firm falls 10%.
    """
    panel, scenario = request.panel, question.scenario(request, tau, multiple)
    portfolio, aftermath = request.portfolio(scenario.panel), aftermath_of(scenario)
    sections = [scenario_section(scenario, portfolio, aftermath)]
    figures = _summary(scenario, portfolio, aftermath)
    if backtest:
        result = request.call(backtest_stress, panel, tau, workers=workers, scheduler=scheduler)
        sections.append(stress_backtest_section(panel, result))
        figures["backtest"] = result.scores.to_dict("index")
    return Output(sections, figures)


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
