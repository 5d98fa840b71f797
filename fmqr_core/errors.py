"""What can go wrong, as the user should hear it."""

from collections.abc import Collection
from numbers import Integral
from typing import Self


class Message(str):
    """A caution, note or refusal. As a string it is its `cause`, then its `remedy`.

    The cause states a fact, and may be printed for a committee. The remedy tells whoever sits at
    the dashboard what to do. Code that must find a message looks for its `key`.
    """

    cause: str
    remedy: str
    key: str

    def __new__(cls, cause: str, remedy: str = "", *, key: str = "") -> Self:
        message = super().__new__(cls, f"{cause} {remedy}".strip())
        message.cause, message.remedy, message.key = str(cause), remedy, key
        return message

    @classmethod
    def of(cls, words: str) -> "Message":
        """`words` as a Message. A plain string is all cause."""
        return words if isinstance(words, Message) else cls(words)

    def after(self, prefix: str) -> "Message":
        """With `prefix` before its cause. Joining strings would lose the remedy and the key."""
        return Message(prefix + self.cause, self.remedy, key=self.key)


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, in one line of plain words."""

    def __init__(self, cause: str = "", remedy: str = "", *, key: str = "") -> None:
        super().__init__(Message(cause, remedy, key=key) if remedy or key else cause)

    @property
    def message(self) -> Message:
        """Its words, with their `cause` and `remedy` apart."""
        return Message.of(self.args[0])


class ConvergenceWarning(UserWarning):
    """A fit stopped before its duality gap reached the tolerance."""


def check_whole(value: int, name: str, least: int = 1) -> int:
    """`value`, if it is a whole number from `least` up."""
    if not isinstance(value, Integral) or value < least:
        raise InputError(f"{name} must be a whole number from {least} up; got {value}.")
    return value


def check_choice(name: str, choices: Collection[str], kind: str) -> str:
    """`name`, if it is one of the `choices` of that `kind`, such as "model"."""
    if name not in choices:
        raise InputError(f"There is no {kind} {name!r}.", f"Choose one of: {', '.join(choices)}.")
    return name
