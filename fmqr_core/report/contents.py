"""What a report, its slides and its workbook hold: the parts, and the brief that opens them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import fmqr_core
from fmqr_core.errors import InputError
from fmqr_core.factors.analysis import Analysis
from fmqr_core.progress import Progress, part, silent
from fmqr_core.report import factors, wording
from fmqr_core.report.answers import Answers, Keep, Request
from fmqr_core.views import formats, style
from fmqr_core.views.section import Section

_RANKING = "expected loss on a bad day for the other firms, from volatility and correlation"
_FORECAST = "multitask quantile forecast of standardised returns"
_STRESS = "same-day multitask quantile regression"
_MEASURES = "SRISK, MES, ΔCoVaR and beta, against the market"
_TESTED = "each date foretold from earlier dates alone"

# By the name of its method of Answers, each part's title and method.
_PARTS = {
    "standing": ("Where risk stands", _RANKING),
    "changes": ("What has changed", _RANKING),
    "shortfall": ("Capital shortfall", _MEASURES),
    "ranking": ("Who is most at risk", _RANKING),
    "measures": ("Capital shortfall and the standard measures", _MEASURES),
    "firms": ("Each firm's value at risk", _FORECAST),
    "bounds": ("Value at risk", _FORECAST),
    "portfolio": ("The portfolio", _FORECAST),
    "scenario": ("The scenario", _STRESS),
    "ranking_test": ("Test of the ranking", _TESTED),
    "firms_test": ("Test of the firms' values at risk", _TESTED),
    "portfolio_test": ("Test of the portfolio's value at risk", _TESTED),
    "stress_test": ("Test of the scenario's method", _TESTED),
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
        changes = [one for one in self.parts["standing"].section.charts if "changed" in one.title]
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
        return wording.statements(self.request.panel.notes)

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
            "Shocks (%)": ", ".join(chosen.shocks) or "The usual one",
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
    names = [name for name in _PARTS if sheets or name != "bounds"]
    parts = answered(request, names, keep, part(progress, 0, 2), saved=True)
    analysis, more = _factor_parts(request, not sheets, part(progress, 1, 2))
    return Contents(request, parts | more, analysis, date.today())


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
    method = (
        f"multitask quantile regression ({settings.spec.title}), "
        f"{formats.level(settings.tail_share)} tails, {formats.multiple(settings.lam_multiple)}"
    )
    try:
        analysis = Analysis.of(request.panel, settings, progress=part(progress, 0, 2))
    except InputError as failure:
        return None, {"factors": _missing(request, title, method, failure)}
    steps = factors.steps_of(analysis, part(progress, 1, 2)) if path and not request.large else []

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
    cautions, notes = map(wording.statements, (section.cautions, section.notes))
    source = style.source_line(request.panel, method, request.settings)
    return Part(title, replace(section, cautions=cautions, notes=notes), source)


def _missing(request: Request, title: str, method: str, failure: InputError) -> Part:
    source = style.source_line(request.panel, method, request.settings)
    return Part(title, Section(wording.statement(str(failure))), source, found=False)
