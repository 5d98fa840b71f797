"""The eight pages, the parts that each holds, and where older addresses lead."""

from dataclasses import dataclass
from typing import Literal

from fmqr_core.factors.settings import Settings
from fmqr_core.questions.registry import every_question
from fmqr_core.views import methods


@dataclass(frozen=True)
class Entry:
    """The script pages/`file`.py: the part `title` of its page, at `address`.

    `settings` are those that it uses: none, the data's, also the tail probability, or also the
    factor model's. `method` is named on the charts that are saved from it.
    One that does not `need_data` opens without any.
    """

    file: str
    title: str
    address: str
    settings: Literal["none", "data", "tau", "model"] = "data"
    method: str = ""
    need_data: bool = True

    def method_under(self, settings: Settings) -> str:
        """How its charts were made, in a line."""
        if self.method or self.settings != "model":
            return self.method
        return methods.factor_model(settings)


# They have no icons, since Streamlit would fetch a page's icon from Google for the browser's tab.
MENU = {
    "Overview": [Entry("overview", "Overview", "overview", method=methods.RANKING)],
    "Factors": [
        Entry("factors", "Factors", "factors", "model"),
        Entry("through_time", "Through time", "through-time", "model"),
        Entry("factor_checks", "Checks", "factor-checks", "model"),
    ],
    "Firms": [
        Entry("ranking", "All firms", "ranking", method=methods.RANKING),
        Entry("firm", "One firm", "firm", method=methods.RANKING),
        Entry("compare", "Compare", "compare", "model", "two views of the same data"),
    ],
    "Scenarios": [
        Entry("contagion", "Firms and market", "what-if", method=methods.STRESS),
    ],
    "Portfolio": [Entry("portfolio", "Portfolio", "portfolio", method=methods.FORECAST)],
    "Brief": [Entry("brief", "Brief", "brief", method=methods.RANKING)],
    "Data": [Entry("data", "Data", "data", need_data=False)],
    "Evidence": [
        Entry("backtest", "Back-test", "backtest", "tau", methods.BACKTEST),
        Entry("method", "Method", "method", "model", need_data=False),
        Entry("simulation", "Simulation", "simulation", "none", "simulation", need_data=False),
    ],
}

for _one in every_question().values():
    if _one.page:
        _method = _one.method_under(Settings())
        MENU[_one.page].append(Entry(_one.key, _one.title, _one.key, method=_method))

ENTRIES = {entry.address: entry for entries in MENU.values() for entry in entries}
PAGE_OF = {entry.address: page for page, entries in MENU.items() for entry in entries}

MOVED = {
    **{page.lower(): MENU[page][0].address for page in MENU if page.lower() not in ENTRIES},
    "lambda": "factors",
    "lambda/Held-out test": "factor-checks/Held-out test",
    "exposure": "factors",
    "exposure/How sure is the ranking?": "factor-checks/How sure is the ranking?",
    "present": "brief",
    "exposure/Standard measures": "ranking/Standard measures",
}
"""Where an address, or address/view, leads: each page's name, and every released link."""


def moved(address: str, view: str | None) -> tuple[Entry, str | None] | None:
    """The part and view that now hold what this link showed; None if it has not moved."""
    if target := MOVED.get(f"{address}/{view}"):
        view = None
    elif not (target := MOVED.get(address)):
        return None
    address, _, new_view = target.partition("/")
    return ENTRIES[address], new_view or view
