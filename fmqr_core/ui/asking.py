"""How a page asks: with all that this browser has chosen, through the cache, under a bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, TypeVar

from fmqr_core.errors import InputError
from fmqr_core.parallel import in_threads
from fmqr_core.progress import Progress
from fmqr_core.questions.request import Request
from fmqr_core.solver.threads import single_threaded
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


def ask_beside(function: Callable[[Request], T], later: Callable[[Request], object]) -> T:
    """`ask`, while a second core works out what the page will ask `later`, and leaves it kept."""

    def ahead(report: Progress) -> Any:
        with suppress(InputError):  # it is raised again where the page asks
            later(replace(current, progress=report))

    with asking() as current, single_threaded():
        tasks = lambda report: function(replace(current, progress=report)), ahead
        return in_threads(tasks, current.progress, "Fitting the risk model")[0]


def call(function: Callable[..., T], /, *arguments: Any, **named: Any) -> T:
    """`Request.call`: any function's result, kept under its arguments."""
    return ask(Request.call, function, *arguments, **named)
