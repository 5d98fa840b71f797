"""If these fall, who falls with them?"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from fmqr_core.backtest.drivers import DriverRecord, backtest_drivers
from fmqr_core.backtest.stress import backtest_stress
from fmqr_core.errors import InputError
from fmqr_core.questions.backtest.subset import whole
from fmqr_core.questions.contagion.backtest import stress_backtest_section
from fmqr_core.questions.contagion.scenario import scenario_section
from fmqr_core.questions.drivers.backtest import driver_backtest_section
from fmqr_core.questions.drivers.scenario import with_drivers
from fmqr_core.questions.registry import Question, cut_for_size
from fmqr_core.questions.request import Request
from fmqr_core.risk.losses import days_after
from fmqr_core.risk.scenario import Scenario
from fmqr_core.risk.shocks import driver_named
from fmqr_core.risk.stress import any_scenario, run_scenario
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE
from fmqr_core.views import methods
from fmqr_core.views.section import Section


def scenario(
    request: Request, tau: float = LEVEL, multiple: float = MULTIPLE, usual: Sequence[str] = ()
) -> Scenario:
    """The chosen shocks or replay, or else the `usual` shocks, or else the usual firm's."""
    shocks, day = request.settings.shocks or usual, request.settings.replay
    horizon = "day" if day else request.settings.over
    solve = partial(any_scenario, tau=tau, multiple=multiple, horizon=horizon, call=request.call)
    return run_scenario(request.panel, shocks, day, solve)


def names_drivers(request: Request) -> bool:
    """Whether the chosen scenario shocks a driver."""
    names = (text.rpartition("=")[0] for text in request.settings.shocks)
    return any(driver_named(request.panel, name) for name in names)


def record(request: Request, tau: float = LEVEL, **cores: Any) -> Any:
    """The back-test of the model that answers the chosen scenario."""
    panel = whole(request, "the scenario's method")
    if names_drivers(request) or request.settings.over != "day":
        return request.call(backtest_drivers, panel, tau, request.settings.over)
    return request.call(backtest_stress, panel, tau, **cores)


def _record_view(request: Request, test: Any) -> Section:
    view = driver_backtest_section if isinstance(test, DriverRecord) else stress_backtest_section
    return view(request.panel, test)


def _view(request: Request, found: Scenario) -> Section:
    held, cautions = None, []
    try:
        # In a brief, equal weights would pass for the user's portfolio.
        if request.settings.portfolio or request.holdings or not request.brief:
            held = request.portfolio(found.panel)
    except InputError as failure:
        cautions.append(failure.message.after("The portfolio is left out. "))
    ahead = found.day is None and found.rows == 1 and not request.large
    aftermath = request.call(days_after, found) if ahead else None
    section = scenario_section(found, held, aftermath, request.settings.capital_ratio)
    section = with_drivers(replace(section, cautions=[*section.cautions, *cautions]), found)
    loss = f"the ten {request.panel.period}s after the shock are left out"
    return cut_for_size(request, section, loss)


def _saved(request: Request) -> dict[str, Request]:
    return {
        f"Scenario: {name}": replace(
            request, settings=replace(request.settings, shocks=shocks, replay=None)
        )
        for name, shocks in request.scenarios.items()
    }


STRESS_TEST = Question(
    "stress_test",
    "Test of the scenario's method",
    methods.BACKTEST,
    record,
    _record_view,
    order=940,
    sheet="Scenario test",
)
SCENARIO = Question(
    "scenario",
    "The scenario",
    methods.STRESS,
    scenario,
    _view,
    ("shocks", "over", "replay", "portfolio", "capital_ratio"),
    about="The other firms' returns on the day of a shock, from each firm's risk forecast "
    "and its correlation with what is shocked. Its capital shortfall follows that one shock, "
    "so it is not that of a crash.",
    order=300,
    chosen=lambda request: request.settings.shocks or request.settings.replay,
    unchosen="An example scenario",
    summary=3,
    # Beside the shortfall in a crash, that after the scenario would read as a contradiction.
    not_in_summary=("shortfall after", "alike"),
    test=STRESS_TEST,
    slides=(2, 1),
    sheet="Scenario",
    variants=_saved,
)
QUESTIONS = [SCENARIO, STRESS_TEST]
