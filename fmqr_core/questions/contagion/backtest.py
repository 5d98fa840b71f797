"""Did the stressed tails hold on past shock days?"""

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.backtest.stress import FALL, FEWEST_SHOCKS, StressBacktest
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.questions.contagion import wording
from fmqr_core.tails import share_of
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table
from fmqr_core.views.style import ACCENT, NEUTRAL, axis

NAMES = {
    "stress": "Stress test",
    "filtered": "Filtered CoVaR",
    "covar": "Plain CoVaR",
    "calm": "Ignoring the shock",
}

_LOOKS = {"stress": (ACCENT, ""), "filtered": (style.SERIES[1], "/"), "calm": (NEUTRAL, ".")}
_LARGE = 4
_SIZES = {"2.5 to 3": 3, "3 to 4": _LARGE, "Over 4": float("inf")}


def stress_backtest_section(panel: Panel, result: StressBacktest) -> Section:
    """How often each method's tail was breached, and how close it came."""
    scores, cases, (low, high) = result.scores, result.cases, result.interval()
    target, period = formats.level(share_of(result.tau)), panel.period
    ours, theirs = (formats.share(scores["breached"][name]) for name in ("stress", "filtered"))
    shocks, relative = len(cases.drop_duplicates(["date", "sender"])), scores["relative"]["stress"]
    verdict = "which is within chance" if low <= 1 <= high else "which is beyond chance"
    days, firms = counted(cases["date"].nunique(), period), cases["firm"].nunique()
    sizes = pd.cut(cases["size"], [0, *_SIZES.values()], labels=list(_SIZES))
    rows = pd.DataFrame(
        {
            "Breached (%)": 100 * scores["breached"],
            "Error": scores["loss"],
            "Error against filtered CoVaR": scores["relative"],
        }
    )
    return Section(
        f"On {shocks} past shocks the stressed tails were breached {ours} of the time, for a "
        f"target of {target}, and filtered CoVaR's {theirs}. The stress test's error was "
        f"{abs(1 - relative):.0%} {'smaller' if relative <= 1 else 'larger'} than CoVaR's, "
        f"{verdict}.",
        [
            words
            for words in (wording.UNSOLVED * (not result.converged), _weakness(result))
            if words
        ],
        [
            Headline("Stressed tails breached", ours, f"target {target}"),
            Headline("Filtered CoVaR breached", theirs, f"target {target}"),
            Headline(
                "Error against filtered CoVaR",
                f"{relative:.2f}",
                f"90% interval {low:.2f} to {high:.2f}",
                "The mean check loss over filtered CoVaR's. Below 1 is better.",
            ),
        ],
        [
            Chart(
                _breaches(100 * result.breaches.groupby(sizes).mean(), 100 * share_of(result.tau)),
                "Breaches by the size of the shock",
                "The nearer to the target, the better.",
                wide=True,
            )
        ],
        [Table(rows.rename(NAMES).rename_axis("Method"), "The methods", formats={"Error": "%.3f"})],
        [
            f"A shock is a {period} on which one firm fell by more than {FALL} of its "
            f"volatilities. From that fall and the {counted(result.window, period)} before, each "
            f"method gave the other firms' {target} tails for the same {period}. Drawn at random: "
            f"{shocks} shocks on {days}, among {counted(firms, 'firm')}. Firms breach together, so "
            f"one bad {period} can move a rate by a point. CoVaR is the quantile "
            "regression of one firm's return on the other's. Filtered CoVaR first divides both by "
            "their recent volatility, which makes it the fair rival."
        ],
    )


def _weakness(result: StressBacktest) -> str:
    """The caution that the tails failed after the largest shocks; empty if they held."""
    large = result.cases["size"] > _LARGE
    days, rate = result.cases["date"][large].nunique(), result.breaches["stress"][large].mean()
    target = share_of(result.tau)
    if days < FEWEST_SHOCKS or rate <= 2 * target:
        return ""
    return (
        f"After the {days} past shocks of over {_LARGE} volatilities, the stressed tails were "
        f"breached {formats.share(rate)} of the time, for a target of {formats.level(target)}."
    )


def _breaches(rates: pd.DataFrame, target: float) -> go.Figure:
    traces = [
        {"type": "bar", "name": NAMES[name], "x": list(rates.index), "y": rates[name].to_numpy()}
        | {"marker": {"color": colour, "pattern": {"shape": shape, "fillmode": "overlay"}}}
        | {"texttemplate": "%{y:.1f}%", "textposition": "outside", "cliponaxis": False}
        | {"hovertemplate": "%{y:.1f}%"}
        for name, (colour, shape) in _LOOKS.items()
    ]
    rule = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": target, "y1": target}
    return style.figure(
        traces,
        320,
        shapes=[rule | {"line": {"color": "#565B63", "dash": "dot", "width": 1.5}}],
        xaxis=axis("The fall, in volatilities", type="category"),
        yaxis=axis("Tails breached (%)"),
    )
