"""What could each firm, and the portfolio, lose next?"""

from dataclasses import replace

import pandas as pd

from fmqr_core.backtest.portfolio import (
    PortfolioRisk,
    PortfolioTest,
    backtest_portfolio,
    portfolio_risk,
)
from fmqr_core.panel.wording import counted
from fmqr_core.questions.backtest.subset import whole
from fmqr_core.questions.forecast.outlook import firms_section, portfolio_section
from fmqr_core.questions.forecast.record import record_section
from fmqr_core.questions.registry import Question
from fmqr_core.questions.request import Request
from fmqr_core.risk.outlook import Outlook
from fmqr_core.tails import Tail
from fmqr_core.units import ordinary
from fmqr_core.views import formats, methods
from fmqr_core.views.section import Section, Table

_LEVEL = 0.01  # a report gives the 99% value at risk, as supervisors ask


def outlook(request: Request, tail: Tail = "lower") -> Outlook:
    """The forecast after the last date."""
    return request.call(Outlook.of, request.panel, tail)


def _bounds(request: Request, lower: Outlook) -> Section:
    """Every firm's next loss and gain, at the factor analysis's tail probability."""
    share, panel, upper = request.settings.tail_share, request.panel, outlook(request, "upper")
    columns = {
        "Value at risk (% loss)": -ordinary(lower.tails(share)["quantile"]),
        "Upper bound (% gain)": ordinary(upper.tails(share)["quantile"]),
    }
    rows = pd.DataFrame(columns).dropna().sort_values([*columns], ascending=False)
    return Section(
        f"The loss and the gain that are passed with a {formats.level(share)} chance in the "
        f"{panel.period} after {formats.day(panel.returns.index[-1])}.",
        [*lower.cautions, *upper.cautions],
        tables=[Table(rows.rename_axis("Firm"), "Value at risk", firms=True)],
    )


def _portfolio(request: Request, risk: PortfolioRisk) -> Section:
    section, held = portfolio_section(request.panel, outlook(request), risk), risk.portfolio
    lead = f"{held.name}, in {counted(len(held.weights), 'firm')}. {section.lead}"
    return replace(section, lead=lead, notes=[*request.notes, *section.notes])


def _test(request: Request) -> PortfolioTest:
    panel = whole(request, "the portfolio's value at risk")
    return request.call(backtest_portfolio, panel, request.portfolio(), _LEVEL)


def _record(request: Request, test: PortfolioTest) -> Section:
    section = record_section(request.panel, test)
    return replace(section, charts=section.charts[:1])


BOUNDS = Question(
    "bounds",
    "Value at risk",
    methods.FORECAST,
    outlook,
    _bounds,
    ("tau",),
    order=200,
    chosen=lambda request: request.tables_only,
)
FIRMS = Question(
    "firms",
    "Each firm's value at risk",
    methods.FORECAST,
    outlook,
    lambda request, found: firms_section(request.panel, found, _LEVEL),
    order=210,
    sheet="Forecasts",
)
PORTFOLIO_TEST = Question(
    "portfolio_test",
    "Test of the portfolio's value at risk",
    methods.BACKTEST,
    _test,
    _record,
    ("portfolio",),
    order=930,
    sheet="Portfolio test",
)
PORTFOLIO = Question(
    "portfolio",
    "The portfolio",
    methods.FORECAST,
    lambda request: portfolio_risk(outlook(request), request.portfolio(), _LEVEL),
    _portfolio,
    ("portfolio",),
    about="Each firm's tail is forecast from its own volatility and from the state of all firms. "
    "The firms' values at risk do not add up to that of a portfolio.",
    order=220,
    chosen=lambda request: request.settings.portfolio or request.holdings,
    unchosen="An example portfolio",
    summary=2,
    test=PORTFOLIO_TEST,
    slides=(1, 1),
    sheet="Portfolio",
)
QUESTIONS = [BOUNDS, FIRMS, PORTFOLIO, PORTFOLIO_TEST]
