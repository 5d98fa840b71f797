"""How a page asks: with all that this browser has chosen, through the cache, under a bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from fmqr_core.questions.request import Request
from fmqr_core.ui import results, state
from fmqr_core.ui.work import cached, progress_bar

T = TypeVar("T")


def request() -> Request:
    """The current one. It reads no session again, so a download's callback may use it."""
    chosen = state.settings(), state.holdings(), dict(state.scenarios())
    return Request(results.panel(), *chosen, keep=cached)


@contextmanager
def asking() -> Iterator[Request]:
    """The current request, whose slow work shows a bar."""
    with progress_bar() as progress:
        yield replace(request(), progress=progress)


def ask(function: Callable[..., T], /, *arguments: Any, **named: Any) -> T:
    """`function(request, ...)`, such as a question's `section`."""
    with asking() as current:
        return function(current, *arguments, **named)


def call(function: Callable[..., T], /, *arguments: Any, **named: Any) -> T:
    """`Request.call`: any function's result, kept under its arguments."""
    return ask(Request.call, function, *arguments, **named)
