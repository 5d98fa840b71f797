"""What has changed, and do the limits hold?"""

from contextlib import suppress

from fmqr_core.backtest.alerts import backtest_alerts
from fmqr_core.errors import InputError
from fmqr_core.factors.named import common_factors
from fmqr_core.questions.changes import sections
from fmqr_core.questions.changes.lines import Line, lines
from fmqr_core.questions.registry import Question
from fmqr_core.questions.request import Request
from fmqr_core.views import methods
from fmqr_core.views.section import Section
from fmqr_core.watch.alerts import LEVEL
from fmqr_core.watch.changes import Changes, changes
from fmqr_core.watch.limits import Limit, Reading, check_limits


def alerts(request: Request, limits: list[Reading] | None = None) -> tuple[Changes, list[Line]]:
    """A portfolio is watched only if the user has chosen one."""
    panel, settings, factors = request.panel, request.settings, []
    held = request.portfolio() if request.holdings or settings.portfolio else None
    with suppress(InputError):  # too short a history has no factors, but its firms can fall
        factors = request.call(common_factors, panel, LEVEL)
    found = request.call(changes, panel, settings.since, held)
    return found, lines(found, factors, limits or ())


def readings(request: Request) -> list[Reading]:
    """Of the user's limits."""
    limits = [Limit.of(text) for text in request.settings.limits]
    held = request.portfolio() if any(not limit.name for limit in limits) else None
    return request.call(check_limits, request.panel, limits, held) if limits else []


def _limits(request: Request, found: list[Reading]) -> Section:
    if all(one.firm is not None for one in found):
        return sections.limits_section(request.panel, found)
    held = request.portfolio()
    section = sections.limits_section(request.panel, found, held.coverage)
    lead = f"{section.lead} The portfolio: {held.name.lower()}."
    return Section(lead, [*section.cautions, *held.cautions], section.headlines)


CHANGES = Question(
    "changes",
    "What has changed",
    methods.FORECAST,
    alerts,
    lambda _, found: sections.changes_section(found[0], found[1], in_lead=2),
    ("since", "portfolio"),
    order=20,
    summary=0,
    detail=False,
    sheet="Alerts",
)
LIMITS = Question(
    "limits",
    "Limits",
    methods.FORECAST,
    readings,
    _limits,
    ("limits", "portfolio"),
    order=25,
    chosen=lambda request: request.settings.limits,
    summary=3,
    detail=False,
    sheet=None,
)
QUESTIONS = [CHANGES, LIMITS]


def alert_test(request: Request) -> Section:
    """The back-test of the alerts. It is evidence for the dashboard, and no part of a report."""
    return sections.alert_test_section(request.panel, request.call(backtest_alerts, request.panel))
