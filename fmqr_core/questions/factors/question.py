"""What moves the firms' tails together, and whose?"""

from collections.abc import Sequence
from dataclasses import replace

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.settings import MODEL, Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Progress, part, silent
from fmqr_core.questions.factors import report
from fmqr_core.questions.registry import Question, cut_for_size
from fmqr_core.questions.request import Request
from fmqr_core.tails import TAILS
from fmqr_core.views import methods
from fmqr_core.views.section import Section

Fits = tuple[Analysis, Sequence[Analysis]]
"""The chosen fit, and those along the path."""


def fits(request: Request) -> Fits:
    """Without the path where no chart shows it, or where it would take too long."""
    path = not (request.tables_only or request.large)
    return request.call(_afresh, request.panel, request.settings.only(*MODEL), path)


def _afresh(panel: Panel, settings: Settings, path: bool, progress: Progress = silent) -> Fits:
    """A fit that started from a page's could differ in its last digits."""
    analysis = Analysis.of(panel, settings, progress=part(progress, 0, 2))
    steps = report.steps_of(analysis, part(progress, 1, 2)) if path else []
    for tail in TAILS:
        analysis.solved.tail(tail).drop_solver()
    return analysis, steps


def _count(request: Request, found: Fits) -> Section:
    section, loss = report.count_section(*found), "the path of other penalties is left out"
    return section if request.tables_only else cut_for_size(request, section, loss)


FACTORS = Question(
    "factors",
    "The factor analysis: how many factors?",
    methods.factor_model,
    fits,
    _count,
    MODEL,
    order=600,
    sheet=None,  # report/sheets.py gives the whole fit
)
FACTOR = replace(
    FACTORS,
    key="factor",
    title="The first factor",
    view=lambda _, found: report.factor_section(found[0]) if found[0].rank else Section(""),
    order=610,
)
LOADINGS = replace(
    FACTORS,
    key="loadings",
    title="Who loads on it",
    view=lambda _, found: report.loading_section(*found) if found[0].rank else Section(""),
    order=620,
)
QUESTIONS = [FACTORS, FACTOR, LOADINGS]
