"""Value at risk and expected shortfall of every firm, and of one portfolio."""

from collections.abc import Hashable, Sequence

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.backtest.portfolio import HORIZONS, PortfolioRisk
from fmqr_core.panel import quality
from fmqr_core.panel.holdings import part
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.portfolio import NOMINAL, Portfolio
from fmqr_core.units import ordinary
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table

TITLES = {"quantile": "Value at risk", "shortfall": "Expected shortfall"}

_BARS = 12
_SHORT_HISTORY = 60


def ahead(rows: int, period: str) -> str:
    """ "next day", "10 days"."""
    return f"next {period}" if rows == 1 else counted(rows, period)


def firms_section(panel: Panel, outlook: Outlook, tau: float = 0.01) -> Section:
    """Every trading firm's lower tail at `tau`, largest first."""
    period = panel.period
    columns: dict[str, pd.Series] = {}
    for rows in HORIZONS:
        losses = -ordinary(outlook.tails(tau, horizon=rows))
        columns |= {f"{TITLES[key]}, {ahead(rows, period)} (%)": losses[key] for key in TITLES}
    risk, shortfall, *_ = columns
    table = pd.DataFrame(columns).dropna().sort_values(risk, ascending=False).rename_axis("Firm")
    if table.empty:
        return Section("No firm still trades on the last date, so none has a value at risk.")
    first, top = table.index[0], table.head(_BARS).rename(index=panel.label)
    lead = (
        f"{panel.label(first)} has the largest value at risk for the trading {period} after "
        f"{_today(panel)}: {_chance(tau)} of losing more than "
        f"{formats.percent(table[risk][first])}."
    )
    if len(table) > 2:
        lead += f" The median firm's is {formats.percent(table[risk].median())}."
    bars = [
        style.firm_bars(top[heading], colour, f"{name}: %{{x:.1f}}%", name=name)
        for heading, name, colour in (
            (shortfall, TITLES["shortfall"], style.faded(style.LOWER, 0.35)),
            (risk, TITLES["quantile"], style.LOWER),
        )
    ]
    figure = bar_chart(bars, top.index, f"Loss in the next {period} (%)", "overlay")
    gone = [panel.label(firm) for firm in panel.returns.columns.difference(table.index, sort=False)]
    return Section(
        lead,
        _cautions(panel, outlook, first, [first]),
        charts=[Chart(figure, "The largest tails", _meaning(tau), firms=True, wide=True)],
        tables=[Table(table, "Value at risk by firm", firms=True)],
        notes=[f"No longer trading, so left out: {listed(gone)}."] if gone else [],
    )


def portfolio_section(panel: Panel, outlook: Outlook, risk: PortfolioRisk) -> Section:
    """The portfolio's value at risk and shortfall, in percent and money, and who adds to them."""
    portfolio, period, losses = risk.portfolio, panel.period, risk.losses
    shares, whole = risk.shares[1].sort_values(ascending=False), money(portfolio, 100)

    worst, first = losses["quantile"][1], shares.index[0]
    lead = (
        f"In the trading {period} after {_today(panel)}, this portfolio has {_chance(risk.tau)} "
        f"of losing more than {fine(worst)}, or {money(portfolio, worst)} {of_whole(portfolio)}."
    )
    if len(shares) > 1:
        lead += f" {portfolio.label(panel, first)} adds most, with {shares[first]:.0%} of the risk."
    figures = [
        Headline(
            f"{title}, {ahead(rows, period)}",
            fine(losses[key][rows]),
            beside(portfolio, losses[key][rows]),
            _meaning(risk.tau),
        )
        for rows in HORIZONS
        for key, title in TITLES.items()
    ]
    cautions = [*portfolio.cautions, *_cautions(panel, outlook, first, list(shares.index))]
    if risk.ruinous:
        cautions.append(
            "With its shorts or borrowing, this portfolio could lose more than its whole value."
        )
    contributions = Table(
        _contributions(risk, period).loc[shares.index],
        "What each holding adds",
        "The parts add up to the portfolio's figures, in percent of its value and in money"
        + f" ({portfolio.unit})" * bool(portfolio.unit)
        + f", of {whole}. A hedge's part is negative. Alone is the position's own value at risk, "
        "in percent of its size.",
        firms=True,
    )
    method = (
        f"{portfolio.name}, in {counted(len(shares), 'firm')}, rebalanced each {period}. Each "
        "firm's tail comes from the forecast model, and they add up under their recent correlation."
    )
    chart = Chart(
        _risk_and_weight(panel, risk),
        "Where the risk comes from",
        "A holding whose share of the risk exceeds its weight is riskier than the rest, or moves "
        "more closely with them.",
        firms=True,
        wide=True,
    )
    return Section(lead, cautions, figures, [chart], [contributions], [*portfolio.notes, method])


def _contributions(risk: PortfolioRisk, period: str) -> pd.DataFrame:
    value, losses = risk.portfolio.value or NOMINAL, risk.losses
    columns = {
        "Side": risk.portfolio.weights.lt(0).map({True: "Short", False: "Long"}),
        "Weight (%)": 100 * risk.portfolio.weights,
        "Alone (%)": ordinary(risk.own["quantile"]).abs(),
        "Share of risk (%)": 100 * risk.shares[1],
    }
    for rows in HORIZONS:
        for key, title in TITLES.items():
            name = title if rows == 1 else f"{title}, {ahead(rows, period)}"
            columns[f"{name} (%)"] = risk.shares[rows] * losses[key][rows]
            columns[f"{name} (money)"] = columns[f"{name} (%)"] / 100 * value
    if (risk.portfolio.weights > 0).all():
        del columns["Side"]
    return pd.DataFrame(columns).rename_axis("Firm")


def _risk_and_weight(panel: Panel, risk: PortfolioRisk) -> go.Figure:
    shares = risk.shares[1]
    shown = shares[shares.abs().nlargest(_BARS).index].sort_values(ascending=False).index
    bars = [
        style.firm_bars(
            100 * values[shown].rename(index=panel.label), colour, f"{name}: %{{x:.1f}}%", name=name
        )
        for name, values, colour in (
            ("Share of the risk", shares, style.LOWER),
            ("Weight", risk.portfolio.weights, style.faded(style.NEUTRAL, 0.6)),
        )
    ]
    names = [risk.portfolio.label(panel, firm) for firm in shown]
    return bar_chart(bars, names, "Percent of the whole")


def bar_chart(
    bars: list[style.Spec], firms: Sequence[str], title: str, mode: str = "group"
) -> go.Figure:
    """Horizontal `bars`, one row for each of `firms`."""
    axes: style.Spec = {"xaxis": style.axis(title), "yaxis": style.firm_axis(firms)}
    return style.figure(bars, 130 + 24 * max(len(firms), 3), barmode=mode, **axes)


def _cautions(panel: Panel, outlook: Outlook, named: Hashable, counted_on: list) -> list[str]:
    counts = panel.returns[counted_on].count()
    young = [panel.label(firm) for firm in counts.index[counts < _SHORT_HISTORY]]
    short = (
        f"With under {_SHORT_HISTORY} {panel.period}s of returns, the figures of {listed(young)} "
        "are rough."
    )
    cautions = [*outlook.cautions, quality.caution(panel, [named]), short if young else ""]
    return [words for words in cautions if words]


def _meaning(tau: float) -> str:
    return (
        f"Value at risk is the loss that is exceeded {formats.level(tau)} of the time. Expected "
        "shortfall is the average loss when it is."
    )


def _chance(tau: float) -> str:
    return f"a {formats.level(tau)} chance"


def money(portfolio: Portfolio, percent: float) -> str:
    """That percent of the portfolio's value, with its currency."""
    return formats.money(percent / 100 * (portfolio.value or NOMINAL), portfolio.unit)


def beside(portfolio: Portfolio, percent: float) -> str:
    """Under a headline: the money, and the whole or else the share that it covers."""
    if portfolio.coverage:
        return f"{money(portfolio, percent)}, {part(portfolio.covered)} covered"
    return f"{money(portfolio, percent)} of {money(portfolio, 100)}"


def of_whole(portfolio: Portfolio) -> str:
    """ "of $2.5m", or "of every $1m" where the value is unknown."""
    return f"of {'' if portfolio.value else 'every '}{money(portfolio, 100)}"


def fine(percent: float) -> str:
    """A loss in percent, with two decimals where it is small."""
    return f"{percent:z.2f}%" if percent < 10 else formats.percent(percent)


def _today(panel: Panel) -> str:
    return formats.day(panel.returns.index[-1])
