"""Did the firms' values at risk hold, beside the quick baselines'?"""

from dataclasses import replace

from fmqr_core.backtest.forecasts import Backtest, compare_forecasts
from fmqr_core.questions.backtest.findings import backtest_section
from fmqr_core.questions.backtest.subset import of_tested, tested
from fmqr_core.questions.registry import Question
from fmqr_core.questions.request import Request
from fmqr_core.risk.windows import Schedule
from fmqr_core.views import formats, methods
from fmqr_core.views.section import Section

_LEVEL = 0.01
_FORECASTERS = ("forecast", "historical", "ewma", "filtered")


def _test(request: Request) -> Backtest:
    usual = Schedule.quick(*request.panel.returns.shape)
    schedule = {"start": usual.start, "step": usual.step, "workers": 1}
    return request.call(compare_forecasts, tested(request), _LEVEL, _FORECASTERS, **schedule)


def _view(request: Request, test: Backtest) -> Section:
    section = backtest_section(tested(request), test)
    if "forecast" in test.scores:
        lead = (
            "The firms' values at risk were breached on "
            f"{formats.share(test.table['breach_rate']['forecast'])} of {request.panel.period}s, "
            f"against a target of {formats.level(_LEVEL)}. {section.lead}"
        )
        section = replace(section, lead=lead)
    return of_tested(request, replace(section, tables=section.tables[:1]))


FIRMS_TEST = Question(
    "firms_test",
    "Test of the firms' values at risk",
    methods.BACKTEST,
    _test,
    _view,
    order=920,
    sheet="Forecast test",
)
QUESTIONS = [FIRMS_TEST]
