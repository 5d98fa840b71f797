"""Who is most at risk, and who would lack capital?"""

from dataclasses import replace

import pandas as pd

from fmqr_core.backtest.ranking import backtest_ranking
from fmqr_core.measures.standard import has_accounts, standard_measures
from fmqr_core.questions.backtest.subset import of_tested, tested
from fmqr_core.questions.ranking.backtest import ranking_backtest_section
from fmqr_core.questions.ranking.exposure import ranking_section
from fmqr_core.questions.ranking.measures import measures_section
from fmqr_core.questions.ranking.standing import standing_section
from fmqr_core.questions.registry import Question, cut_for_size
from fmqr_core.questions.request import Request
from fmqr_core.risk.exposure import exposure_history, rank_exposure
from fmqr_core.risk.level import risk_level
from fmqr_core.views import formats, methods
from fmqr_core.views.section import Section, keyed

CRISIS = "crash", "capital_ratio"


def ranking(request: Request, horizon: str = "", intervals: bool = False) -> pd.DataFrame:
    """`rank_exposure`, at the chosen horizon unless another is given."""
    horizon = horizon or request.settings.horizon
    return request.call(rank_exposure, request.panel, intervals=intervals, horizon=horizon)


def today(request: Request, horizon: str) -> pd.DataFrame:
    """The quickest `ranking`: without intervals or changes."""
    return request.call(
        rank_exposure, request.panel, intervals=False, changes=False, horizon=horizon
    )


def measures(request: Request) -> pd.DataFrame:
    """`standard_measures`, in the chosen crash."""
    return request.call(standard_measures, request.panel, **request.settings.crisis)


def standing(request: Request) -> Section:
    """`standing_section`, whole."""
    panel, day, year = request.panel, today(request, "day"), today(request, "year")
    found = measures(request) if has_accounts(panel) else None
    history = request.call(exposure_history, panel, horizon="day")
    level = request.call(risk_level, panel, history.loss)
    return standing_section(panel, day, year, found, level, **request.settings.crisis)


def _opening(_: Request, whole: Section) -> Section:
    """A report opens with the chart of risk over time."""
    return replace(whole, charts=[*keyed(whole.charts, "over time"), *keyed(whole.charts, "top")])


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
    return cut_for_size(request, section, "the ranking has no intervals")


def _measures(request: Request, found: pd.DataFrame) -> Section:
    return measures_section(
        request.panel, found, ranking(request, "year"), **request.settings.crisis
    )


def _test(horizon: str, key: str, title: str, sheet: str, order: int) -> Question:
    return Question(
        key,
        title,
        methods.BACKTEST,
        lambda request: request.call(backtest_ranking, tested(request), horizon=horizon),
        lambda request, test: of_tested(request, ranking_backtest_section(tested(request), test)),
        order=order,
        sheet=sheet,
    )


NEXT_DAY_TEST = _test("day", "next_day_test", "Test of the next day's ranking", "Day test", 905)
RANKING_TEST = _test("year", "ranking_test", "Test of the ranking", "Ranking test", 910)
STANDING = Question(
    "standing",
    "Where risk stands",
    methods.RANKING,
    standing,
    _opening,
    CRISIS,
    about="A firm's loss on a bad day for the firms as a whole is its own risk, from the size of "
    "its recent moves, times its link to the others, from its correlation with them. The next "
    "day's follows the latest moves, and the coming year's their slower average.",
    order=0,
    summary=4,
    detail=False,
    test=NEXT_DAY_TEST,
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
    ("horizon",),
    order=100,
    test=RANKING_TEST,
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
QUESTIONS = [STANDING, SHORTFALL, RANKING, MEASURES, NEXT_DAY_TEST, RANKING_TEST]
