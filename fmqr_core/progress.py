"""How long work reports on itself. A callback that raises abandons the work."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done, from 0 to 1, and a few words on what is being done."""


class Abandoned(Exception):
    """Raised by a progress callback to stop work that is no longer wanted."""


def silent(share: float, activity: str) -> None:
    """Ignore progress."""


def part(progress: Progress, index: int, count: int, activity: str | None = None) -> Progress:
    """Report step `index` of `count` equal steps, counted from 0, on the whole job's bar."""
    return lambda share, words: progress((index + share) / count, activity or words)
