"""Did the stressed tails hold on past shock days?"""

import pandas as pd
import plotly.graph_objects as go

from fmqr_core.backtest.stress import FALL, StressBacktest
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.questions.contagion import wording
from fmqr_core.tails import share_of
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table
from fmqr_core.views.style import ACCENT, NEUTRAL, axis

NAMES = {"stress": "Stress test", "covar": "Pairwise CoVaR", "calm": "Ignoring the shock"}

_LOOKS = {"stress": (ACCENT, ""), "covar": (style.SERIES[1], "/"), "calm": (NEUTRAL, ".")}
_SIZES = {"2.5 to 3": 3, "3 to 4": 4, "Over 4": float("inf")}


def stress_backtest_section(panel: Panel, result: StressBacktest) -> Section:
    """How often each method's tail was breached, and how close it came."""
    scores, cases, (low, high) = result.scores, result.cases, result.interval()
    target, period = formats.level(share_of(result.tau)), panel.period
    ours, theirs = (formats.share(scores["breached"][name]) for name in ("stress", "covar"))
    shocks, relative = len(cases.drop_duplicates(["date", "sender"])), scores["relative"]["stress"]
    verdict = "which is within chance" if low <= 1 <= high else "which is beyond chance"
    days, firms = counted(cases["date"].nunique(), period), cases["firm"].nunique()
    sizes = pd.cut(cases["size"], [0, *_SIZES.values()], labels=list(_SIZES))
    rows = pd.DataFrame(
        {
            "Breached (%)": 100 * scores["breached"],
            "Loss": scores["loss"],
            "Loss against CoVaR": scores["relative"],
        }
    )
    return Section(
        f"On {shocks} past shocks the stressed tails were breached {ours} of the time, for a "
        f"target of {target}, and pairwise CoVaR's {theirs}. The stress test's error was "
        f"{abs(1 - relative):.0%} {'smaller' if relative <= 1 else 'larger'} than CoVaR's, "
        f"{verdict}.",
        [] if result.converged else [wording.UNSOLVED],
        [
            Headline("Stressed tails breached", ours, f"target {target}"),
            Headline("Pairwise CoVaR breached", theirs, f"target {target}"),
            Headline(
                "Loss against CoVaR",
                f"{relative:.2f}",
                f"90% interval {low:.2f} to {high:.2f}",
                "The mean check loss over CoVaR's. Below 1 is better.",
            ),
        ],
        [
            Chart(
                _breaches(100 * result.breaches.groupby(sizes).mean(), 100 * share_of(result.tau)),
                "Breaches by the size of the shock",
                "The dotted line is the target.",
                wide=True,
            )
        ],
        [Table(rows.rename(NAMES).rename_axis("Method"), "The methods", formats={"Loss": "%.3f"})],
        [
            f"A shock is a {period} on which one firm fell by more than {FALL} of its "
            f"volatilities. From that fall and the {counted(result.window, period)} before, each "
            f"method gave the other firms' {target} tails for the same {period}. Drawn at random: "
            f"{shocks} shocks on {days}, among {counted(firms, 'firm')}. Firms breach together, so "
            f"one bad {period} can move a rate by a point. Pairwise CoVaR is the quantile "
            "regression of one firm's return on the other's."
        ],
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
