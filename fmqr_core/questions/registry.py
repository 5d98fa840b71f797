"""A question, declared once: in the list `QUESTIONS` of a folder's question.py."""

import pkgutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from fmqr_core import questions
from fmqr_core.errors import Message
from fmqr_core.factors.settings import Settings
from fmqr_core.questions.request import Request
from fmqr_core.views.section import Section


@dataclass(frozen=True, eq=False)
class Question:
    """All that pages, commands, the report, its slides and its workbook know of a question."""

    key: str
    title: str
    method: str | Callable[[Settings], str]  # named under its charts
    function: Callable[[Request], Any]  # computes, through `request.call`
    view: Callable[[Request, Any], Section]  # shows that result; an empty lead leaves it out
    parameters: tuple[str, ...] = ()  # the fields of Settings that it reads, beside the filters

    # Its place in a report.
    about: str = ""  # its method and limits, in a sentence or two
    order: int = 500
    chosen: Callable[[Request], object] = lambda _: True  # if not, a brief leaves it out
    unchosen: str = ""  # its title in the full report even then; without one, that does too
    summary: int | None = None  # with so many headlines it stands on the first page
    detail: bool = True  # whether it has a section of its own
    not_in_summary: tuple[str, ...] = ()  # keys of headlines that would mislead there
    test: "Question | None" = None  # its back-test, whose verdict and cautions stand beside it
    slides: tuple[int, int] = (1, 0)  # rows of charts, and tables
    sheet: str | None = ""  # the sheet of its first table, if not its title; None for no sheets
    variants: Callable[[Request], Mapping[str, Request]] = lambda _: {}  # more parts, by title

    # For a question that needs no flags of its own, these two are all its command and menu need.
    figures: Callable[[Any], Mapping[str, Any]] | None = None  # the JSON of `fmqr KEY`
    page: str = ""  # the page of the menu that lists pages/KEY.py

    def section(self, request: Request) -> Section:
        """The answer, or InputError."""
        return self.view(request, self.function(request))

    def method_under(self, settings: Settings) -> str:
        """How its charts were made, in a line."""
        return self.method if isinstance(self.method, str) else self.method(settings)


@cache
def every_question() -> dict[str, Question]:
    """By key, in the order of a report."""
    folders = (one.name for one in pkgutil.iter_modules(questions.__path__) if one.ispkg)
    modules = filter(find_spec, (f"{questions.__name__}.{name}.question" for name in folders))
    found: Iterable[Question] = (one for name in modules for one in import_module(name).QUESTIONS)
    return {one.key: one for one in sorted(found, key=lambda one: one.order)}


def cut_for_size(request: Request, section: Section, loss: str) -> Section:
    """`section`, with a note of its `loss` if the request is `large`."""
    note = Message(f"For size, {loss}.", key="size")
    return replace(section, notes=[*section.notes, note]) if request.large else section
