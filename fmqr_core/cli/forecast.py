"""`fmqr forecast`: value at risk and expected shortfall, of every firm and of a portfolio."""

from dataclasses import replace
from typing import Annotated, Any

import typer

from fmqr_core.backtest.portfolio import (
    HORIZONS,
    PortfolioRisk,
    PortfolioTest,
    backtest_portfolio,
    portfolio_risk,
)
from fmqr_core.cli.command import Output, command
from fmqr_core.errors import InputError
from fmqr_core.questions.forecast.outlook import firms_section, portfolio_section
from fmqr_core.questions.forecast.question import what_ifs
from fmqr_core.questions.forecast.record import record_section
from fmqr_core.questions.request import Request
from fmqr_core.risk.outlook import Outlook
from fmqr_core.views.section import Section

_MOST_COLUMNS = 7
_PREFIXES = dict(zip(HORIZONS, ("", "ten_day_"), strict=True))


@command("portfolio", "loss", "trades")
def forecast(
    request: Request,
    tau: Annotated[float, typer.Option(help="The chance of a loss beyond the figure.")] = 0.01,
    backtest: Annotated[
        bool, typer.Option("--backtest", help="Also test the portfolio's figures on its past.")
    ] = False,
    hedges: Annotated[
        bool, typer.Option("--hedges", help="Also name the sales and hedges that help most.")
    ] = False,
) -> Output:
    """Give the value at risk and expected shortfall of every firm, and of a portfolio."""
    if not 0 < tau < 0.5:
        raise InputError(f"--tau must lie between 0 and 0.5, such as 0.01 for 99%; got {tau:g}.")
    panel, portfolio, outlook = request.panel, request.portfolio(), Outlook.of(request.panel)
    risk = portfolio_risk(outlook, portfolio, tau)
    sections = [firms_section(panel, outlook, tau), portfolio_section(panel, outlook, risk)]
    firms = [outlook.tails(tau, horizon=h).add_prefix(word) for h, word in _PREFIXES.items()]
    held = _portfolio(risk)
    if backtest:
        test = request.call(backtest_portfolio, panel, portfolio, tau)
        sections.append(record_section(panel, test))
        held["backtest"] = _record(test)
    figures = {"tau": tau, "firms": firms[0].join(firms[1]).to_dict("index"), "portfolio": held}
    more, answers = what_ifs(request, tau, hedges)
    return Output([*map(_narrow, sections), *more], figures | answers, notes=portfolio.notes)


def _narrow(section: Section) -> Section:
    """A terminal has no room for the ten-day columns of the holdings, which come last."""
    return replace(section, tables=[one.narrowed(_MOST_COLUMNS) for one in section.tables])


def _portfolio(risk: PortfolioRisk) -> dict[str, Any]:
    portfolio = risk.portfolio
    found: dict[str, Any] = {"name": portfolio.name, "value": portfolio.value}
    holdings = portfolio.weights.to_frame("weight")
    for rows, word in _PREFIXES.items():
        holdings[f"{word}share"] = risk.shares[rows]
        for key, tail in risk.tails.loc[rows].items():
            lost = portfolio.value and portfolio.value * risk.losses[key][rows] / 100
            found |= {f"{word}{key}": tail, f"{word}{key}_money": lost}
            holdings[f"{word}{key}"] = risk.shares[rows] * tail
    left_out = [
        {"name": one.text, "size": one.size, "taken_for": one.taken_for}
        for one in portfolio.left_out
    ]
    found |= {"covered": portfolio.covered, "left_out": left_out}
    return found | {"unit": portfolio.unit, "holdings": holdings.to_dict("index")}


def _record(test: PortfolioTest) -> dict[str, Any]:
    return {
        f"{_PREFIXES[rows]}{name}": score.firms.iloc[0].to_dict() | result.table.loc[name].to_dict()
        for rows, result in test.results.items()
        for name, score in result.scores.items()
    }
