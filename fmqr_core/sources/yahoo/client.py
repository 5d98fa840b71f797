"""Asking Yahoo sparingly: the cache first, patience with rate limits, and knowing when to stop."""

from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from time import sleep
from typing import NamedTuple

import numpy as np

from fmqr_core.progress import Progress
from fmqr_core.sources.yahoo import cache, service
from fmqr_core.sources.yahoo.cache import Record
from fmqr_core.sources.yahoo.service import RateLimited, Refusal, Unreachable

_RATE_LIMIT_WAITS = (2, 8, 30)  # seconds
_SILENCES_BORNE = 3  # tickers in a row without an answer, before the connection is blamed
_NO_CLOSE = "Yahoo left that day empty, and is asked again at the next fetch"

FACTS_STAY_FRESH = timedelta(days=7)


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

    def prices(self, ticker: str, first: date, last: date, until: date) -> Record | None:
        """Prices that cover `first` to `last`, or as much of that as an earlier fetch saved.

        They reach on to `until` if they can be had, and nothing is said if not.
        """
        saved = cache.read("prices", ticker)
        if saved and _covers(saved, first, until) and not _may_grow(saved, last):
            return saved
        span = first, until
        if saved:
            # Each dividend or split rescales all earlier prices, so new ones joined to old ones
            # would show a false jump. The whole span is one request anyway.
            have_first, have_last = (date.fromisoformat(saved[end]) for end in ("first", "last"))
            span = min(first, have_first), max(until, have_last)
            saved = None if have_last < first or last < have_first else saved
        try:
            record = self._fetch("prices", ticker, lambda: service.prices(ticker, *span))
        except Refusal as refusal:
            if not saved:
                self.problems.append(Problem(ticker, "Left out", str(refusal)))
                return None
            if not _covers(record := saved, first, last):
                outcome = f"Only the prices saved for {saved['first']} to {saved['last']}"
                self.problems.append(Problem(ticker, outcome, str(refusal)))
                return saved
        if day := _missing_close(record, last):
            self.problems.append(Problem(ticker, f"No close on {day}", _NO_CLOSE))
        return record

    def fact(self, kind: str, key: str, question: Callable[[str], Record]) -> Record:
        """A recent and whole answer to the question, or else the best there is, or an empty one."""
        saved = cache.read(kind, key) or {}
        whole = saved and "lacks" not in saved
        if whole and today() - date.fromisoformat(saved["fetched"]) < FACTS_STAY_FRESH:
            return saved

        def asked() -> Record:
            if "lacks" in (answer := question(key)) and whole:
                raise Refusal(answer["lacks"])  # a part must not replace the whole
            return answer

        try:
            record = self._fetch(kind, key, asked)
        except Refusal as refusal:
            outcome = f"{kind.capitalize()} saved on {saved['fetched']}" if saved else f"No {kind}"
            self.problems.append(Problem(key, outcome, str(refusal)))
            return saved
        if "lacks" in record:
            self.problems.append(Problem(key, f"Part of the {kind}", record["lacks"]))
        return record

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


def _covers(record: Record, first: date, last: date) -> bool:
    return record["first"] <= str(first) and str(last) <= record["last"]


def _missing_close(record: Record, last: date) -> str | None:
    """The last day up to `last` that Yahoo lists, if it has no close."""
    day = max((day for day in record["closes"] if day <= str(last)), default=None)
    return day if day and record["closes"][day] is None else None


def _may_grow(record: Record, last: date) -> bool:
    """Whether closes up to `last` may have come since. A day left out may be late, or a holiday."""
    newest = date.fromisoformat(max(record["closes"]))
    recent = date.fromisoformat(record["fetched"]) - newest < FACTS_STAY_FRESH
    left_out = np.busday_count(newest + timedelta(days=1), last + timedelta(days=1)) > 0
    return bool(_missing_close(record, last) or (recent and left_out))
