"""`fmqr stress`: if these fall, who falls with them?"""

from typing import Annotated, Any

import pandas as pd
import typer

from fmqr_core.cli import common
from fmqr_core.cli.command import Output, command
from fmqr_core.questions.contagion import question
from fmqr_core.questions.crises import question as crises
from fmqr_core.questions.forecast.question import what_ifs
from fmqr_core.questions.request import Request
from fmqr_core.risk.drivers import tendencies
from fmqr_core.risk.losses import days_after, firm_losses
from fmqr_core.risk.scenario import Scenario
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE
from fmqr_core.units import RUIN, logged

TauFlag = Annotated[float, typer.Option(help="The level of the tail: 0.05 is 1 case in 20.")]
MultipleFlag = Annotated[float, typer.Option(help="λ, as a multiple of this model's own λ*.")]


@command(*question.SCENARIO.parameters, "past", "loss", "trades")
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
    """Shock firms, drivers such as rates, or the market, or replay a crisis on a portfolio.

    Without --shock or --crisis, the largest firm falls 10%.
    """
    settings, sections, figures = request.settings, [], {}
    if settings.past:
        found = crises.replayed(request)
        sections, figures = [crises.CRISES.view(request, found)], {"past": crises.figures(found)}
    if settings.shocks or settings.replay or not settings.past:
        scenario = question.scenario(request, tau, multiple)
        figures = _figures(request, scenario) | figures
        sections.insert(0, question.SCENARIO.view(request, scenario))
    if backtest:
        result = question.record(request, tau, workers=workers, scheduler=scheduler)
        sections.append(question.STRESS_TEST.view(request, result))
        figures["backtest"] = result.scores.to_dict("index")
    more, answers = what_ifs(request)
    return Output([*sections, *more], figures | answers)


def _figures(request: Request, scenario: Scenario) -> dict[str, Any]:
    portfolio, others = request.portfolio(scenario.panel), scenario.others
    losses = firm_losses(scenario, request.settings.capital_ratio)
    if scenario.actual is not None:
        others = others.assign(actual=scenario.actual)
    alongside = tendencies(scenario) if question.names_drivers(request) else {}
    after = request.call(days_after, scenario).total if scenario.rows == 1 else pd.DataFrame()
    returns = logged(scenario.held(portfolio.weights).dropna().clip(lower=RUIN))
    return {
        "as_of": f"{scenario.panel.returns.index[-1]:%Y-%m-%d}",
        "replay": scenario.day and f"{scenario.day:%Y-%m-%d}",
        "tau": scenario.tau,
        "shocks": {target.key: size for target, size in scenario.shocks.items()},
        "rows": scenario.rows,
        "drivers": {one.key: move for one, move in alongside.items()},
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
        "ten_days": after.to_dict("index"),
        "unit": scenario.panel.facts.unit,
    }
