"""`fmqr stress`: if these fall, who falls with them?"""

from typing import Annotated, Any

import typer

from fmqr_core.backtest.stress import backtest_stress
from fmqr_core.cli import common
from fmqr_core.cli.command import Output, command
from fmqr_core.questions.contagion import question
from fmqr_core.questions.contagion.backtest import stress_backtest_section
from fmqr_core.questions.forecast.question import what_ifs
from fmqr_core.questions.request import Request
from fmqr_core.risk.losses import days_after, firm_losses
from fmqr_core.risk.portfolio import RUIN
from fmqr_core.risk.scenario import Scenario
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE
from fmqr_core.units import logged

TauFlag = Annotated[float, typer.Option(help="The level of the tail: 0.05 is 1 case in 20.")]
MultipleFlag = Annotated[float, typer.Option(help="λ, as a multiple of this model's own λ*.")]


@command(*question.SCENARIO.parameters, "loss", "trades")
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
    figures = _figures(request, scenario)
    sections = [question.SCENARIO.view(request, scenario)]
    if backtest:
        result = request.call(backtest_stress, panel, tau, workers=workers, scheduler=scheduler)
        sections.append(stress_backtest_section(panel, result))
        figures["backtest"] = result.scores.to_dict("index")
    more, answers = what_ifs(request)
    return Output([*sections, *more], figures | answers)


def _figures(request: Request, scenario: Scenario) -> dict[str, Any]:
    portfolio, others = request.portfolio(scenario.panel), scenario.others
    losses = firm_losses(scenario, request.settings.capital_ratio)
    if scenario.actual is not None:
        others = others.assign(actual=scenario.actual)
    returns = logged(scenario.held(portfolio.weights).dropna().clip(lower=RUIN))
    return {
        "as_of": f"{scenario.panel.returns.index[-1]:%Y-%m-%d}",
        "replay": scenario.day and f"{scenario.day:%Y-%m-%d}",
        "tau": scenario.tau,
        "shocks": {target.key: size for target, size in scenario.shocks.items()},
        "alike": len(scenario.alike),
        "beyond": bool(scenario.beyond),
        "converged": scenario.converged,
        "firms": others.to_dict("index"),
        "losses": losses.drop(columns=["median", "quantile"]).to_dict("index"),
        "portfolio": {
            "name": portfolio.name,
            "value": portfolio.value,
            "covered": portfolio.covered,
            **returns,
        },
        "ten_days": request.call(days_after, scenario).total.to_dict("index"),
        "unit": scenario.panel.facts.unit,
    }
