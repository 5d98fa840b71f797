"""What a report, its slides and its workbook hold: the answers to the declared questions."""

import threading
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import fmqr_core
from fmqr_core.errors import InputError
from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.parameters import to_flags
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.progress import Abandoned
from fmqr_core.questions.registry import Question, every_question
from fmqr_core.questions.request import Keep, Request
from fmqr_core.report import wording
from fmqr_core.report.command import Command
from fmqr_core.solver.threads import single_threaded
from fmqr_core.views import formats, style
from fmqr_core.views.section import Section

_SECONDS_BETWEEN_UPDATES = 0.1


@dataclass(frozen=True, eq=False)
class Part:
    """One answer. `source` gives its data, date and method. One not `found` leads with why."""

    question: Question
    title: str
    section: Section
    source: str
    found: bool = True
    result: Any = None


@dataclass(frozen=True, eq=False)
class Contents:
    """The `parts` by key, in order. `command` makes the file again."""

    request: Request
    parts: Mapping[str, Part]
    command: Command | None = None

    @property
    def detail(self) -> dict[str, Part]:
        """The parts that follow the summary. In a brief, they are those that were ticked."""
        brief, ticked = self.request.brief, self.request.settings.parts
        parts = ((key, one) for key, one in self.parts.items() if one.question.detail)
        return {key: one for key, one in parts if key in ticked or not brief}

    @property
    def methods(self) -> dict[str, str]:
        """By title, the method of each part; and the limits of them all."""
        titles = {one.question.about: one.title for one in reversed([*self.parts.values()])}
        about = {title: words for words, title in reversed(titles.items()) if words}
        return about | {"What this cannot say": wording.LIMITS}

    @property
    def analysis(self) -> Analysis | None:
        """The factor model's fit, if it was asked for and could be made."""
        part = self.parts.get("factors")
        return part.result[0] if part and part.found else None

    @property
    def cautions(self) -> list[str]:
        """Every reason not to trust a figure."""
        return [*dict.fromkeys(c for one in self.parts.values() for c in one.section.cautions)]

    @property
    def notes(self) -> list[str]:
        """Those on the data."""
        return wording.causes(self.request.panel.notes)

    @property
    def settings(self) -> dict[str, str | float]:
        """Every choice behind the figures, by name."""
        panel, chosen, analysis = self.request.panel, self.request.settings, self.analysis
        return {
            "Data": panel.name,
            "Dates": " to ".join(map(formats.day, panel.returns.index[[0, -1]])),
            "Sectors": ", ".join(chosen.sectors) or "All",
            "Countries": ", ".join(chosen.countries) or "All",
            "Firms left out": ", ".join(chosen.exclude) or "None",
            "Shocks (%)": ", ".join(chosen.shocks) or "None chosen",
            "Market crash": formats.level(chosen.crash),
            "Capital ratio": formats.level(chosen.capital_ratio),
            "Fingerprint of the returns": panel.digest[:12],
            "Model": chosen.spec.title,
            "Intercept": "Yes" if chosen.has_intercept else "No",
            "Tail probability τ": chosen.tail_share,
            "Penalty λ": analysis.lower.lam if analysis else "–",
            "λ as a multiple of λ*": (analysis.settings if analysis else chosen).lam_multiple,
            "λ*": analysis.lam_star if analysis else "–",
            "η of λ*": chosen.eta,
            "Constant of λ*": chosen.constant,
            "Seed of λ*": chosen.seed,
            "All that differs from the defaults": " ".join(to_flags(chosen)) or "Nothing",
            "Made": f"{formats.day(date.today())}, by FMQR {fmqr_core.__version__}",
        }


def offered(request: Request) -> dict[str, str]:
    """By key, the title of each part that can be ticked for a brief."""
    return {key: title for key, (one, title, _) in _full(request).items() if one.detail}


def planned(request: Request) -> dict[str, tuple[Question, str, Request]]:
    """By key, each part's question, title and request. A brief holds only what the user chose."""
    parts, ticked = _full(request), request.settings.parts
    if not request.brief:
        return parts
    if unknown := [key for key in ticked if key not in offered(request)]:
        remedy = f"Choose from: {', '.join(offered(request))}."
        raise InputError(f"This report has no part {listed(map(quoted, unknown))}.", remedy)
    first = [one for one in every_question().values() if in_summary(one.key, one, request)]
    keys = {*ticked, *(one.key for one in first), *(one.test.key for one in first if one.test)}
    return {key: part for key, part in parts.items() if key in keys}


def in_summary(key: str, question: Question, request: Request) -> bool:
    """Whether the part stands on the first page. Only that of a full report holds examples."""
    wanted = not request.brief or question.chosen(request)
    return key == question.key and question.summary is not None and bool(wanted)


def answered(question: Question, title: str, request: Request) -> Part:
    """With the causes of its cautions and notes, but no advice: its reader has no settings."""
    method = question.method_under(request.settings)
    source = style.source_line(request.panel, method, request.settings)
    try:
        section = question.view(request, result := question.function(request))
    except InputError as failure:
        return Part(question, title, Section(failure.message.cause), source, found=False)
    cautions, notes = map(wording.causes, (section.cautions, section.notes))
    section = replace(section, cautions=cautions, notes=notes)
    return Part(question, title, section, source, result=result)


def gather(request: Request, command: Command | None = None) -> Contents:
    """Every part."""
    with answering(request) as (plan, answer):
        return Contents(request, said({key: answer(key) for key in plan}), command)


@contextmanager
def answering(request: Request) -> Iterator[tuple[dict[str, Question], Callable[[str], Part]]]:
    """By key, the planned questions; and a function that waits for the answer to one.

    Two threads work meanwhile: one from the first part, and one from the back-tests at the end.
    Only the caller's thread tells of progress, which can raise to stop both.
    """
    abandoned, activity = threading.Event(), [""]

    def watch(_share: float, _activity: str) -> None:
        if abandoned.is_set():
            raise Abandoned

    plan = planned(replace(request, keep=_once(request.keep), progress=watch, hurried=True))
    parts = {key: Future[Part]() for key in plan}
    waiting = deque(plan)

    def work(take: Callable[[], str]) -> None:
        while not abandoned.is_set() and (key := _next(take)):
            activity[0] = plan[key][1]
            try:
                parts[key].set_result(answered(*plan[key]))
            except BaseException as failure:
                parts[key].set_exception(failure)

    def answer(key: str) -> Part:
        while not parts[key].done():
            request.progress(sum(one.done() for one in parts.values()) / len(parts), activity[0])
            wait([parts[key]], _SECONDS_BETWEEN_UPDATES)
        return parts[key].result()

    with single_threaded(), ThreadPoolExecutor(2) as pool:
        try:
            pool.map(work, (waiting.popleft, waiting.pop))
            yield {key: question for key, (question, *_) in plan.items()}, answer
        finally:
            abandoned.set()


def said(parts: Mapping[str, Part]) -> dict[str, Part]:
    """Those that have something to say. Parts of one function give its failure once."""
    kept: dict[Hashable, tuple[str, Part]] = {}
    for key, one in parts.items():
        alike = key if one.found or one.question.sheet is not None else one.question.function
        if one.section.lead:
            kept.setdefault(alike if one.question.detail else key, (key, one))
    return dict(kept.values())


def _full(request: Request) -> dict[str, tuple[Question, str, Request]]:
    parts = {}
    for key, one in every_question().items():
        if title := one.title if one.chosen(request) else one.unchosen:
            parts[key] = one, title, request
        for number, (title, variant) in enumerate(one.variants(request).items(), 2):
            parts[f"{key}_{number}"] = one, title, variant
    return parts


def _next(take: Callable[[], str]) -> str:
    with suppress(IndexError):
        return take()
    return ""


def _once(keep: Keep) -> Keep:
    """`keep`, but no result is worked out twice: not by two threads, nor after it is dropped."""
    results: dict[Hashable, Any] = {}
    locks: dict[Hashable, threading.Lock] = defaultdict(threading.Lock)

    def kept(key: Hashable, work: Callable[[], Any]) -> Any:
        with locks[key]:
            if key not in results:
                results[key] = keep(key, work)
            return results[key]

    return kept
