"""The pages: where each stands in the menu, and what it needs of the frame."""

from dataclasses import dataclass
from typing import Literal

from fmqr_core.factors.settings import Settings
from fmqr_core.views import formats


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
        return (
            f"multitask quantile regression ({settings.spec.title}"
            f"{', with an intercept' * settings.has_intercept}), "
            f"{formats.level(settings.tail_share)} tails, {formats.multiple(settings.lam_multiple)}"
        )


_RANKING = "expected loss on a bad day for the other firms, from volatility and correlation"
_FORECAST = "multitask quantile forecast of standardised returns"

# They have no icons, since Streamlit would fetch a page's icon from Google for the browser's tab.
MENU = {
    "": [
        Entry("overview", "Overview", "overview", method=_RANKING),
        Entry("data", "Data", "data", need_data=False),
    ],
    "Factor model": [
        Entry("lambda_path", "Lambda", "lambda", "model"),
        Entry("factors", "Factors", "factors", "model"),
        Entry("loadings", "Loadings", "exposure", "model"),
        Entry("through_time", "Through time", "through-time", "model"),
    ],
    "Systemic risk": [
        Entry("ranking", "Ranking", "ranking", method=_RANKING),
        Entry("firm", "Firm", "firm", method=_RANKING),
        Entry("contagion", "Contagion", "what-if", method="same-day multitask quantile regression"),
        Entry("portfolio", "Portfolio", "portfolio", method=_FORECAST),
    ],
    "Meeting": [
        Entry("compare", "Compare", "compare", "model", "ranks under two sets of settings"),
        Entry("present", "Present", "present", "shown", "see the report"),
    ],
    "Evidence": [
        Entry("backtest", "Back-test", "backtest", "tau", "each day forecast from earlier days"),
        Entry("method", "Method", "method", "model", need_data=False),
        Entry("simulation", "Simulation", "simulation", "none", "simulation", need_data=False),
    ],
}
