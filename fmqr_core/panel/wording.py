"""Counts and lists for notes, short enough to read however many firms there are."""

import re
from collections.abc import Iterable
from datetime import date

from fmqr_core.errors import Message

_DAY = re.compile(r"\b(\d{4}-\d\d-\d\d)\b\)?")


def listed(items: Iterable[object], most: int = 8) -> str:
    """ "A, B, C and 12 more"."""
    words = [str(item) for item in items]
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def dated(text: str, cases: Iterable[tuple[str, date]], most: int = 8) -> list[str]:
    """A note of cases such as ("ACME on {}", day), earliest first; none if there are none.

    Each case ends with its day, so that `known_on` can cut the note there.
    """
    spelled = [
        f"{day:%Y-%m-%d}".join(words.rsplit("{}", 1))
        for words, day in sorted(cases, key=lambda case: case[1])
    ]
    return [Message(f"{text}: {listed(spelled, most)}.", key="dated")] if spelled else []


def known_on(note: str, day: date) -> str:
    """The note without its cases after `day`; empty if all the dates that it names are later."""
    days = list(_DAY.finditer(note))
    past = [found for found in days if found[1] <= f"{day:%Y-%m-%d}"]
    if days and not past:
        return ""
    if len(past) < len(days) and Message.of(note).key == "dated":
        return Message(note[: past[-1].end()] + ".", key="dated")
    return note


def counted(count: int, noun: str) -> str:
    """ "1 firm", "1,200 firms"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: object, most: int = 40) -> str:
    """A user's text in quotes, on one line, cut short if it is long."""
    line = "".join(char if char.isprintable() else " " for char in str(text)[: most + 1])
    return f"“{line[:most]}…”" if len(line) > most else f"“{line}”"
