"""A scenario's answer: the loss in percent, in money and for a portfolio, and the days after.

A replay leads with what happened, and calls every figure of the model's a prediction.
"""

from collections.abc import Callable

import pandas as pd

from fmqr_core.measures.standard import CAPITAL_RATIO, owes_only_debt
from fmqr_core.panel import quality
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.contagion import scenario_charts as charts
from fmqr_core.questions.contagion import wording
from fmqr_core.risk.losses import Aftermath, firm_losses
from fmqr_core.risk.portfolio import Portfolio
from fmqr_core.risk.scenario import ALIKE, Scenario
from fmqr_core.tails import OUTWARD, beyond, tail_of
from fmqr_core.units import ordinary
from fmqr_core.views import formats
from fmqr_core.views.section import Headline, Section, Table


def scenario_section(
    scenario: Scenario,
    portfolio: Portfolio | None = None,
    aftermath: Aftermath | None = None,
    capital_ratio: float = CAPITAL_RATIO,
) -> Section:
    """The whole answer. The portfolio and the days after are left out if they are not given."""
    panel, replayed = scenario.panel, scenario.actual is not None
    losses = firm_losses(scenario, capital_ratio, replayed)
    headlines = [_typical(scenario), *_money(scenario, losses, capital_ratio)]
    named = [one.key for one in scenario.shocks if one.kind == "firm"]
    cautions = [
        *scenario.cautions,
        wording.beyond(scenario),
        wording.UNSOLVED * (not scenario.converged),
        quality.caution(panel, [*named, scenario.others["late_median"].abs().idxmax()]),
    ]
    notes = [
        wording.late(scenario),
        wording.NO_CAUSE,
        *scenario.notes,
        *_money_notes(panel, losses),
    ]
    if portfolio is not None:
        headlines.append(_held(scenario, portfolio))
        cautions += portfolio.cautions
        notes.append(" ".join([f"The portfolio: {portfolio.name.lower()}.", *portfolio.notes]))
    pictures = [
        charts.hardest_hit(scenario),
        charts.days_after(scenario, aftermath) if aftermath else None,
        charts.value_lost(panel, losses, replayed),
        charts.shortfalls(panel, losses),
        charts.by_group(scenario) if losses["market_value"].isna().all() else None,
    ]
    return Section(
        wording.lead(scenario),
        [words for words in cautions if words],
        [*headlines, _alike(scenario)],
        [chart for chart in pictures if chart],
        [_table(scenario, losses, aftermath)],
        [words for words in notes if words],
    )


def _typical(scenario: Scenario) -> Headline:
    others, case = scenario.others, wording.case(scenario.tau)
    if scenario.actual is not None:
        actual = scenario.actual[others.index]
        breached = beyond(actual, others["late_quantile"], tail_of(scenario.tau)).sum()
        detail = f"went beyond their {case}"
        return Headline("Firms that surprised", f"{breached} of {actual.count()}", detail)
    tail, calm = map(wording.signed, others[["late_quantile", "late_calm"]].median())
    meaning = f"The median firm's return in a {case}. Calm: what is shocked stands still."
    label = f"Typical firm, {wording.case(scenario.tau, odds=False)}"
    return Headline(label, tail, f"{calm} if calm", meaning)


def _alike(scenario: Scenario) -> Headline:
    span, dates, panel = wording.span(scenario), scenario.alike, scenario.panel
    when = f"in {counted(len(panel.returns), panel.period)}"
    when = f"the last on {formats.day(dates[-1])}" if len(dates) else when
    meaning = f"Earlier {span}s in which all that is shocked went at least {ALIKE:.0%} as far."
    return Headline(f"Past {span}s like it", f"{len(dates):,}", when, meaning, key="alike")


def _joint(
    scenario: Scenario, whole: pd.Series, written: Callable[[float], str]
) -> tuple[str, str, str]:
    """The value, detail and help of a headline, from `Scenario.held`."""
    typical, tail, actual = map(written, whole)
    case, short = wording.case(scenario.tau), wording.case(scenario.tau, odds=False)
    if scenario.actual is None:
        return typical, f"{tail} in a {short}", f"The typical outcome, and a {case}."
    return actual, f"predicted: {typical}", f"What happened. The predicted {case} was {tail}."


def _money(scenario: Scenario, losses: pd.DataFrame, ratio: float) -> list[Headline]:
    unit, values = scenario.panel.facts.unit, losses["market_value"].dropna()
    if values.empty:
        return []
    total, side = values.sum(), -1 if losses["value_lost"].sum() >= 0 else 1
    value, detail, meaning = _joint(
        scenario,
        scenario.held(values / total),
        lambda percent: formats.money(side * percent * total / 100, unit),
    )
    meaning += (
        f" It counts all {counted(len(values), 'firm')}, the shocked included, which are worth "
        f"{formats.money(total, unit)}."
    )
    figures = [Headline(f"Market value {'lost' if side < 0 else 'gained'}", value, detail, meaning)]
    before, after = losses[["shortfall_before", "shortfall_after"]].clip(lower=0).sum(min_count=1)
    if pd.notna(after):
        meaning = (
            f"What the firms then lack to hold {formats.level(ratio)} of their assets as capital. "
            "SRISK asks the same of a market crash instead."
        )
        now, was = formats.money(after, unit), f"{formats.money(before, unit)} before"
        figures.append(
            Headline("Capital shortfall after", now, was, meaning, key="shortfall after")
        )
    return figures


def _held(scenario: Scenario, portfolio: Portfolio) -> Headline:
    whole = scenario.held(portfolio.weights)
    value, detail, meaning = _joint(scenario, whole, formats.percent)
    if portfolio.value is not None:
        percent = whole["median" if scenario.actual is None else "actual"]
        detail = f"{formats.money(percent * portfolio.value / 100, portfolio.unit)}; {detail}"
    detail = "; ".join(filter(None, [detail, portfolio.coverage]))
    return Headline("Portfolio", value, detail, f"{portfolio.name}. {meaning}", key="portfolio")


def _table(scenario: Scenario, losses: pd.DataFrame, aftermath: Aftermath | None) -> Table:
    panel, others, shocked = scenario.panel, scenario.others, scenario.shocked
    unit = f" ({panel.facts.unit})" if panel.facts.unit else ""
    typical, tail = (
        ("Typical", "Tail") if scenario.actual is None else ("Predicted", "Predicted tail")
    )
    percents = {
        "Actual (%)": scenario.actual,
        "Shock (%)": shocked,
        f"{typical} (%)": others["late_median"],
        f"{tail} (%)": others["late_quantile"],
        "Calm tail (%)": others["late_calm"],
        f"Next 10 {panel.period}s (%)": aftermath and aftermath.total["after"],
    }
    columns = {name: ordinary(one) for name, one in percents.items() if one is not None} | {
        f"Value lost{unit}": losses["value_lost"],
        f"Shortfall after{unit}": losses["shortfall_after"],
        "Note": pd.Series("Within chance", others.index[~others["linked"]]).combine_first(
            pd.Series(f"Over two {panel.period}s", others.index[others["late"]])
        ),
    }
    moved = others["late_median"] if scenario.actual is None else scenario.actual[others.index]
    worst = (OUTWARD[tail_of(scenario.tau)] * moved).sort_values(ascending=False).index
    # A whole sector would fill the first screen.
    order = [*worst, *shocked.index] if len(shocked) > 5 else [*shocked.index, *worst]
    return Table(
        pd.DataFrame(columns, order).dropna(axis="columns", how="all").rename_axis("Firm"),
        "Every firm",
        f"Each tail is that firm's own {wording.case(scenario.tau)}, so tails do not add up."
        + f" Next 10 {panel.period}s: the tail of the return that follows the shock."
        * bool(aftermath)
        + " A negative shortfall is a surplus." * bool(losses["shortfall_after"].count()),
        firms=True,
        spare=("Note", "Calm tail (%)"),
    )


def _money_notes(panel: Panel, losses: pd.DataFrame) -> list[str]:
    if losses["market_value"].isna().all():
        return ["These data give no market values for this date, so there is no loss in money."]
    notes = [
        f"Left out of the {total} for want of {need}: {listed(map(panel.label, lacking), 5)}."
        for total, need, column in (
            ("market value", "one", "market_value"),
            ("capital shortfall", "a market value or accounts", "shortfall_after"),
        )
        if 0 < len(lacking := losses.index[losses[column].isna()]) < len(losses)
    ]
    debt = "The shortfall counts debt alone, without deposits, so it is too low for banks."
    return [*notes, debt * owes_only_debt(panel)]
