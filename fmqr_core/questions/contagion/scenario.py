"""A scenario's answer: the loss in percent, in money and for a portfolio, and the days after."""

from contextlib import suppress

import pandas as pd

from fmqr_core.errors import InputError, Message
from fmqr_core.measures.standard import CAPITAL_RATIO, owes_only_debt
from fmqr_core.panel import quality
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.contagion import scenario_charts as charts
from fmqr_core.questions.contagion import wording
from fmqr_core.risk.links import WINDOW
from fmqr_core.risk.losses import days_after, firm_losses, joint_return
from fmqr_core.risk.outlook import Aftermath
from fmqr_core.risk.portfolio import Portfolio
from fmqr_core.risk.stress import Scenario
from fmqr_core.risk.stress_model import FEWEST_ROWS
from fmqr_core.tails import OUTWARD, beyond, tail_of
from fmqr_core.units import ordinary
from fmqr_core.views import formats
from fmqr_core.views.section import Headline, Section, Table


def aftermath_of(scenario: Scenario) -> Aftermath | None:
    """`days_after`, or None where the panel is too short for the forecast model."""
    with suppress(InputError):
        return days_after(scenario)
    return None


def scenario_section(
    scenario: Scenario, portfolio: Portfolio | None = None, aftermath: Aftermath | None = None
) -> Section:
    """The whole answer. The portfolio and the days after are left out if they are not given."""
    panel, losses = scenario.panel, firm_losses(scenario)
    held, trouble = _held(scenario, portfolio)
    detail, meaning = wording.alike(scenario)
    alike = Headline(
        f"Past {panel.period}s like it", f"{len(scenario.alike):,}", detail, meaning, key="alike"
    )
    hardest = scenario.others["late_median"].abs().idxmax()
    named = [one.key for one in scenario.shocks if one.kind == "firm"]
    pictures = [
        charts.hardest_hit(scenario),
        charts.days_after(scenario, aftermath) if aftermath else None,
        charts.value_lost(panel, losses),
        charts.shortfalls(panel, losses),
        charts.by_group(scenario) if losses["market_value"].isna().all() else None,
    ]
    cautions = [
        wording.beyond(scenario),
        wording.UNSOLVED * (not scenario.model.converged),
        quality.caution(panel, [*named, hardest]),
        trouble,
    ]
    notes = [wording.late(scenario), _method(scenario), *_money_notes(panel, losses)]
    if held and portfolio:
        notes.append(" ".join([f"The portfolio: {portfolio.name.lower()}.", *portfolio.notes]))
    if aftermath is None:
        short = f"The history is too short to forecast the {panel.period}s that follow."
        notes.append(Message(short, key="no aftermath"))
    return Section(
        wording.lead(scenario),
        [words for words in cautions if words],
        [_typical(scenario), *_money(scenario, losses), *held, alike],
        [chart for chart in pictures if chart],
        [_table(scenario, losses, aftermath)],
        [words for words in notes if words],
    )


def _typical(scenario: Scenario) -> Headline:
    others, tau = scenario.others, scenario.model.tau
    if scenario.actual is not None:
        breached = beyond(scenario.actual, others["late_quantile"], tail_of(tau)).sum()
        return Headline(
            f"Beyond their {wording.case(tau)}",
            f"{breached} of {scenario.actual.count()}",
            "firms, as it turned out",
        )
    tail, calm = (wording.signed(others[f"late_{name}"].median()) for name in ("quantile", "calm"))
    return Headline(
        "Typical firm's tail",
        tail,
        f"{calm} on a calm {scenario.panel.period}",
        f"The median firm's return in a {wording.case(tau)}. Calm: what is shocked stands still.",
    )


def _money(scenario: Scenario, losses: pd.DataFrame) -> list[Headline]:
    unit, values = scenario.panel.facts.unit, losses["market_value"].dropna()
    if values.empty:
        return []
    whole = joint_return(scenario, values / values.sum())
    lost, outer = -whole.median * values.sum(), -whole.quantile * values.sum()
    figures = [
        Headline(
            f"Market value {'lost' if lost >= 0 else 'gained'}",
            formats.money(abs(lost), unit),
            f"{formats.money(outer if lost >= 0 else -outer, unit)} in the tail",
            f"Of all {counted(len(values), 'firm')}, the shocked included, which are worth "
            f"{formats.money(values.sum(), unit)}. {_tail(scenario)}",
        )
    ]
    before, after = losses[["shortfall_before", "shortfall_after"]].clip(lower=0).sum(min_count=1)
    if pd.notna(after):
        meaning = (
            f"What the firms then lack to hold {CAPITAL_RATIO:.0%} of their assets as capital. "
            "SRISK asks the same of a market crash instead."
        )
        was = f"{formats.money(before, unit)} before"
        figures.append(
            Headline(
                "Shortfall after it",
                formats.money(after, unit),
                was,
                meaning,
                key="shortfall after",
            )
        )
    return figures


def _held(scenario: Scenario, portfolio: Portfolio | None) -> tuple[list[Headline], str]:
    """The portfolio's headline, or why it has none."""
    if portfolio is None:
        return [], ""
    try:
        whole = joint_return(scenario, portfolio.weights)
    except InputError as error:
        return [], error.message.after("The portfolio is left out. ")
    # Shorts and borrowing can lose more than all, and a share of the value cannot say so.
    typical, tail = (
        formats.percent(max(100 * one, -100)) for one in (whole.median, whole.quantile)
    )
    detail = f"{tail} in the tail"
    if portfolio.value is not None:
        detail = f"{formats.money(whole.median * portfolio.value, portfolio.unit)}; {detail}"
    meaning = f"{portfolio.name}: the typical return. {_tail(scenario)}"
    return [Headline("Portfolio", typical, detail, meaning)], ""


def _tail(scenario: Scenario) -> str:
    return f"The tail is a {wording.case(scenario.model.tau)}."


def _table(scenario: Scenario, losses: pd.DataFrame, aftermath: Aftermath | None) -> Table:
    panel, others, tau = scenario.panel, scenario.others, scenario.model.tau
    unit = f" ({panel.facts.unit})" if panel.facts.unit else ""
    percents = {
        "Shock (%)": scenario.shocked,
        "Typical (%)": others["late_median"],
        "Tail (%)": others["late_quantile"],
        "Actual (%)": scenario.actual,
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
    outwards = (OUTWARD[tail_of(tau)] * others["late_median"]).sort_values(ascending=False)
    order = [*scenario.shocked.index, *outwards.index]
    if len(scenario.shocked) > 5:  # a whole sector would fill the first screen
        order = [*outwards.index, *scenario.shocked.index]
    rows = pd.DataFrame(columns, order).dropna(axis="columns", how="all").rename_axis("Firm")
    return Table(
        rows,
        "Every firm",
        f"Each tail is that firm's own {wording.case(tau)}, so tails do not add up."
        + f" Next 10 {panel.period}s: the tail of the return that follows the shock."
        * bool(aftermath)
        + " A negative shortfall is a surplus." * bool(losses["shortfall_after"].count()),
        firms=True,
    )


def _method(scenario: Scenario) -> str:
    panel, firms = scenario.panel, scenario.others.index
    young = firms[panel.returns[firms].tail(WINDOW).count() < FEWEST_ROWS]
    rows = counted(min(len(panel.returns), WINDOW), panel.period)
    names, last = listed(map(panel.label, young), 4), formats.day(panel.returns.index[-1])
    return (
        f"{wording.NO_CAUSE} It rests on the {rows} up to {last}, and on each firm's volatility "
        "then." + f" Too young for links of their own, and given the usual: {names}." * bool(names)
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
