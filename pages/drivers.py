"""What if rates jump, or the VIX doubles?"""

from functools import partial

import streamlit as st

from fmqr_core.backtest.drivers import backtest_drivers
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.drivers.backtest import driver_backtest_section
from fmqr_core.questions.drivers.combinations import combinations_section
from fmqr_core.risk.combinations import STOPS, combination_path
from fmqr_core.risk.drivers import usual_driver_shock
from fmqr_core.ui import choices, parts, scenario, state
from fmqr_core.ui.asking import call
from fmqr_core.ui.slider import slider
from fmqr_core.views import formats
from fmqr_core.views.section import Section


def scenario_view(panel: Panel) -> None:
    """The one scenario, which here begins as a shock to a driver."""
    call(usual_driver_shock, panel)  # data without drivers get the reason, and no controls
    scenario.scenario_view(panel, partial(call, usual_driver_shock))


def combinations_view(panel: Panel) -> None:
    """The live slider. Where it is let go, the scenario's λ stands too."""
    path = call(combination_path, panel)
    slider(
        "Penalty λ",
        {stop: formats.multiple(stop) for stop in STOPS},
        scenario.multiple(),
        lambda stop: st.query_params.update({scenario.PENALTY: str(stop)}),
        key="driver-penalty",
        ends=("More combinations", "Fewer combinations"),
        help="To the left, each firm follows the drivers in more ways of its own.",
        section_at=partial(combinations_section, panel, path),
        depends_on=panel.full_digest,
    )
    parts.show(Section("", tables=combinations_section(panel, path, scenario.multiple()).tables))


def backtest_view(panel: Panel) -> None:
    """The record over the scenario's horizon."""
    sentence = st.container()
    scenario.horizon_choice(panel)
    record = call(backtest_drivers, panel, horizon=state.settings().over)
    parts.show(driver_backtest_section(panel, record), sentence)


choices.show_open(
    {"Scenario": scenario_view, "Which drivers matter": combinations_view, "Record": backtest_view}
)
