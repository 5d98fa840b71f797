"""Every guess that the reader makes: its evidence, whether it may act, and what overrules it.

A rule that acts says so in a note. One that may only ask leaves things as they are with a note,
or, where nothing can be read without the answer, stops with a Question. Values alone never remove
a series or make it the market.
"""

from collections.abc import Sequence
from typing import NamedTuple

from fmqr_core.errors import InputError, Message
from fmqr_core.sources.files.options import CHOICES

ACT, ASK = True, False


class Rule(NamedTuple):
    """`option` is the keyword of `read_panel` that overrules or answers it."""

    acts: bool
    option: str
    evidence: str


RULES = {
    "code page": Rule(ACT, "encoding", "Bytes that are no UTF-8"),
    "decimal mark": Rule(ACT, "decimal", "The sizes of numbers such as 1,234"),
    "even dates": Rule(ACT, "date_order", "Only one order spaces the dates evenly"),
    "open dates": Rule(ASK, "date_order", "Two orders space them as well"),
    "no known heading": Rule(ASK, "value_column", "No heading says prices or returns"),
    "daily bars": Rule(ASK, "value_column", "Four columns lie as open, high, low, close do"),
    "unheaded bars": Rule(ACT, "value_column", "A symbol, a date, then four such columns"),
    "filler": Rule(ASK, "value_column", "The only values are 0 throughout"),
    "unnamed fact": Rule(ASK, "facts_as", "Neither heading nor file name says the fact"),
    "second series": Rule(ACT, "sheet", "Two tables give one firm different returns"),
    "rival sheets": Rule(ASK, "sheet", "A later sheet has the better heading, and other returns"),
    "kind by values": Rule(ACT, "kind", "Prices stay near their last value; returns do not"),
    "open kind": Rule(ASK, "kind", "Values of both kinds, of neither, or cumulative"),
    "unit by size": Rule(ACT, "unit", "A typical daily return is below 0.08, or above 0.15"),
    "open unit": Rule(ASK, "unit", "It lies between"),
    "compounding": Rule(ACT, "compounding", "The heading, prices alongside, a fall beyond 100%"),
    "named index": Rule(ACT, "market", "The heading is an index's, unlike its neighbours"),
    "named other": Rule(ACT, "keep", "The heading is a rate's, a currency's, a ratio's or so"),
    "named after others": Rule(ACT, "keep", "The heading joins or repeats others: A/B, A (EUR)"),
    "sheet of others": Rule(ACT, "keep", "Most headings of its sheet are such"),
    "name and values": Rule(ACT, "keep", "A doubtful heading unlike the rest; and odd values"),
    "doubtful name": Rule(ASK, "exclude", "A doubtful heading like the rest"),
    "odd values": Rule(ASK, "exclude", "It moves alone, mirrors another, or is their average"),
    "driver's unit": Rule(ACT, "driver_units", "Its name, or else its file's words; its levels"),
}
_REMEDIES = {
    "keep": "If one is a firm, set it to be kept.",
    "exclude": "Check that these are firms. Exclude any that is not, or make it a driver.",
    "decimal": "If that is wrong, set the decimal mark.",
    "market": "If it is a firm, set the market index to none.",
}


class Question(InputError):
    """What the files cannot settle. Setting `option` to one of `choices` answers it.

    For the option `facts_as`, `subject` is the heading or sheet that is asked about.
    """

    def __init__(
        self, cause: str, option: str, choices: Sequence[str] = (), remedy: str = "", key: str = ""
    ) -> None:
        fixed = CHOICES.get(option, ())
        self.option, self.choices, self.subject = option, tuple(choices or fixed), ""
        to = f" to {' or '.join(self.choices)}" if fixed else ""
        super().__init__(cause, remedy or f"Set the {option.replace('_', ' ')}{to}.", key=key)


def guessed(rule: str, cause: str) -> str:
    """The note of what a rule did or doubts, with the way to overrule it."""
    option = RULES[rule].option
    remedy = _REMEDIES.get(option, f"If that is wrong, set the {option.replace('_', ' ')}.")
    return Message(cause, remedy, key=rule)


def asked(rule: str, cause: str, choices: Sequence[str] = (), remedy: str = "") -> Question:
    """The question with which a rule stops the load."""
    return Question(cause, RULES[rule].option, choices, remedy, rule)
