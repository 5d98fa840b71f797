"""The Back-test page's choices, its headline figures, and its results through the cache."""

import streamlit as st

from fmqr_core.factors.models import MODELS
from fmqr_core.factors.settings import Settings
from fmqr_core.forecast.backtest import Backtest, backtest
from fmqr_core.forecast.walk import FORECASTERS, Forecasts, walk
from fmqr_core.forecast.windows import FEWEST_ROWS, Schedule
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Progress, part
from fmqr_core.ui.parts import Headline
from fmqr_core.ui.work import cached, computed
from fmqr_core.views import formats
from fmqr_core.views.backtest.findings import loss_change, quick_schedule, tuned


def schedule_choice(panel: Panel) -> Schedule:
    """The training window and the time between fits, folded away."""
    usual, rows, periods = quick_schedule(panel), len(panel.returns), f"{panel.period}s"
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
    return Schedule(start, None if expanding else start, step)


def forecaster_choice(panel: Panel, settings: Settings, schedule: Schedule) -> list[str]:
    """The quick forecasters, and the slow ones once they are asked for on these data."""
    slow = [name for name, one in FORECASTERS.items() if one.slow and name != settings.model]
    # Other data, or another schedule or level, make another request.
    asked = st.toggle(
        "Add the slow models",
        key=f"slow-{panel.digest}-{schedule}-{settings.tail_share}",
        persist_state="session",
        help=f"{' and '.join(FORECASTERS[name].title for name in slow)}. On hundreds of firms "
        "this takes a minute or more.",
    )
    return [name for name in FORECASTERS if asked or name not in slow]


def shown_choice(result: Backtest) -> str:
    """The forecaster whose details are shown."""
    names = sorted(result.scores, key=lambda name: (name != "forecast", name not in MODELS, name))
    return st.selectbox(
        "Model shown",
        names,
        format_func=lambda name: f"Details: {result.scores[name].title}",
        key="backtest_model",
        label_visibility="collapsed",
        width=300,
    )


def headlines(result: Backtest, name: str, period: str) -> list[Headline]:
    """That forecaster's breaches, loss, passing firms and, where it applies, Basel light."""
    score = result.scores[name]
    figures = [
        Headline(
            "Breached",
            formats.share(score.breach_rate),
            f"of {period}s (target {formats.level(result.level)})",
            f"How often a return lay beyond the forecast. Model: {score.title}.",
        ),
        Headline(
            "Loss against the best baseline",
            loss_change(result, name),
            result.scores[result.benchmark].title,
            "The check loss punishes both breaches and needless width. Below zero is better.",
        ),
        Headline(
            "Firms on target",
            f"{score.passing('kupiec'):.0%}",
            "about 95% for a perfect model",
            "Firms whose number of breaches is as near the target as chance allows (Kupiec).",
        ),
    ]
    if zones := score.zones:
        figures.append(
            Headline(
                "Firms in Basel's green zone",
                f"{zones['green']} of {sum(zones.values())}",
                f"{zones['yellow']} yellow, {zones['red']} red",
                "Firms with at most 4 breaches in their last 250 days. From 10 on, a firm is red.",
            )
        )
    return figures


def result(
    panel: Panel, settings: Settings, names: list[str], tau: float, schedule: Schedule
) -> Backtest:
    """The back-test of `names` at level `tau`. Each forecaster's walk is kept on its own."""

    def work(progress: Progress) -> Backtest:
        walks = [
            _walk(panel, settings, name, tau, schedule, part(progress, index, len(names)))
            for index, name in enumerate(names)
        ]
        return backtest(panel.returns, walks)

    tunings = tuple(_tuning(name, settings) for name in names)
    return computed(("backtest", panel.digest, tunings, tau, schedule), work)


def _walk(
    panel: Panel, settings: Settings, name: str, tau: float, schedule: Schedule, progress: Progress
) -> Forecasts:
    # A baseline's fit serves both tails.
    taus = (tau,) if name in MODELS else (settings.tail_share, 1 - settings.tail_share)
    walks = cached(
        ("walk", panel.digest, _tuning(name, settings), taus, schedule),
        lambda: walk(panel.returns, tuned(name, settings), taus, schedule, progress=progress),
    )
    return walks[taus.index(tau)]


def _tuning(name: str, settings: Settings) -> tuple[object, ...]:
    """All that `tuned` depends on."""
    if name not in MODELS:
        return (name,)
    own = settings if name == settings.model else Settings(model=name)
    return name, own.lam_multiple, own.has_intercept, own.eta, own.constant, own.seed
