"""Did the ranking foretell the losses that followed?"""

import numpy as np
import pandas as pd

from fmqr_core.backtest.ranking import HORIZONS_A_WINDOW, OURS, RankingBacktest
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.questions.ranking.charts import HEIGHT
from fmqr_core.units import ordinary_loss
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table
from fmqr_core.views.style import ACCENT, LOWER, NEUTRAL, axis

_QUARTERS = ("Riskiest", "Second", "Third", "Safest")
_FEWEST_TO_JUDGE = 4


def ranking_backtest_section(panel: Panel, test: RankingBacktest) -> Section:
    """The result of `backtest_ranking`, beside its rivals."""
    scores, means, period = test.scores, test.scores.mean(), panel.period
    rival = means.drop(OURS).idxmax()
    lead = scores[OURS] - scores[rival]
    span = "three years'" if period == "month" else "year's"
    expected, realised = (
        ordinary_loss(one.stack().mean()) for one in (test.expected, test.realised)
    )
    return Section(
        _verdict(means, rival, lead, f"bad {period}'s" if test.next_day else span),
        headlines=[
            Headline(
                "The ranking's score",
                _score(means[OURS]),
                f"{rival}: {_score(means[rival])}",
                "The rank correlation with the losses that followed: 1 is the same order, and 0 "
                "no relation.",
            ),
            Headline(
                f"Ahead of {_in_text(rival)}",
                f"{(lead > 0).sum()}",
                f"of {counted(len(lead), 'test')}",
            ),
            Headline(
                "Loss that followed",
                formats.percent(realised),
                f"{formats.percent(expected)} forecast",
                f"The firms' mean loss on the others' worst 5% of {period}s.",
            ),
        ],
        charts=[_score_chart(scores), _size_chart(test, period)],
        tables=[
            Table(
                scores.rename_axis("Tested after"),
                "Scores by date",
                formats=dict.fromkeys(scores, "%.2f"),
            )
        ],
        notes=[f"{_method(test, period)} Beta and MES are against the firms' mean."],
    )


def _method(test: RankingBacktest, period: str) -> str:
    if test.next_day:
        return (
            f"Each method ranks the firms on the eve of every bad {period}: one of the worst 5% "
            f"for the firms' mean, given the risk then forecast. It is judged on that {period}'s "
            f"losses. A test is the mean over {counted(test.horizon, period)}."
        )
    return (
        f"Every {counted(test.horizon, period)}, each method ranks the firms from at most "
        f"{HORIZONS_A_WINDOW * test.horizon} earlier ones. It is judged on each firm's mean "
        f"two-{period} loss in the next {test.horizon}, when the other firms' mean was in its "
        "worst 5%. The loading is the first of the paper's model, at 1%."
    )


def _verdict(means: pd.Series, rival: str, lead: pd.Series, span: str) -> str:
    compared = "better than" if lead.mean() > 0 else "less well than"
    if _score(means[OURS]) == _score(means[rival]):
        compared = "as well as"
    clear = len(lead) >= _FEWEST_TO_JUDGE and abs(lead.mean()) > 2 * lead.sem()
    return (
        f"The ranking foretold the next {span} losses {compared} its best rival, "
        f"{_in_text(rival)}: a rank correlation of {_score(means[OURS])} against "
        f"{_score(means[rival])}."
        + f" With {counted(len(lead), 'test')}, the difference may be chance."
        * (not clear)
    )


def _in_text(name: str) -> str:
    return name if name.isupper() else name.lower()


def _score(value: float) -> str:
    return f"{value:z.2f}".replace("-", "−")


def _score_chart(scores: pd.DataFrame) -> Chart:
    means = scores.mean().sort_values(ascending=False)
    colours = [ACCENT if name == OURS else style.faded(NEUTRAL, 0.6) for name in means.index]
    bars = style.firm_bars(means, ACCENT, marker={"color": colours})
    bars |= {"text": [*map(_score, means)], "textposition": "auto"}
    figure = style.figure(
        [bars],
        HEIGHT,
        xaxis=axis("Rank correlation with the losses that followed"),
        yaxis=style.firm_axis(means.index),
    )
    return Chart(figure, "Which order came true?", f"The mean of {counted(len(scores), 'test')}.")


def _size_chart(test: RankingBacktest, period: str) -> Chart:
    places = test.expected.rank(axis="columns", ascending=False, pct=True)
    quarters = np.ceil(len(_QUARTERS) * places.stack())
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": _QUARTERS,
            "y": ordinary_loss(losses.stack().groupby(quarters).mean()).to_numpy(),
            "marker": {"color": colour},
            "texttemplate": "%{y:.1f}",
            "hovertemplate": f"{name}: %{{y:.1f}}%<extra></extra>",
        }
        for name, losses, colour in (
            ("Forecast", test.expected, style.faded(NEUTRAL, 0.6)),
            ("Followed", test.realised, LOWER),
        )
    ]
    return Chart(
        style.figure(traces, HEIGHT, xaxis=axis(), yaxis=axis("Loss (%)")),
        "Were the losses the right size?",
        f"The mean loss on a bad {period} for the others, by quarter of the ranking.",
    )
