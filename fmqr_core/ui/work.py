"""Long work: its progress bar, and the bounded cache of its results that all browsers share."""

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

import streamlit as st
from cachetools import LRUCache
from streamlit.runtime.scriptrunner import get_script_run_ctx

from fmqr_core.progress import Progress
from fmqr_core.ui import state
from fmqr_core.ui.text import plain

T = TypeVar("T")

# About 12 million cells in all, and three results however large they are.
_PLACES = 96
_CELLS_A_PLACE = 125_000
_SECONDS_BETWEEN_UPDATES = 0.2


class _Entry(NamedTuple):
    result: Any
    places: int
    private: bool


_results: LRUCache[Hashable, _Entry] = LRUCache(_PLACES, lambda entry: entry.places)
_lock = threading.Lock()
_forgettings = 0


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar that appears once the work proves slow, and goes when it ends.

    Once a setting changes, Streamlit raises at the next update, which abandons the work.
    """
    place, shown = st.empty(), time.monotonic()

    def report(share: float, activity: str) -> None:
        nonlocal shown
        if time.monotonic() - shown > _SECONDS_BETWEEN_UPDATES:
            place.progress(min(max(share, 0.0), 1.0), plain(activity))
            shown = time.monotonic()

    try:
        yield report
    finally:
        place.empty()


def computed(key: Hashable, work: Callable[[Progress], T], cells: int = 0) -> T:
    """`cached`, under a progress bar."""
    with progress_bar() as progress:
        return cached(key, lambda: work(progress), cells)


def cached(key: Hashable, work: Callable[[], T], cells: int = 0) -> T:
    """The result kept under `key`, or else that of `work()`, which is kept for a while.

    The key must hold all that the result depends on, as that of `asking.call` does. The larger a
    result's tables, or the `cells` that it will grow to, the fewer are kept.
    """
    if (result := peek(key)) is not None:
        return result
    # Outside a page's run, as in a download, there is no telling whose data these are.
    private = get_script_run_ctx(suppress_warning=True) is None or state.holds_own()
    began = _forgettings
    cells = max(cells, _largest_table(result := work()))
    entry = _Entry(result, min(1 + cells // _CELLS_A_PLACE, _PLACES // 3), private)
    with _lock:
        if private and began != _forgettings:
            return entry.result
        return _results.setdefault(key, entry).result


def _largest_table(result: Any, depth: int = 3) -> int:
    if isinstance(size := getattr(result, "size", None), Integral) or not depth:
        return int(size) if isinstance(size, Integral) else 0
    named = result if isinstance(result, dict) else getattr(result, "__dict__", {})
    members = result if isinstance(result, tuple | list) else [*named.values()]
    return max((_largest_table(member, depth - 1) for member in members), default=0)


def peek(key: Hashable) -> Any:
    """The result kept under `key`, or None."""
    with _lock:
        return entry.result if (entry := _results.get(key)) else None


def forget_private() -> None:
    """Drop every result that may rest on any user's own data, and those still being worked out."""
    global _forgettings
    with _lock:
        _forgettings += 1
        for key in [key for key, entry in _results.items() if entry.private]:
            del _results[key]
