"""Each part of a report, from the functions and views that the pages use."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fmqr_core.backtest.forecasts import compare_forecasts
from fmqr_core.backtest.portfolio import backtest_portfolio, portfolio_risk
from fmqr_core.backtest.ranking import backtest_ranking
from fmqr_core.backtest.stress import backtest_stress
from fmqr_core.errors import InputError, Message
from fmqr_core.factors.settings import Settings
from fmqr_core.measures.standard import CAPITAL_RATIO, standard_measures
from fmqr_core.panel.holdings import Holdings
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.progress import Progress
from fmqr_core.questions.backtest.findings import backtest_section
from fmqr_core.questions.contagion.backtest import stress_backtest_section
from fmqr_core.questions.contagion.scenario import aftermath_of, scenario_section
from fmqr_core.questions.forecast.outlook import firms_section, portfolio_section
from fmqr_core.questions.forecast.record import record_section
from fmqr_core.questions.ranking.backtest import ranking_backtest_section
from fmqr_core.questions.ranking.exposure import ranking_section
from fmqr_core.questions.ranking.measures import measures_section
from fmqr_core.questions.ranking.standing import standing_section
from fmqr_core.report import leaders
from fmqr_core.report.command import Command
from fmqr_core.risk.exposure import exposure_history, rank_exposure
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.portfolio import Portfolio, weights_for
from fmqr_core.risk.stress import run_scenario
from fmqr_core.risk.stress_model import StressModel, fit_stress
from fmqr_core.risk.windows import Schedule
from fmqr_core.units import ordinary
from fmqr_core.views import formats
from fmqr_core.views.section import Section, Table, without

Keep = Callable[[Hashable, Callable[[], Any], int], Any]
"""A cache: from a key, the work and its size in cells, the work's result."""

LARGE = 1_500_000
"""Returns beyond which the slowest parts are cut, each with a note."""

TESTED_FIRMS = 25
_LEVEL = 0.01
_FORECASTERS = ("forecast", "historical", "ewma", "filtered")


@dataclass(frozen=True, eq=False)
class Request:
    """What to report on. `select` has cut `panel` by `settings`. `scenarios` are saved ones."""

    panel: Panel
    settings: Settings = field(default_factory=Settings)
    holdings: Holdings | None = None
    scenarios: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    command: Command | None = None
    notes: tuple[str, ...] = ()

    @property
    def large(self) -> bool:
        """Whether the panel is beyond LARGE."""
        return self.panel.returns.size > LARGE


class Answers:
    """Each public method gives one Section, or raises InputError. Results are computed once."""

    def __init__(self, request: Request, keep: Keep | None = None) -> None:
        self._request, self._panel, self._keep = request, request.panel, keep
        self._results: dict[Hashable, Any] = {}

    def standing(self, _: Progress) -> Section:
        """As on Overview."""
        history = self._once("history", lambda: exposure_history(self._panel))
        return standing_section(self._panel, self._ranking(), self._measures(), history)

    def changes(self, _: Progress) -> Section:
        """The first firms of the ranking, and what a month has changed."""
        return leaders.leaders_section(self._panel, self._ranking(), self._measures())

    def ranking(self, _: Progress) -> Section:
        """As on Ranking."""
        section = ranking_section(self._panel, self._ranking(not self._request.large))
        return self._cut(section, "the ranking has no intervals")

    def shortfall(self, _: Progress) -> Section:
        """The standard measures by themselves, which lead with capital shortfall."""
        measures = self._measures()
        section = measures_section(self._panel, measures)
        if measures["srisk"].isna().all():
            unknown = "It is not known, for want of market values and balance sheets."
            return replace(section, lead=f"{unknown} {section.lead}")
        meaning = f"A firm is taken to need {formats.level(CAPITAL_RATIO)} of its assets as capital"
        return replace(section, lead=f"{section.lead} {meaning}, as in SRISK.")

    def measures(self, _: Progress) -> Section:
        """The standard measures beside the ranking."""
        return measures_section(self._panel, self._measures(), self._ranking())

    def firms(self, _: Progress) -> Section:
        """Every firm's value at risk and expected shortfall."""
        return firms_section(self._panel, self._outlook(), _LEVEL)

    def bounds(self, _: Progress) -> Section:
        """Every firm's next loss and gain, at the factor analysis's tail probability."""
        share, panel = self._request.settings.tail_share, self._panel
        upper = Outlook.of(panel, "upper")
        gains, cautions = upper.tails(share)["quantile"], upper.cautions
        del upper  # each fit of a large panel holds much memory
        lower = self._outlook()
        columns = {
            "Value at risk (% loss)": -ordinary(lower.tails(share)["quantile"]),
            "Upper bound (% gain)": ordinary(gains),
        }
        rows = pd.DataFrame(columns).dropna().sort_values([*columns], ascending=False)
        return Section(
            f"The loss and the gain that are passed with a {formats.level(share)} chance in the "
            f"{panel.period} after {formats.day(panel.returns.index[-1])}.",
            [*lower.cautions, *cautions],
            tables=[Table(rows.rename_axis("Firm"), "Value at risk", firms=True)],
        )

    def portfolio(self, _: Progress) -> Section:
        """As on Portfolio."""
        held, outlook = self._held(self._panel), self._outlook()
        section = portfolio_section(self._panel, outlook, portfolio_risk(outlook, held, _LEVEL))
        lead = f"{held.name}, in {counted(len(held.weights), 'firm')}. {section.lead}"
        return replace(section, lead=lead, notes=[*self._request.notes, *section.notes])

    def scenario(self, progress: Progress, saved: str | None = None) -> Section:
        """The chosen scenario, or else the usual one; or that of a `saved` name."""
        request, settings = self._request, self._request.settings
        shocks = settings.shocks if saved is None else request.scenarios[saved]

        def model(known: Panel) -> StressModel:
            return self._once(
                ("stress", known.digest), lambda: fit_stress(known, progress=progress), heavy=True
            )

        day = settings.replay if saved is None else None
        scenario, held, cautions = run_scenario(self._panel, shocks, day, model), None, []
        try:
            held = self._held(scenario.panel)
        except InputError as failure:
            cautions.append(failure.message.after("The portfolio is left out. "))
        section = scenario_section(
            scenario, held, None if request.large else aftermath_of(scenario)
        )
        # The view takes a missing aftermath for a short history.
        notes = without(section.notes, "no aftermath") if request.large else section.notes
        section = replace(section, cautions=[*section.cautions, *cautions], notes=notes)
        return self._cut(section, f"the ten {self._panel.period}s after the shock are left out")

    def ranking_test(self, progress: Progress) -> Section:
        """Did the ranking foretell the losses?"""
        tested = self._tested
        test = self._once("ranking test", lambda: backtest_ranking(tested, progress=progress))
        return self._of_tested(ranking_backtest_section(tested, test))

    def firms_test(self, progress: Progress) -> Section:
        """Did the firms' values at risk hold, beside the quick baselines'?"""
        tested, usual = self._tested, Schedule.quick(*self._panel.returns.shape)
        start, step = usual.start, usual.step
        test = self._once(
            "firms test",
            lambda: compare_forecasts(
                tested, _LEVEL, _FORECASTERS, start=start, step=step, workers=1, progress=progress
            ),
        )
        section = backtest_section(tested, test)
        breached = formats.share(test.table["breach_rate"].get("forecast", np.nan))
        lead = (
            f"The firms' values at risk were breached on {breached} of {tested.period}s, against "
            f"a target of {formats.level(_LEVEL)}. "
        ) * ("forecast" in test.scores) + section.lead
        return self._of_tested(replace(section, lead=lead, tables=section.tables[:1]))

    def portfolio_test(self, progress: Progress) -> Section:
        """Did the portfolio's value at risk hold, beside GARCH's?"""
        self._refuse_large("the portfolio's value at risk")
        panel, held = self._panel, self._held(self._panel)
        key = "portfolio test", held.name, *held.weights.items()
        test = self._once(key, lambda: backtest_portfolio(panel, held, _LEVEL, progress))
        section = record_section(panel, test)
        return replace(section, charts=section.charts[:1])

    def stress_test(self, progress: Progress) -> Section:
        """Did the stressed tails hold on past shocks?"""
        self._refuse_large("the scenario's method")
        test = self._once("stress test", lambda: backtest_stress(self._panel, progress=progress))
        return stress_backtest_section(self._panel, test)

    def _ranking(self, intervals: bool = False) -> pd.DataFrame:
        key = "ranking", intervals
        return self._once(key, lambda: rank_exposure(self._panel, intervals=intervals))

    def _measures(self) -> pd.DataFrame:
        return self._once("measures", lambda: standard_measures(self._panel))

    def _outlook(self) -> Outlook:
        forecast = self._once("outlook", lambda: Outlook.of(self._panel).forecast, heavy=True)
        return Outlook(self._panel, forecast)

    def _held(self, panel: Panel) -> Portfolio:
        return weights_for(panel, self._request.settings.portfolio, self._request.holdings)

    def _once(self, name: Hashable, work: Callable[[], Any], heavy: bool = False) -> Any:
        if name not in self._results:
            key, cells = ("report", self._panel.full_digest, name), self._panel.returns.size * heavy
            self._results[name] = self._keep(key, work, cells) if self._keep else work()
        return self._results[name]

    @cached_property
    def _tested(self) -> Panel:
        returns = self._panel.returns
        if not self._request.large or returns.shape[1] <= TESTED_FIRMS:
            return self._panel
        places = np.linspace(0, returns.shape[1] - 1, TESTED_FIRMS).round().astype(int)
        return replace(self._panel, returns=returns.iloc[:, places])

    def _of_tested(self, section: Section) -> Section:
        if self._tested is self._panel:
            return section
        firms = self._tested.returns.columns
        subset = f"For size, this test took {len(firms)} of the {self._panel.returns.shape[1]:,}"
        names = ", ".join(map(self._panel.label, firms))
        notes = [
            *section.notes,
            Message(f"{subset} firms, evenly spaced in their list: {names}.", key="size"),
        ]
        return replace(section, lead=f"{section.lead} {subset} firms.", notes=notes)

    def _cut(self, section: Section, loss: str) -> Section:
        return replace(
            section,
            notes=[
                *section.notes,
                *[Message(f"For size, {loss}.", key="size")] * self._request.large,
            ],
        )

    def _refuse_large(self, what: str) -> None:
        if self._request.large:
            raise InputError(f"For size, {what} was not tested on these data.")
