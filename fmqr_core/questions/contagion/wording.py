"""A scenario in words."""

from fmqr_core.panel.wording import counted, listed
from fmqr_core.risk.shocks import Target
from fmqr_core.risk.stress import ALIKE, Scenario
from fmqr_core.tails import share_of, tail_of
from fmqr_core.units import ordinary
from fmqr_core.views import formats

NO_CAUSE = "This is what has tended to happen together, and no proof of cause."
UNSOLVED = "The fit behind these figures stopped short of its optimum, so they may be off."


def case(tau: float) -> str:
    """ "1-in-20 bad case"."""
    return f"1-in-{1 / share_of(tau):.3g} {'bad' if tail_of(tau) == 'lower' else 'good'} case"


def size(log_return: float) -> str:
    """How far a price moves, in ordinary percent and without its sign."""
    return formats.percent(abs(ordinary(log_return)))


def moves(log_return: float, past: bool = False) -> str:
    """ "falls 4.2%", or "rose 1.0%"."""
    verbs = ("fell", "rose") if past else ("falls", "rises")
    return f"{verbs[int(log_return > 0)]} {size(log_return)}"


def subject(target: Target) -> str:
    """What a shock falls on, as a sentence names it."""
    return f"each firm in {target.label}" if target.kind in ("sector", "country") else target.label


def supposed(scenario: Scenario) -> str:
    """ "JPM falls 30% and BAC falls 10%"."""
    past = scenario.day is not None
    clauses = [
        f"{target.label if past else subject(target)} {moves(shock, past)}".replace(".0%", "%")
        for target, shock in scenario.shocks.items()
    ]
    return " and ".join(clauses) if len(clauses) < 3 else listed(clauses, 4)


def lead(scenario: Scenario) -> str:
    """The answer, in two sentences."""
    others, panel, tau = scenario.others, scenario.panel, scenario.model.tau
    typical, firm = (
        others.filter(like="late_").median(),
        "other firm" if len(scenario.shocked) else "firm",
    )
    if scenario.day is not None and scenario.actual is not None:
        actual = scenario.actual.median()
        happened = f" It {moves(actual, past=True)}." if scenario.actual.count() else ""
        return (
            f"On {formats.day(scenario.day)} {supposed(scenario)}. From earlier {panel.period}s "
            f"alone, the model gives the typical {firm} {signed(typical['late_median'])}, and "
            f"{signed(typical['late_quantile'])} in a {case(tau)}.{happened}"
        )
    if not others["linked"].any():
        return (
            f"If {supposed(scenario)}, nothing follows: no {firm} moves with it more than chance "
            "explains."
        )
    linked = others.loc[others["linked"], "late_median"]
    hardest = linked.abs().idxmax()
    return (
        f"If {supposed(scenario)} in one {panel.period}, the typical {firm} "
        f"{moves(typical['late_median'])}; in a {case(tau)} it {moves(typical['late_quantile'])}. "
        f"{panel.label(hardest)} moves most: it {moves(linked[hardest])}."
    )


def signed(log_return: float) -> str:
    """A return in ordinary percent, as "−4.2%"."""
    return formats.percent(ordinary(log_return))


def beyond(scenario: Scenario) -> str:
    """The warning that a scenario has left the data behind; empty if it has not."""
    period, records = scenario.panel.period, []
    for target in scenario.beyond:
        falls = scenario.shocks[target] < 0
        record = size(target.returns.min() if falls else target.returns.max())
        records.append(f"the largest {'fall' if falls else 'rise'} of {target.label} was {record}")
    if records:
        return (
            f"This shock lies beyond every earlier {period}: {listed(records, 3)}. The figures "
            "extend the pattern of smaller shocks, so read them as rough."
        )
    return f"No earlier {period} saw these moves together, so read the figures as rough." * (
        scenario.alike.empty
    )


def alike(scenario: Scenario) -> tuple[str, str]:
    """When the last such day was, and what counts as one."""
    period, dates = scenario.panel.period, scenario.alike
    last = f"the last on {formats.day(dates[-1])}" if len(dates) else ""
    return last or f"in {counted(len(scenario.panel.returns), period)}", (
        f"Earlier {period}s on which all that is shocked went at least {ALIKE:.0%} as far."
    )


def late(scenario: Scenario) -> str:
    """Who takes the shock a row late; empty if nobody does."""
    panel, firms = scenario.panel, scenario.others.index[scenario.others["late"]]
    if firms.empty:
        return ""
    countries = panel.latest.loc[firms, "country"].value_counts().index
    who = listed(countries, 4) if len(countries) > 1 else listed(map(panel.label, firms), 4)
    return (
        f"For {counted(len(firms), 'firm')} ({who}), part of such a shock has arrived a "
        f"{panel.period} later, as it does where a market closes earlier. Those figures cover both "
        f"{panel.period}s."
    )
