"""What would a past crisis do to the portfolio that I hold now?"""

from typing import Any, NamedTuple

import pandas as pd

from fmqr_core.panel.crises import Crisis
from fmqr_core.panel.panel import ROWS_A_YEAR
from fmqr_core.questions.crises.sections import replay_section
from fmqr_core.questions.registry import Question
from fmqr_core.questions.request import Request
from fmqr_core.risk.portfolio import Portfolio
from fmqr_core.risk.replay import Replay, period_named, replay, replay_crises


class Replayed(NamedTuple):
    """One `period` for the `portfolio`, and the table of all `crises`."""

    period: Crisis
    portfolio: Portfolio
    result: Replay
    crises: pd.DataFrame


def replayed(request: Request) -> Replayed:
    """The chosen period; or else the worst crisis, or the last year if the data hold no crisis."""
    panel, portfolio, chosen = request.panel, request.portfolio(), request.settings.past
    crises = request.call(replay_crises, panel, portfolio.weights)
    if chosen and chosen != "worst":
        period = period_named(panel, chosen)
    elif crises.empty:
        period = Crisis("", *panel.returns.index[-ROWS_A_YEAR[panel.period] :][[0, -1]])
    else:
        period = period_named(panel, str(crises["total"].idxmin()))
    result = request.call(replay, panel, period.start, period.end, portfolio.weights)
    return Replayed(period, portfolio, result, crises)


def figures(found: Replayed) -> dict[str, Any]:
    """For JSON, with dates as text and returns in log percent."""

    def plain(table: pd.DataFrame) -> pd.DataFrame:
        return table.astype(dict.fromkeys(table.select_dtypes("datetime"), str))

    result, held = found.result, found.portfolio
    summary = plain(result.summary()).iloc[0]
    firms = pd.DataFrame({"total": result.firms.iloc[-1], "estimated": result.estimated})
    return {
        "crisis": found.period.name or None,
        "portfolio": {"name": held.name, "value": held.value, "covered": held.covered, **summary},
        "path": result.path.iloc[:, 0].rename(lambda day: f"{day:%Y-%m-%d}").to_dict(),
        "firms": firms.to_dict("index"),
        "crises": plain(found.crises).to_dict("index"),
    }


CRISES = Question(
    "crises",
    "Past crises",
    "today's portfolio, bought and held through the returns of a past period",
    replayed,
    lambda request, found: replay_section(request.panel, *found),
    ("past", "portfolio"),
    about="Today's holdings are bought at the start of a past period and held. A firm that was not "
    "listed then is estimated from those that were.",
    order=320,
    chosen=lambda request: request.settings.past,
    summary=3,
    slides=(1, 1),
    page="Scenarios",
)
QUESTIONS = [CRISES]
