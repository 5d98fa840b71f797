"""What would have to happen for the portfolio to lose so much, and which trades would help."""

from collections.abc import Hashable

import pandas as pd

from fmqr_core.panel.panel import ROWS_A_YEAR, Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.forecast.outlook import TITLES, bar_chart, beside, fine, money, of_whole
from fmqr_core.risk.portfolio import NOMINAL, Portfolio
from fmqr_core.risk.reverse import RAREST, Reverse
from fmqr_core.units import ordinary, ordinary_loss
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table

BEST = 3
_BARS = 12
_LINKED = 0.2  # under this, a year's correlation cannot be told from chance


def reverse_section(panel: Panel, found: Reverse) -> Section:
    """The typical day behind a loss, in firms and drivers, and how rare it is."""
    portfolio, period, lost = found.portfolio, panel.period, ordinary_loss(found.loss)
    moves = ordinary(found.firms)
    costs = (-portfolio.weights * moves).dropna().sort_values(ascending=False)
    units = pd.Series(panel.driver_units, dtype="str")[found.drivers.index]
    drivers = found.drivers.where(units == "bp", ordinary(found.drivers))
    strongest = found.links.abs().sort_values(ascending=False)
    said = [(portfolio.label(panel, firm), moves[firm], "%") for firm in costs.index[:3]]
    said += [(one, drivers[one], units[one]) for one in strongest.index[strongest > _LINKED][:2]]
    rare = _rarity(found.chance, period)
    lead = (
        f"On a typical {period} on which this portfolio loses {fine(lost)}, or "
        f"{money(portfolio, lost)} {of_whole(portfolio)}, {_and([_moved(*one) for one in said])}. "
        f"At today's volatility, such a {period} comes {rare}."
    )
    worse, dated = found.past[found.past <= -found.loss], formats.day
    past = (
        f"the last on {dated(worse.index[-1])}"
        if len(worse)
        else f"the worst cost {fine(-ordinary(found.past.min()))}"
    )
    chance = (
        f"under {formats.level(RAREST)}" if found.chance <= RAREST else formats.share(found.chance)
    )
    figures = [
        Headline("The loss", money(portfolio, lost), portfolio.coverage or of_whole(portfolio)),
        Headline(f"Chance, next {period}", chance, rare, "Of this loss or worse, by the forecast."),
        Headline(
            f"Such {period}s since {found.past.index[0]:%Y}",
            f"{len(worse):,}",
            past,
            f"How often today's weights would really have lost as much in one {period}.",
        ),
    ]
    shown = costs[costs.abs().nlargest(_BARS).index].sort_values(ascending=False).index
    bars = style.firm_bars(moves[shown].rename(index=panel.label), style.LOWER, "%{x:.1f}%")
    bars["marker"] = {"color": [style.LOWER if one < 0 else style.UPPER for one in moves[shown]]}
    names = [portfolio.label(panel, firm) for firm in shown]
    figure = bar_chart([bars], names, "Typical move (%)")
    caption = "The holdings that matter most, in the order of what they cost."
    rows = {"Typical move (%)": moves, "Weight (%)": 100 * portfolio.weights}
    rows[f"Loss ({portfolio.unit or 'money'})"] = costs / 100 * (portfolio.value or NOMINAL)
    order = [*costs.index, *moves.drop(costs.index).sort_values().index]
    tables = [
        Table(
            pd.DataFrame(rows).loc[order].rename_axis("Firm"),
            f"Every firm on such a {period}",
            firms=True,
        )
    ]
    if len(drivers):
        columns = {"Typical move": drivers, "Unit": units, "Correlation": found.links}
        link = f"With the portfolio, lately. Between −{_LINKED} and {_LINKED} it may be chance."
        by_driver = pd.DataFrame(columns).loc[strongest.index].rename_axis("Driver")
        tables.append(Table(by_driver, f"The drivers on such a {period}", f"Correlation: {link}"))
    method = (
        f"Each move is the mean over all the ways to that loss, under the latest volatilities and "
        f"correlations. A real {period} would scatter widely about it."
    )
    chart = Chart(figure, f"Such a {period}, firm by firm", caption, firms=True, wide=True)
    return Section(lead, portfolio.cautions, figures, [chart], tables, [method])


def best_section(panel: Panel, portfolio: Portfolio, best: pd.DataFrame, tau: float) -> Section:
    """The three best of `suggested`, and the best sale where those are all hedges."""
    if best.empty:
        return Section(
            "No single sale or hedge cuts this portfolio's shortfall.", portfolio.cautions
        )
    best = shortlist(best)
    words = [trade_words(panel, portfolio, firm, size) for firm, size in best["trade"].items()]
    lead = (
        f"With {money(portfolio, 100)} in this portfolio, the trade that cuts the expected "
        f"shortfall most for its size is to {words[0]}: it takes "
        f"{money(portfolio, best['cut'].iloc[0])} off."
    )
    lead += f" Next best: {_and(words[1:BEST], 'or')}." * (len(words) > 1)
    columns = {
        "Size (% of the value)": 100 * best["trade"].abs(),
        f"Shortfall cut ({portfolio.unit or 'money'})": best["cut"]
        / 100
        * (portfolio.value or NOMINAL),
        "Cut for every 100 traded": best["cut"] / best["trade"].abs(),
    }
    rows = pd.DataFrame(columns).set_axis([one[0].upper() + one[1:] for one in words])
    caption = (
        f"Each alone and against cash, on the next {panel.period}'s {formats.level(1 - tau)} "
        "shortfall. The costs of trading and of borrowing shares are not counted."
    )
    table = Table(rows.rename_axis("Trade"), "The best sales and hedges", caption)
    return Section(lead, portfolio.cautions, tables=[table])


def shortlist(best: pd.DataFrame) -> pd.DataFrame:
    """Not everyone may sell short, so a sale is always among them."""
    return best[
        (best.reset_index().index < BEST) | (best["closes"] & (best["closes"].cumsum() == 1))
    ]


def trades_section(
    panel: Panel, portfolio: Portfolio, trades: pd.Series, losses: pd.DataFrame
) -> Section:
    """The `losses` of `compared`, before and after `trades`."""
    words = _and([trade_words(panel, portfolio, firm, size) for firm, size in trades.items()])
    before, after = losses["shortfall"]
    lead = (
        f"If you {words}, the next {panel.period}'s expected shortfall "
        f"{'falls' if after < before else 'rises'} from {money(portfolio, before)} to "
        f"{money(portfolio, after)}, or by {abs(after / before - 1):.1%}."
    )
    figures = [
        Headline(
            f"{title}, {when}",
            fine(losses[key][when]),
            beside(portfolio, losses[key][when]),
        )
        for key, title in TITLES.items()
        for when in losses.index
    ]
    rows = losses.rename(columns=TITLES, index=str.capitalize).add_suffix(" (%)")
    table = Table(
        rows.rename_axis("Portfolio"), "Before and after the trades", key="before and after"
    )
    return Section(lead, portfolio.cautions, figures, tables=[table])


def trade_words(panel: Panel, portfolio: Portfolio, firm: Hashable, size: float) -> str:
    """ "sell $50,000 of Citigroup"."""
    held, amount = portfolio.weights.get(firm, 0.0), money(portfolio, 100 * abs(size))
    verb = ("sell" if held > 0 else "short") if size < 0 else "buy back" if held < 0 else "buy"
    whole = "all " * bool(abs(size + held) < 1e-9)
    beyond = ", going short" * bool(held > 0 and size + held < -1e-9)
    return f"{verb} {whole}{amount} of {panel.label(firm)}{beyond}"


def _moved(name: str, move: float, unit: str) -> str:
    size = f"{abs(move):.0f} bp" if unit == "bp" else formats.percent(abs(move))
    return f"{name} {'falls' if move < 0 else 'rises'} {size}"


def _rarity(chance: float, period: str) -> str:
    years = 1 / chance / ROWS_A_YEAR[period]
    span = counted(round(years), "year") if years >= 1.5 else counted(round(1 / chance), period)
    return f"{'less than' if chance <= RAREST else 'about'} once in {span}"


def _and(words: list[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [listed(words[:-1]), *words[-1:]]))
