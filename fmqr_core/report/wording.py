"""Words for a reader who holds a sheet of paper, and has no settings to change."""

from collections.abc import Iterable

from fmqr_core.errors import Message
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.views import formats

TITLE = "Systemic risk"
SIMULATED = "Simulated data. No firm or figure here is real."

TESTED = "How well the method has tested on these data"

LIMITS = (
    "Every figure uses only what was known on the evening of the date of this report. The methods "
    "say what has tended to happen together. They do not show that one firm's fall causes "
    "another's, and no figure is a probability of failure."
)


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
