"""A back-test under the settings, and what it says in sentences and tables."""

from dataclasses import replace
from math import ceil, isnan

import pandas as pd

from fmqr_core.factors.models import MODELS
from fmqr_core.factors.settings import Settings
from fmqr_core.forecast.backtest import SIGNIFICANCE, TESTS, Backtest
from fmqr_core.forecast.refit import as_forecaster
from fmqr_core.forecast.walk import FORECASTERS
from fmqr_core.forecast.windows import Forecaster, Schedule
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.views import formats

TEST_TITLES = dict(zip(TESTS, ("Kupiec", "Christoffersen", "Dynamic quantile"), strict=True))

FORMATS = (
    {"Loss": "%.4f", "Relative loss": "%.3f", "p-value": "%.3f"}
    | {f"{title} p": "%.3f" for title in TEST_TITLES.values()}
    | {f"{title} (%)": "%.0f" for title in TEST_TITLES.values()}
)
"""How the tables' columns are written."""

_FIRMS_TIMES_FITS = 2000


def quick_schedule(panel: Panel) -> Schedule:
    """The usual schedule, with fewer fits where a large panel would keep the user waiting."""
    rows, firms = panel.returns.shape
    usual = Schedule.usual(rows)
    fits = ceil((rows - usual.start) / usual.step)
    return replace(usual, step=usual.step * min(ceil(fits * firms / _FIRMS_TIMES_FITS), fits))


def tuned(name: str, settings: Settings) -> Forecaster:
    """That forecaster as it comes; the settings' own model takes their penalty and intercept."""
    if name != settings.model:
        return FORECASTERS[name]
    model = settings.spec
    changes = [formats.multiple(settings.lam_multiple)] * (settings.lam_multiple != model.multiple)
    changes += ["intercept"] * (settings.has_intercept and not model.intercept)
    title = f"{model.title} ({', '.join(changes)})" if changes else model.title
    return as_forecaster(
        replace(
            model, title=title, multiple=settings.lam_multiple, intercept=settings.has_intercept
        ),
        eta=settings.eta,
        constant=settings.constant,
        seed=settings.seed,
    )


def rival(result: Backtest) -> str | None:
    """The best forecaster on the other side from the winner: ours against the baselines."""
    ours = result.winner in MODELS
    return next((name for name in result.scores if (name in MODELS) != ours), None)


def verdict(result: Backtest) -> str:
    """Which forecaster won, by how much, and whether that is more than noise."""
    winner, other = result.scores[result.winner], rival(result)
    if other is None:
        return f"{winner.title} had the lowest loss."
    loser = result.scores[other]
    if winner.loss == loser.loss:
        return f"{winner.title} and {loser.title} tied."
    side = "the best baseline" if result.winner in MODELS else "the best of our models"
    sure = result.compare(result.winner, other).p_value < SIGNIFICANCE
    return (
        f"{winner.title} won: its loss was {formats.share(1 - winner.loss / loser.loss)} below "
        f"that of {side} ({loser.title}), which {'is more than' if sure else 'may be'} noise."
    )


def loss_change(result: Backtest, name: str) -> str:
    """That forecaster's loss against the benchmark's, as "−4.7%"."""
    change = result.relative_loss(name) - 1
    return "–" if isnan(change) else f"{change:+.1%}".replace("-", "−")


def cautions(result: Backtest, period: str) -> list[str]:
    """The reasons not to lean on this back-test."""
    expected = result.scores[result.winner].firms["forecasts"].median() * result.level
    if expected >= 5:
        return []
    return [
        f"A firm should breach on only about {expected:.2g} of the {period}s forecast, too few for "
        "the tests to say much. Widen the dates or raise the tail probability."
    ]


def protocol(result: Backtest, schedule: Schedule, period: str) -> str:
    """What was forecast, and from what."""
    score = result.scores[result.winner]
    first, last = (formats.day(when) for when in score.daily.index[[0, -1]])
    past = f"the last {schedule.window:,}" if schedule.window else "all earlier ones"
    return (
        f"{counted(len(score.firms), 'firm')}, each forecast one {period} ahead from {first} to "
        f"{last}, with a new fit every {counted(schedule.step, period)} on {past}."
    )


def comparison(result: Backtest) -> pd.DataFrame:
    """By forecaster, best first: its loss, its breaches, and the share of firms that pass."""
    rows = {}
    for name, score in result.scores.items():
        is_benchmark = name == result.benchmark
        rows[score.title] = {
            "Loss": score.loss,
            "Relative loss": result.relative_loss(name),
            "p-value": float("nan") if is_benchmark else result.compare(name).p_value,
            "Breached (%)": 100 * score.breach_rate,
            **{f"{title} (%)": 100 * score.passing(test) for test, title in TEST_TITLES.items()},
            **{zone.capitalize(): count for zone, count in score.zones.items()},
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Model")


def by_firm(result: Backtest, name: str) -> pd.DataFrame:
    """One forecaster's scores by firm, most often breached first."""
    firms = result.scores[name].firms
    benchmark = result.scores[result.benchmark].firms["loss"]
    columns = {
        "Forecasts": firms["forecasts"],
        "Breaches": firms["breaches"],
        "Breached (%)": 100 * firms["breach_rate"],
        "Loss": firms["loss"],
        "Relative loss": firms["loss"] / benchmark.where(benchmark > 0),
        **{f"{title} p": firms[f"{test}_p"] for test, title in TEST_TITLES.items()},
        **({"Basel zone": firms["basel"]} if result.scores[name].zones else {}),
    }
    return pd.DataFrame(columns).sort_values("Breached (%)", ascending=False).rename_axis("Firm")


def comparison_key(result: Backtest) -> str:
    """How to read `comparison`."""
    basel = " Green, yellow and red count the firms in each Basel zone over their last 250 days."
    return (
        "Loss is the mean check loss, which punishes both breaches and needless width: lower is "
        f"better. It is also given relative to {result.scores[result.benchmark].title}, and a "
        "p-value under 0.05 says that the difference is more than noise (Diebold–Mariano). The "
        "three tests give the share of firms that pass, ideally 95%: Kupiec's asks for the right "
        "number of breaches, Christoffersen's also that they do not come in runs, and the dynamic "
        "quantile test that nothing predicts them."
        + basel
        * bool(result.scores[result.winner].zones)
    )
