"""A scenario in words."""

from fmqr_core.panel.wording import counted, listed
from fmqr_core.risk.scenario import Scenario
from fmqr_core.risk.shocks import Target
from fmqr_core.tails import share_of, tail_of
from fmqr_core.units import ordinary
from fmqr_core.views import formats

NO_CAUSE = "This is what has tended to happen together, and no proof of cause."
UNSOLVED = "The fit behind these figures stopped short of its optimum, so they may be off."


def case(tau: float, odds: bool = True) -> str:
    """ "1-in-20 bad case", or without the `odds`."""
    words = "bad case" if tail_of(tau) == "lower" else "good case"
    return f"1-in-{1 / share_of(tau):.3g} {words}" if odds else words


def span(scenario: Scenario) -> str:
    """How long the shock takes: "day", "week" or "month"."""
    return scenario.panel.period if scenario.rows == 1 else "month"


def size(move: float, unit: str = "") -> str:
    """How far something moves, without its sign: in `unit`, or else a log return in percent."""
    return f"{abs(move):,.0f} {unit}" if unit else formats.percent(abs(ordinary(move)))


def moves(move: float, past: bool = False, unit: str = "") -> str:
    """ "falls 4.2%", or "rose 25 bp"."""
    verbs = ("fell", "rose") if past else ("falls", "rises")
    return f"{verbs[int(move > 0)]} {size(move, unit)}"


def signed(log_return: float) -> str:
    """A return in ordinary percent, as "−4.2%"."""
    return formats.percent(ordinary(log_return))


def supposed(scenario: Scenario) -> str:
    """ "JPM falls 30% and BAC falls 10%"."""
    past = scenario.day is not None

    def clause(target: Target, shock: float) -> str:
        each = "each firm in " * (target.kind in ("sector", "country") and not past)
        return f"{each}{target.label} {moves(shock, past, target.unit).replace('.0%', '%')}"

    clauses = [clause(*one) for one in scenario.shocks.items()]
    return " and ".join(clauses) if len(clauses) < 3 else listed(clauses, 4)


def lead(scenario: Scenario) -> str:
    """The answer, in two sentences. What happened comes before what was predicted."""
    others, firm = scenario.others, "other firm" if len(scenario.shocked) else "firm"
    typical, tail = others[["late_median", "late_quantile"]].median()
    if scenario.day is not None and scenario.actual is not None:
        actual = scenario.actual[others.index].dropna()
        too = f", and the typical {firm} {moves(actual.median(), True)}" if len(actual) else ""
        return (
            f"On {formats.day(scenario.day)} {supposed(scenario)}{too}. Told of that shock alone, "
            f"the model would have predicted {signed(typical)}, and {signed(tail)} in a "
            f"{case(scenario.tau)}."
        )
    if not others["linked"].any():
        return (
            f"If {supposed(scenario)}, nothing follows: no {firm} moves with it more than chance "
            "explains."
        )
    linked = others.loc[others["linked"], "late_median"]
    hardest = linked.abs().idxmax()
    return (
        f"If {supposed(scenario)} in one {span(scenario)}, the typical {firm} {moves(typical)}; "
        f"in a {case(scenario.tau)} it {moves(tail)}. {scenario.panel.label(hardest)} moves most: "
        f"it {moves(linked[hardest])}."
    )


def beyond(scenario: Scenario) -> str:
    """The warning that a scenario has left the data behind; empty if it has not."""
    records = []
    for target in scenario.beyond:
        falls = scenario.shocks[target] < 0
        record = size(target.returns.min() if falls else target.returns.max(), target.unit)
        records.append(f"the largest {'fall' if falls else 'rise'} of {target.label} was {record}")
    if records:
        return (
            f"This shock lies beyond every earlier {span(scenario)}: {listed(records, 3)}. The "
            "model extends the pattern of smaller shocks, so its figures are rough."
        )
    apart = f"No earlier {span(scenario)} saw these moves together, so the figures are rough."
    return apart * scenario.alike.empty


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
