"""What moves the firms' tails together, and whose?"""

from collections.abc import Sequence
from dataclasses import replace

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.named import common_factors
from fmqr_core.factors.settings import MODEL, Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.progress import Progress, part, silent
from fmqr_core.questions.factors import named, report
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
    section, loss = report.factor_section(*found), "the path of other penalties is left out"
    return section if request.tables_only else cut_for_size(request, section, loss)


FACTORS = Question(
    "factors",
    "What moves the tails together?",
    methods.factor_model,
    fits,
    _count,
    MODEL,
    about="That of Chao, Härdle and Yuan, “Factorisable Multitask Quantile Regression”. Each "
    "firm's tail may depend on every firm's past moves, and a penalty λ lets those links run "
    "through a few factors only. Its breaches are counted on the dates that it was fitted on, so "
    "they are no test.",
    order=600,
    sheet=None,  # report/sheets.py gives the whole fit
)
LOADINGS = replace(
    FACTORS,
    key="loadings",
    title="Whose tails does it move?",
    view=lambda _, found: report.loading_section(*found),
    about="",
    order=620,
)
STRONG = Question(
    "strong_factors",
    "Common factors",
    lambda settings: methods.factor_model(Settings(tau=settings.tau, model="common")),
    # They need no penalised fit, so they are quick, and the same whatever the model and λ.
    lambda request: request.call(common_factors, request.panel, request.settings.tail_share),
    lambda request, factors: named.strong_now(factors, request.panel),
    ("tau",),
    about="A common factor is a group of firms whose tails move together by more than chance "
    f"gives. It is named after its firms and the month of its peak. {named.DESCRIBES}",
    order=10,
    summary=0,
    detail=False,
    sheet=None,
)
QUESTIONS = [STRONG, FACTORS, LOADINGS]
