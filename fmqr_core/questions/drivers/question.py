"""Which drivers matter? A shock to them is a scenario like any other."""

from fmqr_core.questions.contagion.question import names_drivers
from fmqr_core.questions.drivers.combinations import combinations_section
from fmqr_core.questions.registry import Question
from fmqr_core.risk.combinations import combination_path
from fmqr_core.risk.stress_model import MULTIPLE

COMBINATIONS = Question(
    "drivers",
    "Rates and markets",
    "same-day multitask quantile regression on the drivers",
    lambda request: request.call(combination_path, request.panel),
    lambda request, path: combinations_section(request.panel, path, MULTIPLE),
    about="All firms are fitted at once to the drivers' moves of the same day, and the penalty on "
    "the nuclear norm keeps the few combinations of them that matter.",
    order=310,
    chosen=names_drivers,
    sheet="Drivers",
    page="Scenarios",
)
QUESTIONS = [COMBINATIONS]
