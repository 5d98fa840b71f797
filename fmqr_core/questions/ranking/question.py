"""Who is most at risk, what has changed, and who would lack capital?"""

from dataclasses import replace

import pandas as pd

from fmqr_core.backtest.ranking import backtest_ranking
from fmqr_core.measures.standard import has_accounts, standard_measures
from fmqr_core.questions.backtest.subset import of_tested, tested
from fmqr_core.questions.ranking.backtest import ranking_backtest_section
from fmqr_core.questions.ranking.exposure import ranking_section
from fmqr_core.questions.ranking.leaders import leaders_section
from fmqr_core.questions.ranking.measures import measures_section
from fmqr_core.questions.ranking.standing import standing_section
from fmqr_core.questions.registry import Question, cut_for_size
from fmqr_core.questions.request import Request
from fmqr_core.risk.exposure import exposure_history, rank_exposure
from fmqr_core.views import formats, methods
from fmqr_core.views.section import Section, keyed

CRISIS = "crash", "capital_ratio"


def ranking(request: Request, intervals: bool = False) -> pd.DataFrame:
    """`rank_exposure`."""
    return request.call(rank_exposure, request.panel, intervals=intervals)


def measures(request: Request) -> pd.DataFrame:
    """`standard_measures`, in the chosen crash."""
    return request.call(standard_measures, request.panel, **request.settings.crisis)


def _standing(request: Request, ranked: pd.DataFrame) -> Section:
    """It opens a report, with the chart of risk over time and the table of the first firms."""
    panel, found = request.panel, measures(request) if has_accounts(request.panel) else None
    history = request.call(exposure_history, panel)
    whole = standing_section(panel, ranked, found, history, **request.settings.crisis)
    charts = [*keyed(whole.charts, "over time"), *whole.charts[:1]]
    return replace(whole, charts=charts, tables=leaders_section(panel, ranked, found).tables)


def _changes(request: Request, ranked: pd.DataFrame) -> Section:
    charts = keyed(standing_section(request.panel, ranked).charts, "changes")
    return Section(leaders_section(request.panel, ranked, None).lead, charts=charts)


def _shortfall(request: Request, found: pd.DataFrame) -> Section:
    settings = request.settings
    section = measures_section(request.panel, found, **settings.crisis)
    if found["srisk"].isna().all():
        unknown = "It is not known, for want of market values and balance sheets."
        return replace(section, lead=f"{unknown} {section.lead}")
    need = f"A firm is taken to need {formats.level(settings.capital_ratio)} of its assets"
    return replace(section, lead=f"{section.lead} {need} as capital, as in SRISK.")


def _ranking(request: Request, ranked: pd.DataFrame) -> Section:
    section = ranking_section(request.panel, ranked)
    charts = [*section.charts[:1], *_changes(request, ranking(request)).charts, *section.charts[1:]]
    return cut_for_size(request, replace(section, charts=charts), "the ranking has no intervals")


def _measures(request: Request, found: pd.DataFrame) -> Section:
    return measures_section(request.panel, found, ranking(request), **request.settings.crisis)


RANKING_TEST = Question(
    "ranking_test",
    "Test of the ranking",
    methods.BACKTEST,
    lambda request: request.call(backtest_ranking, tested(request)),
    lambda request, test: of_tested(request, ranking_backtest_section(tested(request), test)),
    order=910,
    sheet="Ranking test",
)
STANDING = Question(
    "standing",
    "Where risk stands",
    methods.RANKING,
    ranking,
    _standing,
    CRISIS,
    about="A firm's loss on a bad day for the others is its own risk, from the size of its recent "
    "moves, times its link to the others, from its correlation with them.",
    order=0,
    summary=4,
    detail=False,
    test=RANKING_TEST,
    sheet=None,
)
CHANGES = Question(
    "changes",
    "What has changed",
    methods.RANKING,
    ranking,
    _changes,
    order=20,
    summary=0,
    detail=False,
    sheet=None,
)
SHORTFALL = Question(
    "shortfall",
    "Capital shortfall",
    methods.MEASURES,
    measures,
    _shortfall,
    CRISIS,
    about="SRISK, of Brownlees and Engle: the capital that a firm would lack after a crash of the "
    "market, from its beta, its market value and its last published accounts.",
    order=30,
    chosen=lambda request: has_accounts(request.panel),
    unchosen="Capital shortfall",
    summary=0,
    detail=False,
    sheet=None,
)
RANKING = Question(
    "ranking",
    "Who is most at risk",
    methods.RANKING,
    lambda request: ranking(request, intervals=not request.large),
    _ranking,
    order=100,
    slides=(1, 1),
    sheet="Ranking",
)
MEASURES = Question(
    "measures",
    "Capital shortfall and the standard measures",
    methods.MEASURES,
    measures,
    _measures,
    CRISIS,
    order=110,
    slides=(1, 1),
    sheet="Standard measures",
)
QUESTIONS = [STANDING, CHANGES, SHORTFALL, RANKING, MEASURES, RANKING_TEST]
