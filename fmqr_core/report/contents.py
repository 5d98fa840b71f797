"""What a report, its slides and its workbook hold: the parts, and the brief that opens them."""

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import fmqr_core
from fmqr_core.errors import InputError
from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.path import Abandoned
from fmqr_core.progress import Progress, part, silent
from fmqr_core.report import factors, wording
from fmqr_core.report.answers import Answers, Keep, Request
from fmqr_core.solver.threads import single_threaded
from fmqr_core.tails import TAILS
from fmqr_core.views import formats, methods, style
from fmqr_core.views.section import Section, keyed

# By the name of its method of Answers, each part's title and method.
_PARTS = {
    "standing": ("Where risk stands", methods.RANKING),
    "changes": ("What has changed", methods.RANKING),
    "shortfall": ("Capital shortfall", methods.MEASURES),
    "ranking": ("Who is most at risk", methods.RANKING),
    "measures": ("Capital shortfall and the standard measures", methods.MEASURES),
    "bounds": ("Value at risk", methods.FORECAST),
    "firms": ("Each firm's value at risk", methods.FORECAST),
    "portfolio": ("The portfolio", methods.FORECAST),
    "scenario": ("The scenario", methods.STRESS),
    "ranking_test": ("Test of the ranking", methods.BACKTEST),
    "firms_test": ("Test of the firms' values at risk", methods.BACKTEST),
    "portfolio_test": ("Test of the portfolio's value at risk", methods.BACKTEST),
    "stress_test": ("Test of the scenario's method", methods.BACKTEST),
}
STANDING = ("standing", "changes", "shortfall", "portfolio", "scenario")
TESTS = ("ranking_test", "firms_test", "portfolio_test", "stress_test")
_ONLY_IN_BRIEF = ("standing", "changes", "shortfall", "bounds")


@dataclass(frozen=True, eq=False)
class Part:
    """One answer. `source` gives its data, date and method. One not `found` leads with why."""

    title: str
    section: Section
    source: str
    found: bool = True


@dataclass(frozen=True, eq=False)
class Contents:
    """The `parts` by name, in order. `analysis` is None if it could not be fitted."""

    request: Request
    parts: Mapping[str, Part]
    analysis: Analysis | None
    made: date

    @property
    def detail(self) -> dict[str, Part]:
        """The parts that follow the brief. The month's changes are charted with the ranking."""
        parts = {name: one for name, one in self.parts.items() if name not in _ONLY_IN_BRIEF}
        ranking = parts["ranking"].section
        changes = keyed(self.parts["standing"].section.charts, "changes")
        charts = [*ranking.charts[:1], *changes, *ranking.charts[1:]]
        return parts | {
            "ranking": replace(parts["ranking"], section=replace(ranking, charts=charts))
        }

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
            "Fingerprint of the returns": panel.digest[:12],
            "Model": chosen.spec.title,
            "Intercept": "Yes" if chosen.has_intercept else "No",
            "Tail probability τ": chosen.tail_share,
            "Penalty λ": analysis.lower.lam if analysis else "–",
            "λ as a multiple of λ*": chosen.lam_multiple,
            "λ*": analysis.lam_star if analysis else "–",
            "η of λ*": chosen.eta,
            "Constant of λ*": chosen.constant,
            "Seed of λ*": chosen.seed,
            "Made": f"{formats.day(self.made)}, by FMQR {fmqr_core.__version__}",
        }


def gather(
    request: Request, sheets: bool = False, keep: Keep | None = None, progress: Progress = silent
) -> Contents:
    """Everything for a report or slides; or for `sheets`, which need no path but both tails."""
    later = "scenario", *TESTS
    names = [name for name in _PARTS if name not in later and (sheets or name != "bounds")]
    abandoned = threading.Event()

    def watch(_share: float, _activity: str) -> None:
        if abandoned.is_set():
            raise Abandoned

    # Two halves, a core each. Only this thread may tell of progress, which can raise to stop both.
    with single_threaded(), ThreadPoolExecutor(1) as pool:
        answers = pool.submit(answered, request, names, keep, watch)
        try:
            analysis, of_factors = _factor_parts(request, not sheets, part(progress, 0, 2))
            rest = answered(request, later, keep, part(progress, 1, 2), saved=True)
            tests = {name: rest.pop(name) for name in TESTS}
            parts = answers.result() | rest | of_factors | tests
            return Contents(request, parts, analysis, date.today())
        finally:
            abandoned.set()


def answered(
    request: Request,
    names: Sequence[str],
    keep: Keep | None = None,
    progress: Progress = silent,
    saved: bool = False,
) -> dict[str, Part]:
    """The parts of those `names`. With `saved`, the saved scenarios follow the chosen one."""
    answers, parts = Answers(request, keep), {}
    for index, name in enumerate(names):
        title, method = _PARTS[name]
        report = part(progress, index, len(names), title)
        report(0, title)
        parts[name] = _attempt(request, title, method, partial(getattr(answers, name), report))
        for number, label in enumerate(request.scenarios if saved and name == "scenario" else ()):
            work = partial(answers.scenario, silent, label)
            parts[f"scenario_{number + 2}"] = _attempt(request, f"Scenario: {label}", method, work)
    return parts


def _factor_parts(
    request: Request, path: bool, progress: Progress
) -> tuple[Analysis | None, dict[str, Part]]:
    """The fit starts afresh: one that started from another could differ in its last digits."""
    settings, title = request.settings, "The factor analysis: how many factors?"
    method = methods.factor_model(settings)
    try:
        analysis = Analysis.of(request.panel, settings, progress=part(progress, 0, 2))
    except InputError as failure:
        return None, {"factors": _missing(request, title, method, failure)}
    steps = factors.steps_of(analysis, part(progress, 1, 2)) if path and not request.large else []
    for tail in TAILS:
        analysis.solved.tail(tail).drop_solver()

    def count() -> Section:
        section = factors.count_section(analysis, steps)
        cut = ["For size, the path of other penalties is left out."] * (path and request.large)
        return replace(section, notes=[*section.notes, *cut])

    parts = {"factors": _attempt(request, title, method, count)}
    if analysis.rank:
        first = partial(factors.factor_section, analysis)
        loadings = partial(factors.loading_section, analysis, steps)
        parts["factor"] = _attempt(request, "The first factor", method, first)
        parts["loadings"] = _attempt(request, "Who loads on it", method, loadings)
    return analysis, parts


def _attempt(request: Request, title: str, method: str, work: Callable[[], Section]) -> Part:
    try:
        section = work()
    except InputError as failure:
        return _missing(request, title, method, failure)
    cautions, notes = map(wording.causes, (section.cautions, section.notes))
    source = style.source_line(request.panel, method, request.settings)
    return Part(title, replace(section, cautions=cautions, notes=notes), source)


def _missing(request: Request, title: str, method: str, failure: InputError) -> Part:
    source = style.source_line(request.panel, method, request.settings)
    return Part(title, Section(failure.message.cause), source, found=False)
