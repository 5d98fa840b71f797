"""`fmqr forecast`: value at risk and expected shortfall, of every firm and of a portfolio."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from fmqr_core.backtest.portfolio import (
    HORIZONS,
    PortfolioRisk,
    PortfolioTest,
    backtest_portfolio,
    portfolio_risk,
)
from fmqr_core.cli import common
from fmqr_core.cli.project import given_project
from fmqr_core.cli.sources import source_flags
from fmqr_core.errors import InputError
from fmqr_core.factors.settings import PORTFOLIOS, Settings
from fmqr_core.panel.holdings import Holdings
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.forecast.outlook import firms_section, portfolio_section
from fmqr_core.questions.forecast.record import record_section
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.portfolio import Portfolio, weights_for
from fmqr_core.sources.holdings import read_holdings
from fmqr_core.views.section import Section

_PREFIXES = dict(zip(HORIZONS, ("", "ten_day_"), strict=True))


def portfolio_flags(
    holdings: Annotated[
        Path | None, typer.Option(help="A file of firms, with amounts or shares of the whole.")
    ] = None,
    portfolio: Annotated[
        str | None,
        typer.Option(help=f"One of: {', '.join(PORTFOLIOS)}. Without it, the holdings or equal."),
    ] = None,
) -> tuple[Path | None, str | None]:
    """The file of holdings, and the choice of portfolio."""
    if holdings and Settings(portfolio=portfolio).portfolio not in (None, "own"):
        raise InputError(
            f"--portfolio {portfolio} would ignore --holdings.", "Leave one of them out."
        )
    return holdings, portfolio


def given_holdings(panel: Panel, file: Path | None) -> tuple[Holdings | None, list[str]]:
    """Those of the file, or else of the project given as SOURCE, with notes on their reading."""
    if file is not None:
        return read_holdings(file, panel)
    return (project.holdings if (project := given_project()) else None), []


def chosen_portfolio(panel: Panel, file: Path | None, choice: str | None) -> Portfolio:
    """The portfolio that `portfolio_flags` ask for."""
    holdings, notes = given_holdings(panel, file)
    portfolio = weights_for(panel, Settings(portfolio=choice).portfolio, holdings)
    return replace(portfolio, notes=(*notes, *portfolio.notes))


@common.shared(held=portfolio_flags, filters=common.filter_flags, panel=source_flags)
def forecast(
    panel: Panel,
    held: tuple[Path | None, str | None],
    tau: Annotated[float, typer.Option(help="The chance of a loss beyond the figure.")] = 0.01,
    backtest: Annotated[
        bool, typer.Option("--backtest", help="Also test the portfolio's figures on its past.")
    ] = False,
    *,
    filters: dict[str, Any],
    as_json: common.JsonFlag = False,
) -> None:
    """Give the value at risk and expected shortfall of every firm, and of a portfolio."""
    if not 0 < tau < 0.5:
        raise InputError(f"--tau must lie between 0 and 0.5, such as 0.01 for 99%; got {tau:g}.")
    panel = common.chosen_part(panel, Settings(**filters))
    portfolio, outlook = chosen_portfolio(panel, *held), Outlook.of(panel)
    risk = portfolio_risk(outlook, portfolio, tau)
    with common.progress_bar() as progress:
        test = backtest_portfolio(panel, portfolio, tau, progress) if backtest else None
    sections = [firms_section(panel, outlook, tau), portfolio_section(panel, outlook, risk)]
    sections += [record_section(panel, test)] if test else []
    if as_json:
        firms = [outlook.tails(tau, horizon=h).add_prefix(word) for h, word in _PREFIXES.items()]
        common.print_json(
            {
                "as_of": f"{panel.returns.index[-1]:%Y-%m-%d}",
                "tau": tau,
                "firms": firms[0].join(firms[1]).to_dict("index"),
                "portfolio": _portfolio(risk) | ({"backtest": _record(test)} if test else {}),
                "simulated": panel.simulated,
                "notes": [*panel.notes, *portfolio.notes],
                "warnings": list(dict.fromkeys(c for one in sections for c in one.cautions)),
            }
        )
        return
    common.tell(f"Note: {note}" for note in panel.notes)
    for place, section in enumerate(sections):
        typer.echo("\n" * bool(place), nl=False)
        common.print_section(_narrow(section), panel)


def _narrow(section: Section) -> Section:
    """Without the ten-day columns, for which a terminal has no room."""
    short = f"^(?!.*, {HORIZONS[-1]} )"
    tables = [replace(one, rows=one.rows.filter(regex=short)) for one in section.tables]
    return replace(section, tables=tables)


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
    return found | {"unit": portfolio.unit, "holdings": holdings.to_dict("index")}


def _record(test: PortfolioTest) -> dict[str, Any]:
    return {
        f"{_PREFIXES[rows]}{name}": score.firms.iloc[0].to_dict() | result.table.loc[name].to_dict()
        for rows, result in test.results.items()
        for name, score in result.scores.items()
    }
