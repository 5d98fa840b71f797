"""The pages: where each stands in the menu, and what it needs of the frame."""

from dataclasses import dataclass
from typing import Literal

from fmqr_core.factors.settings import Settings
from fmqr_core.views import methods


@dataclass(frozen=True)
class Entry:
    """The page pages/`file`.py, at `address`.

    `settings` are those that it uses: none, the data's, also the tail probability, or also the
    factor model's. With "shown" it uses them all and offers no control. `method` is named on the
    charts that are saved from it. A page that does not `need_data` opens without any.
    """

    file: str
    title: str
    address: str
    settings: Literal["none", "data", "tau", "model", "shown"] = "data"
    method: str = ""
    need_data: bool = True

    def method_under(self, settings: Settings) -> str:
        """How the page's charts were made, in a line."""
        if self.method or self.settings != "model":
            return self.method
        return methods.factor_model(settings)


# They have no icons, since Streamlit would fetch a page's icon from Google for the browser's tab.
MENU = {
    "": [
        Entry("overview", "Overview", "overview", method=methods.RANKING),
        Entry("data", "Data", "data", need_data=False),
    ],
    "Factor model": [
        Entry("lambda_path", "Lambda", "lambda", "model"),
        Entry("factors", "Factors", "factors", "model"),
        Entry("loadings", "Loadings", "exposure", "model"),
        Entry("through_time", "Through time", "through-time", "model"),
    ],
    "Systemic risk": [
        Entry("ranking", "Ranking", "ranking", method=methods.RANKING),
        Entry("firm", "Firm", "firm", method=methods.RANKING),
        Entry("contagion", "Contagion", "what-if", method=methods.STRESS),
        Entry("portfolio", "Portfolio", "portfolio", method=methods.FORECAST),
    ],
    "Meeting": [
        Entry("compare", "Compare", "compare", "model", "ranks under two sets of settings"),
        Entry("present", "Present", "present", "shown", methods.RANKING),
    ],
    "Evidence": [
        Entry("backtest", "Back-test", "backtest", "tau", methods.BACKTEST),
        Entry("method", "Method", "method", "model", need_data=False),
        Entry("simulation", "Simulation", "simulation", "none", "simulation", need_data=False),
    ],
}
