"""Asking Yahoo sparingly: the cache first, patience with rate limits, and knowing when to stop."""

from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from time import sleep
from typing import NamedTuple

from fmqr_core.progress import Progress
from fmqr_core.sources.yahoo import cache, service
from fmqr_core.sources.yahoo.cache import Record
from fmqr_core.sources.yahoo.service import RateLimited, Refusal, Unreachable

_RATE_LIMIT_WAITS = (2, 8, 30)  # seconds
_SILENCES_BORNE = 3  # tickers in a row without an answer, before the connection is blamed
_FACTS_STAY_FRESH = timedelta(days=7)


class Problem(NamedTuple):
    """Something that could not be fetched, why, and what the panel has instead."""

    ticker: str
    outcome: str
    reason: str


def today() -> date:
    """The date in UTC. By its start every exchange has closed the day before."""
    return datetime.now(UTC).date()


class Client:
    """One round of questions. What goes wrong is listed in `problems`, and never raised."""

    def __init__(self, progress: Progress) -> None:
        self.problems: list[Problem] = []
        self.all_saved = True
        self._progress = progress
        self._share = 0.0
        self._silences = 0
        self._gave_up: Refusal | None = None

    def announce(self, share: float, activity: str) -> None:
        """Report progress. A wait is shown at the share last announced."""
        self._share = share
        self._progress(share, activity)

    def prices(self, ticker: str, first: date, last: date) -> Record | None:
        """Prices that cover these dates, or as much of them as an earlier fetch saved."""
        saved = cache.read("prices", ticker)
        if saved:
            have_first, have_last = (date.fromisoformat(saved[end]) for end in ("first", "last"))
            if have_first <= first and last <= have_last:
                return saved
            if have_last < first or last < have_first:
                saved = None
            # Each dividend or split rescales all earlier prices, so new ones joined to old ones
            # would show a false jump. The whole span is one request anyway.
            first, last = min(first, have_first), max(last, have_last)
        try:
            return self._fetch("prices", ticker, lambda: service.prices(ticker, first, last))
        except Refusal as refusal:
            outcome = "Left out"
            if saved:
                outcome = f"Only the prices saved for {saved['first']} to {saved['last']}"
            self.problems.append(Problem(ticker, outcome, str(refusal)))
            return saved

    def fact(self, kind: str, key: str, question: Callable[[str], Record]) -> Record:
        """A recent answer to the question, or else an old one, or else an empty one."""
        saved = cache.read(kind, key)
        if saved and today() - date.fromisoformat(saved["fetched"]) < _FACTS_STAY_FRESH:
            return saved
        try:
            return self._fetch(kind, key, lambda: question(key))
        except Refusal as refusal:
            outcome = f"{kind.capitalize()} saved on {saved['fetched']}" if saved else f"No {kind}"
            self.problems.append(Problem(key, outcome, str(refusal)))
            return saved or {}

    def _fetch(self, kind: str, key: str, question: Callable[[], Record]) -> Record:
        if self._gave_up:
            raise Refusal(str(self._gave_up))
        silences, self._silences = self._silences, 0
        try:
            record = self._patiently(question) | {"fetched": str(today())}
        except RateLimited as refusal:
            self._gave_up = refusal  # asking on would only prolong the ban
            raise
        except Unreachable as refusal:
            self._silences = silences + 1
            if self._silences >= _SILENCES_BORNE:
                self._gave_up = refusal
            raise
        self.all_saved &= cache.write(kind, key, record)
        return record

    def _patiently(self, question: Callable[[], Record]) -> Record:
        for seconds in _RATE_LIMIT_WAITS:
            try:
                return question()
            except RateLimited:
                for left in range(seconds, 0, -1):
                    self._progress(self._share, f"Yahoo is limiting requests; waiting {left} s")
                    sleep(1)
        return question()
