"""What could each firm, and the portfolio, lose next?"""

from dataclasses import replace
from typing import Any

import pandas as pd

from fmqr_core.backtest.portfolio import (
    PortfolioRisk,
    PortfolioTest,
    backtest_portfolio,
    portfolio_risk,
)
from fmqr_core.panel.wording import counted
from fmqr_core.questions.backtest.subset import whole
from fmqr_core.questions.forecast import what_if
from fmqr_core.questions.forecast.outlook import firms_section, portfolio_section
from fmqr_core.questions.forecast.record import record_section
from fmqr_core.questions.registry import Question
from fmqr_core.questions.request import Request
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.reverse import Reverse, reverse
from fmqr_core.risk.trades import compared, suggested, traded, typed_trades
from fmqr_core.tails import Tail
from fmqr_core.units import as_log_return, logged, ordinary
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
    return replace(section, lead=lead)


def _test(request: Request) -> PortfolioTest:
    panel = whole(request, "the portfolio's value at risk")
    return request.call(backtest_portfolio, panel, request.portfolio(), _LEVEL)


def _record(request: Request, test: PortfolioTest) -> Section:
    section = record_section(request.panel, test)
    return replace(section, charts=section.charts[:1])


def reverse_day(request: Request) -> Reverse:
    """For the chosen loss, or else for the next row's expected shortfall, in round figures."""
    portfolio, lower = request.portfolio(), outlook(request)
    if (percent := request.settings.loss) is None:
        percent = float(f"{-lower.percent(_LEVEL, portfolio.table)['shortfall'].iloc[0]:.1g}")
        percent = min(percent, 50)
    return reverse(lower, portfolio, -logged(-percent))


def best(request: Request, tau: float = _LEVEL) -> pd.DataFrame:
    """The sales and hedges that cut the shortfall most for their size."""
    return suggested(outlook(request), request.portfolio(), tau)


def tried(request: Request, tau: float = _LEVEL) -> tuple[pd.Series, pd.DataFrame]:
    """The chosen trades, and the losses before and after them."""
    portfolio = request.portfolio()
    trades = typed_trades(request.panel, portfolio, request.settings.trades)
    after = traded(request.panel, portfolio, trades)
    return trades, compared(outlook(request), portfolio, after, tau)


def what_ifs(
    request: Request, tau: float = _LEVEL, hedges: bool = False
) -> tuple[list[Section], dict[str, Any]]:
    """For a command: the sections and the JSON of the loss and the trades that it was given."""
    panel, settings = request.panel, request.settings
    sections, figures = [], dict[str, Any]()
    if settings.loss is not None:
        day = reverse_day(request)
        sections.append(what_if.reverse_section(panel, day))
        moves = {"firms": day.firms.to_dict(), "drivers": day.drivers.to_dict()}
        figures["reverse"] = {"loss": day.loss, "chance": day.chance, **moves}
    if settings.trades:
        trades, losses = tried(request, tau)
        sections.append(what_if.trades_section(panel, request.portfolio(), trades, losses))
        figures["trades"] = {
            "weights": trades.to_dict(),
            **losses.mul(-1).pipe(as_log_return).to_dict("index"),
        }
    if hedges:
        found = best(request, tau)
        sections.append(what_if.best_section(panel, request.portfolio(), found, tau))
        figures["best_trades"] = what_if.shortlist(found).to_dict("index")
    return sections, figures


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
REVERSE = Question(
    "reverse",
    "What it would take to lose so much",
    methods.FORECAST,
    reverse_day,
    lambda request, day: what_if.reverse_section(request.panel, day),
    ("portfolio", "loss"),
    order=230,
    chosen=lambda request: request.settings.loss,
    summary=0,
    sheet="Reverse stress",
)
TRADES = Question(
    "trades",
    "The trades that were tried",
    methods.FORECAST,
    tried,
    lambda request, found: what_if.trades_section(request.panel, request.portfolio(), *found),
    ("portfolio", "trades"),
    order=240,
    chosen=lambda request: request.settings.trades,
    summary=0,
    sheet="Trades",
)
HEDGES = Question(
    "hedges",
    "What would help",
    methods.FORECAST,
    best,
    lambda request, found: what_if.best_section(request.panel, request.portfolio(), found, _LEVEL),
    ("portfolio",),
    order=250,
    chosen=lambda request: request.holdings and request.settings.portfolio in (None, "own"),
    slides=(0, 1),
    sheet="Sales and hedges",
)
QUESTIONS = [BOUNDS, FIRMS, PORTFOLIO, REVERSE, TRADES, HEDGES, PORTFOLIO_TEST]
