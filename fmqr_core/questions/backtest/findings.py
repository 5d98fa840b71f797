"""What a back-test says, in sentences, headline figures and tables."""

from math import isnan

import pandas as pd

from fmqr_core.backtest.coverage import TESTS
from fmqr_core.backtest.forecasts import FEWEST_DUE, Backtest
from fmqr_core.errors import Message
from fmqr_core.factors.models import MODELS
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.questions.backtest import charts
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Headline, Section, Table

TEST_TITLES = dict(zip(TESTS, ("Kupiec", "Christoffersen", "Dynamic quantile"), strict=True))
PERFECT = "A perfect model (simulated)"
_NO_GARCH = "GARCH, the strongest baseline on most panels, is slow and is not in this comparison."
DEPTH = "Realised ÷ expected"

FORMATS = (
    {"Error": "%.4f", "Relative error": "%.3f", "p-value": "%.3f", "Fissler–Ziegel": "%.3f"}
    | {f"{title} p": "%.3f" for title in (*TEST_TITLES.values(), "McNeil–Frey")}
    | {f"{title} (%)": "%.0f" for title in (*TEST_TITLES.values(), "McNeil–Frey")}
    | dict.fromkeys(("Green", "Yellow", "Red"), "%.0f")
)
"""How the tables' columns are written."""


def backtest_section(panel: Panel, result: Backtest, name: str | None = None) -> Section:
    """All forecasters compared, with the details of that of `name`: by default our own."""
    name = name or ("forecast" if "forecast" in result.scores else result.winner)
    title, period = result.scores[name].title, panel.period
    race = Chart(
        charts.cumulative_error(result, panel),
        "Forecast error against the best baseline",
        "Below the level line, a model is ahead. One far behind runs off the top.",
    )
    breaches = Chart(
        charts.breach_share(result, name, panel),
        f"Firms breached each {period}",
        f"{title}. A spike is a shock that struck many firms at once.",
    )
    firms = Table(
        by_firm(result, name),
        f"{title}: firm by firm",
        "A p-value under 0.05 fails that test. Even a perfect model would fail "
        f"the dynamic quantile test for {1 - result.perfect['dynamic_quantile']:.0%} of firms.",
        FORMATS,
        firms=True,
    )
    return Section(
        verdict(result),
        cautions(result, period),
        headlines(result, name, period),
        [race, breaches],
        [*comparisons(result, period), firms],
        [*result.notes, *[_NO_GARCH] * ("garch" not in result.scores)],
    )


def verdict(result: Backtest) -> str:
    """Which forecaster won and by how much, or that the difference is noise."""
    best = result.scores[result.winner]
    if result.rival is None:
        return f"{best.title} was breached {formats.share(best.breach_rate)} of the time."
    rival = result.scores[result.rival]
    if best.loss == rival.loss:
        return f"{best.title} and {rival.title} tied."
    lead = formats.share(1 - best.loss / rival.loss)
    if not result.decisive:
        return (
            f"No clear winner: the forecast errors of {best.title} and {rival.title} differ by "
            f"{lead}, which may be noise."
        )
    ours = result.winner in MODELS
    side = "the best baseline" if ours else "the best of our models"
    side = "the next best" if ours == (result.rival in MODELS) else side
    return (
        f"{best.title} won: its forecast error was {lead} below that of {side} ({rival.title}), "
        "which is more than noise."
    )


def error_change(ratio: float) -> str:
    """One forecast error over another, as "−4.7%"."""
    return "–" if isnan(ratio) else f"{ratio - 1:+z.1%}".replace("-", "−")


def headlines(result: Backtest, name: str, period: str) -> list[Headline]:
    """That forecaster's breaches, error, passing firms and, where it applies, Basel light."""
    score = result.scores[name]
    figures = [
        Headline(
            "Breached",
            formats.share(score.breach_rate),
            f"of {period}s (target {formats.level(result.level)})",
            f"How often a return lay beyond the forecast. Model: {score.title}.",
        ),
        Headline(
            "Forecast error",
            error_change(result.relative_loss(name)),
            f"against {result.scores[result.benchmark].title}",
            "It counts both breaches and needless width. Below zero beats the best baseline.",
        ),
        Headline(
            "Firms on target",
            f"{score.passing('kupiec'):.0%}",
            f"{result.perfect['kupiec']:.0%} for a perfect model",
            "Firms whose number of breaches is as near the target as chance allows (Kupiec).",
        ),
    ]
    if zones := score.zones:
        figures.append(
            Headline(
                "In Basel's green zone",
                f"{zones['green']} of {sum(zones.values())}",
                f"{zones['yellow']} yellow, {zones['red']} red",
                "Firms with at most 4 breaches in their last 250 days. From 10 on, a firm is red.",
            )
        )
    return figures


def cautions(result: Backtest, period: str, subject: str = "A firm") -> list[str]:
    """The reasons not to lean on this back-test."""
    expected = result.scores[result.winner].firms["forecasts"].median() * result.level
    if expected >= FEWEST_DUE:
        return []
    return [
        Message(
            f"{subject} should breach on only about {expected:.2g} of the {period}s "
            f"forecast, too few "
            "for the tests to say much.",
            "Widen the dates or raise the tail probability.",
        )
    ]


def span(result: Backtest, period: str) -> str:
    """When the forecasts were for, and what they were fitted on."""
    schedule = result.schedule
    first, last = (formats.day(when) for when in result.scores[result.winner].daily.index[[0, -1]])
    past = f"the last {schedule.window:,}" if schedule.window else "all earlier ones"
    return (
        f"from {first} to {last}, with a new fit every {counted(schedule.step, period)} on {past}"
    )


def comparisons(result: Backtest, period: str) -> list[Table]:
    """The forecasters' value at risk, best first; then the shortfall of those that give one."""
    firms = counted(len(result.scores[result.winner].firms), "firm")
    basel = " Green, yellow and red count the firms in each Basel zone over their last 250 days."
    key = (
        f"{firms}, each forecast one {period} ahead {span(result, period)}. The error is the mean "
        "check loss, which counts both breaches and needless width: lower is better. It is also "
        f"given relative to {result.scores[result.benchmark].title}, and a p-value under 0.05 "
        "says that the difference is more than noise (Diebold–Mariano). The three tests give the "
        "share of firms that pass, to be read against the perfect model's: Kupiec's asks for the "
        "right number of breaches, Christoffersen's also that they do not come in runs, and the "
        "dynamic quantile test that nothing predicts them."
    ) + basel * bool(result.scores[result.winner].zones)
    tables = [
        Table(_quantiles(result), "All models", key, FORMATS, spare=("Green", "Yellow", "Red"))
    ]
    if len(shortfalls := _shortfalls(result)):
        key = (
            "Realised ÷ expected sets the returns that breached against the shortfall forecast for "
            "them: above 1, they went deeper. McNeil and Frey's test gives the share of firms "
            "where they went no deeper than chance allows. The Fissler–Ziegel score judges value "
            "at risk and shortfall together: lower is better."
        )
        tables.append(Table(shortfalls, "Expected shortfall", key, FORMATS))
    return tables


def _quantiles(result: Backtest) -> pd.DataFrame:
    rows, figures = {}, result.table
    for name, score in result.scores.items():
        rows[score.title] = {
            "Error": score.loss,
            "Relative error": figures["relative_loss"][name],
            "p-value": figures["p_value"][name],
            "Breached (%)": 100 * score.breach_rate,
            **{f"{title} (%)": 100 * score.passing(test) for test, title in TEST_TITLES.items()},
            **{zone.capitalize(): count for zone, count in score.zones.items()},
        }
    passes = {f"{title} (%)": 100 * result.perfect[test] for test, title in TEST_TITLES.items()}
    rows[PERFECT] = {"Breached (%)": 100 * result.level, **passes}
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="Model"))


def _shortfalls(result: Backtest) -> pd.DataFrame:
    scored = [one for one in result.scores.values() if not isnan(one.fissler_ziegel)]
    rows = {
        one.title: {
            DEPTH: one.shortfall_ratio,
            "McNeil–Frey (%)": 100 * one.passing("mcneil_frey"),
            "Fissler–Ziegel": one.fissler_ziegel,
        }
        for one in sorted(scored, key=lambda one: one.fissler_ziegel)
    }
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="Model"))


def by_firm(result: Backtest, name: str) -> pd.DataFrame:
    """One forecaster's scores by firm, most often breached first."""
    firms = result.scores[name].firms
    benchmark = result.scores[result.benchmark].firms["loss"]
    columns = {
        "Forecasts": firms["forecasts"],
        "Breaches": firms["breaches"],
        "Breached (%)": 100 * firms["breach_rate"],
        "Error": firms["loss"],
        "Relative error": firms["loss"] / benchmark.where(benchmark > 0),
        **{f"{title} p": firms[f"{test}_p"] for test, title in TEST_TITLES.items()},
        DEPTH: firms["shortfall_ratio"],
        "McNeil–Frey p": firms["mcneil_frey_p"],
        "Basel zone": firms["basel"],
    }
    table = pd.DataFrame(columns).dropna(axis="columns", how="all")
    return table.sort_values("Breached (%)", ascending=False).rename_axis("Firm")
