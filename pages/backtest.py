"""Whether the forecasts, the ranking and the stress test held on days that they never saw."""

import streamlit as st

from fmqr_core.backtest.forecasts import Backtest, compare_forecasts
from fmqr_core.backtest.walk import FORECASTERS
from fmqr_core.factors.models import MODELS
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.backtest.findings import backtest_section
from fmqr_core.questions.changes.question import alert_test
from fmqr_core.questions.contagion.question import STRESS_TEST
from fmqr_core.questions.ranking.question import NEXT_DAY_TEST, RANKING_TEST
from fmqr_core.risk.model import FEWEST_ROWS
from fmqr_core.risk.windows import Schedule
from fmqr_core.tails import level_of
from fmqr_core.ui import choices, parts, state
from fmqr_core.ui.asking import ask, call
from fmqr_core.ui.ranked import horizon_choice
from fmqr_core.ui.tail import tail_choice


def training_choice(panel: Panel) -> tuple[int, int, bool]:
    """The rows before the first forecast, those between fits, and whether the window expands."""
    usual, rows = Schedule.quick(*panel.returns.shape), len(panel.returns)
    periods = f"{panel.period}s"
    with st.popover("Training", icon=":material/tune:"), st.form("schedule", border=False):
        start = st.number_input(
            f"Training {periods}",
            FEWEST_ROWS,
            rows - 1,
            usual.start,
            help=f"The first forecast follows this many {periods}.",
        )
        step = st.number_input(f"{periods.capitalize()} between fits", 1, rows, usual.step)
        expanding = st.toggle(
            "Expanding window", help=f"Train on all earlier {periods}, and not only the latest."
        )
        st.form_submit_button("Apply")
    return start, step, expanding


def forecaster_choice(request: tuple) -> tuple[str, ...]:
    """The quick forecasters, and the slow ones once they are asked for in this very `request`."""
    slow = [one.title for one in FORECASTERS.values() if one.slow]
    asked = st.toggle(
        "Add the slow models",
        key=f"slow-{request}",
        persist_state="session",
        help=f"{' and '.join(slow)}. GARCH is the strongest baseline on most panels. On hundreds "
        "of firms this takes a minute or more.",
    )
    return tuple(name for name, one in FORECASTERS.items() if asked or not one.slow)


def shown_choice(result: Backtest) -> str:
    """The forecaster whose details are shown."""
    return st.selectbox(
        "Model shown",
        sorted(result.scores, key=lambda name: (name != "forecast", name not in MODELS, name)),
        format_func=lambda name: f"Details: {result.scores[name].title}",
        key="backtest_model",
        label_visibility="collapsed",
        width=300,
    )


def forecasts(panel: Panel) -> None:
    """Every model's value at risk and shortfall, against the baselines'."""
    sentence = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        tau = level_of(tail_choice(), state.settings().tail_share)
        shown = st.container(width="content")
        start, step, expanding = training = training_choice(panel)
        names = forecaster_choice((panel.digest, tau, training))
    schedule = {"start": start, "window": None if expanding else start, "step": step}
    result = call(compare_forecasts, panel, tau, names, **schedule, expanding=expanding)
    with shown:
        section = backtest_section(panel, result, shown_choice(result))
    parts.show(section, sentence)


def ranking(panel: Panel) -> None:
    """Did the ranking foretell who would lose most?"""
    test = NEXT_DAY_TEST if horizon_choice(panel) == "day" else RANKING_TEST
    parts.show(ask(test.section))


def stress(panel: Panel) -> None:
    """Did the stressed tails hold on past shock days?"""
    parts.show(ask(STRESS_TEST.section))
    parts.note("These are the tails that Scenarios shows, whatever the sidebar's probability.")


def alerts(panel: Panel) -> None:
    """How often would Overview have raised an alert, and what followed?"""
    parts.show(ask(alert_test))


VIEWS = {"Forecasts": forecasts, "Ranking": ranking, "Stress": stress, "Alerts": alerts}

choices.show_open(VIEWS)
