"""A what-if on an Analysis, and what it says in sentences and tables."""

from collections.abc import Mapping

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.systemic.what_if import Scenario, WhatIf
from fmqr_core.tails import Tail
from fmqr_core.views import formats
from fmqr_core.views.factors import tables

DAMAGE = "Damage spread (% points)"

LIMITS = "This is prediction, not causation: it shows what has tended to follow such returns."
SUMS = "Each figure is one firm's own. Their sum is not the value at risk of any portfolio."


def what_if(analysis: Analysis, tail: Tail) -> WhatIf:
    """That tail's fit, ready for scenarios."""
    spec = analysis.settings.spec
    return WhatIf(analysis.panel.returns, spec, analysis.design, analysis.fit(tail))


def targets(panel: Panel, trading: pd.Index) -> dict[str, pd.Series]:
    """By kind of thing that can be shocked, the one that each trading firm belongs to."""
    firms = panel.firms.loc[trading]
    kinds = {
        "Firms": trading.to_series(),
        "Sectors": firms["sector"],
        "Countries": firms["country"],
    }
    return {kind: names.dropna() for kind, names in kinds.items() if names.notna().any()}


def first_target(panel: Panel, members: pd.Series, loadings: pd.Series) -> str:
    """Of `members`, that of the largest firm; failing sizes, that of the most exposed."""
    facts = pd.DataFrame({"size": panel.firms["market_value"], "loading": loadings})
    order = facts.loc[members.index].sort_values(["size", "loading"], ascending=False)
    return members[order.index[0]]


def shocks(members: pd.Series, returns: Mapping[str, float]) -> pd.Series:
    """By firm, the return set for the one of `members` that it belongs to."""
    return members.map(dict(returns)).dropna().astype(float)


def worst_day(panel: Panel) -> pd.Timestamp:
    """The day on which the firms fell most on average, of those that have an eve."""
    return panel.returns.iloc[1:].mean(axis="columns").idxmin()


def widening(scenario: Scenario, tail: Tail) -> pd.Series:
    """By firm, largest first: how far its quantile moves outwards, in percentage points."""
    change = scenario.quantiles["after"] - scenario.quantiles["before"]
    return (-change if tail == "lower" else change).sort_values(ascending=False, kind="stable")


def story(scenario: Scenario, analysis: Analysis, tail: Tail) -> str:
    """How the typical firm's tail moves, and whose moves most."""
    moves, period = widening(scenario, tail).abs(), analysis.panel.period
    if moves.max() < 0.005:
        return f"This scenario leaves every firm's {tail} tail for the next {period} where it was."
    level, firm = formats.level(analysis.settings.tail_share), moves.idxmax()
    return (
        f"The typical firm's {level} {tail} tail for the next {period} goes "
        f"{_journey(scenario.quantiles.median())}. That of {firm} moves most, "
        f"{_journey(scenario.quantiles.loc[firm])}."
    )


def outside_data(scenario: Scenario) -> str:
    """Where the scenario leaves the data behind; empty if it does not."""
    reasons = [f"no return so extreme is on record for {listed(scenario.unseen, 5)}"] * bool(
        scenario.unseen
    )
    reasons += ["a factor goes further than it ever has"] * scenario.unseen_factor
    if not reasons:
        return ""
    return f"This shock lies outside the data, so the model is guessing: {'; '.join(reasons)}."


def baseline(scenario: Scenario, as_it_came: bool, period: str) -> str:
    """What "before" and "after" mean."""
    day = formats.day(scenario.day)
    if as_it_came:
        return (
            f"Before is the forecast for {day}, and after is that for the {period} after it. The "
            "fit has seen all the chosen dates, so this is no back-test."
        )
    return (
        f"Today is {day}, the last {period} of the data. Before is the forecast from its real "
        f"returns, and after is that with the shock to {counted(len(scenario.shocks), 'firm')}."
    )


def outcome(scenario: Scenario, analysis: Analysis, tail: Tail) -> pd.DataFrame:
    """By firm, most widened first: its shock, its quantiles, and its part in the factors' moves."""
    before, after = scenario.quantiles["before"], scenario.quantiles["after"]
    columns = {
        "Shock (%)": scenario.shocks,
        "Before (%)": before,
        "After (%)": after,
        "Change (% points)": after - before,
    }
    causes = scenario.causes.iloc[:, :3].rename(columns="Moved factor {} by".format)
    table = pd.DataFrame(columns).join(
        [causes, tables.firm_facts(analysis.panel).filter(["Sector"])]
    )
    return table.loc[widening(scenario, tail).index].rename_axis("Firm")


def spreaders(spread: pd.DataFrame, analysis: Analysis, tail: Tail) -> pd.DataFrame:
    """By firm, most damaging first: what its fall spreads, beside its own exposure."""
    loadings = analysis.loadings()[tail].loc[spread.index]
    columns = {
        "Rank by damage": spread["damage"].rank(ascending=False, method="min").astype("Int64"),
        DAMAGE: spread["damage"],
        "Its fall (%)": spread["fall"],
        "Rank by exposure": loadings.rank(ascending=False, method="min").astype("Int64"),
        f"{tail.capitalize()}-tail loading": loadings,
    }
    return pd.DataFrame(columns).sort_values(DAMAGE, ascending=False).rename_axis("Firm")


def spread_story(ranked: pd.DataFrame) -> str:
    """Who spreads most, and how exposed that firm is itself."""
    top = ranked.iloc[0]
    if not top[DAMAGE] > 0:
        return "No firm's fall widens the other firms' tails."
    return (
        f"A fall of {top.name} spreads the most damage: it widens the other firms' tails by "
        f"{top[DAMAGE]:.2g} points on average. By its own exposure it ranks "
        f"{top['Rank by exposure']:.0f} of {len(ranked)}."
    )


def _journey(quantile: pd.Series) -> str:
    return "from {:.2f}% to {:.2f}%".format(*quantile[["before", "after"]]).replace("-", "−")
