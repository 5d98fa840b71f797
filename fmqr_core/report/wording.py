"""Words for a reader who holds a sheet of paper, and has no settings to change."""

from collections.abc import Iterable

from fmqr_core.errors import Message
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.views import formats

TITLE = "Systemic risk"
SIMULATED = "Simulated data. No firm or figure here is real."

TESTED = "How well the method has tested on these data"

METHOD = {
    "Ranking": "A firm's expected loss on a bad day for the others is its own risk, from the size "
    "of its recent moves, times its link to the others, from its correlation with them.",
    "Capital shortfall": "SRISK, of Brownlees and Engle: the capital that a firm would lack after "
    "a crash of the market, from its beta, its market value and its last published accounts.",
    "Value at risk": "Each firm's tail is forecast from its own volatility and from the state of "
    "all firms. The firms' values at risk do not add up to that of a portfolio.",
    "Scenario": "The other firms' returns on the day of a shock, by quantile regression on past "
    "days. Its capital shortfall follows that one shock, so it is not that of a crash.",
    "Factor analysis": "That of Chao, Härdle and Yuan, “Factorisable Multitask Quantile "
    "Regression”. Each firm's tail may depend on every firm's last move, and a penalty λ lets "
    "those links run through a few factors only. λ* is the paper's choice. Its breaches are "
    "counted on the dates that it was fitted on, so they are no test.",
    "Limits": "Every figure uses only what was known on the evening of the date of this report. "
    "The methods say what has tended to happen together. They do not show that one firm's fall "
    "causes another's, and no figure is a probability of failure.",
}


def causes(messages: Iterable[str]) -> list[str]:
    """Each message once, without its remedy, such as "Widen the dates". Empty ones are dropped."""
    said = (Message(one.cause, key=one.key) for one in map(Message.of, messages))
    return list(dict.fromkeys(filter(None, said)))


def as_of(panel: Panel) -> str:
    """ "as of 12 Sep 2008"."""
    return f"as of {formats.day(panel.returns.index[-1])}"


def scope(panel: Panel) -> str:
    """How many firms, and over which dates."""
    rows, firms = panel.returns.shape
    first, last = map(formats.day, panel.returns.index[[0, -1]])
    return f"{counted(firms, 'firm')} over {counted(rows, panel.period)}, {first} to {last}"
