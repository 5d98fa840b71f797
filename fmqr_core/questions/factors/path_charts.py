"""Charts along the lambda path. `steps` is one Analysis for each lambda, largest first."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.settings import MULTIPLES
from fmqr_core.questions.factors.tables import TAIL_NAMES
from fmqr_core.tails import TAILS, Tail
from fmqr_core.views import formats, style
from fmqr_core.views.style import ACCENT, NEUTRAL, TAIL_COLOURS, Spec, axis

DASHES = {"lower": "solid", "upper": "dash"}

_MOST_LINES = 12
_TICKS = (0.03, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 100, 300)


def singular_values(chosen: Analysis, steps: Sequence[Analysis]) -> go.Figure:
    """A line for each factor of each tail: its strength, against lambda. Noise is shaded."""
    traces = []
    for tail in TAILS:
        strengths = np.zeros((len(steps), _MOST_LINES))
        for row, step in zip(strengths, steps, strict=True):
            values = step.fit(tail).singular_values[:_MOST_LINES]
            row[: len(values)] = values
        for index in range(max(int(strengths.any(axis=0).sum()), 1)):
            column = strengths[:, index]
            # A line starts from zero at the last lambda that lacks its factor.
            shown = np.where((column > 0) | (np.append(column[1:], 1) > 0), column, np.nan)
            trace = _along(steps, shown, tail, f"Factor {index + 1}: %{{y:.3f}}")
            traces.append(trace | {"showlegend": index == 0})
    strength = axis("Strength (singular value)", rangemode="tozero")
    return style.figure(traces, 340, yaxis=strength, **_over_lambda(chosen))


def breaches(chosen: Analysis, steps: Sequence[Analysis]) -> go.Figure:
    """Each tail's breach rate against lambda, with its target."""
    target, layout = chosen.settings.tail_share, _over_lambda(chosen)
    rates = {tail: [100 * step.breach_rate(tail) for step in steps] for tail in TAILS}
    traces = [_along(steps, rates[tail], tail, "Breached on %{y:.2f}%") for tail in TAILS]
    aim: Spec = {"type": "scatter", "mode": "lines", "name": f"Target {formats.level(target)}"}
    aim |= {"x": [10**end for end in layout["xaxis"]["range"]], "y": [100 * target] * 2}
    aim |= {"line": {"color": NEUTRAL, "width": 1, "dash": "dot"}, "hoverinfo": "skip"}
    near = [step for step in steps if step.settings.lam_multiple <= max(aim["x"])]
    most = max(target, *(step.breach_rate(tail) for step in near for tail in TAILS))
    rate = axis(f"Breached (% of {chosen.panel.period}s)", range=[0, 110 * most])
    return style.figure([*traces, aim], 260, yaxis=rate, **layout)


def _along(
    steps: Sequence[Analysis], values: Sequence[float] | np.ndarray, tail: Tail, hover: str
) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": np.array([step.settings.lam_multiple for step in steps], dtype=float),
        "y": np.asarray(values, dtype=float),
        "name": TAIL_NAMES[tail],
        "legendgroup": tail,
        "line": {"color": TAIL_COLOURS[tail], "width": 1.6, "dash": DASHES[tail]},
        "marker": {"size": 3},
        "hovertemplate": f"%{{x}} λ*<br>{hover}",
    }


def _over_lambda(chosen: Analysis) -> Spec:
    """The log axis of multiples, with each tail's noise shaded and the chosen one marked.

    Little happens beyond 5 lambda*. The slider moves the shape that is named "handle".
    """
    at = chosen.settings.lam_multiple
    first, last = min(MULTIPLES[0], at) / 1.06, max(5, at) * 1.06
    ticks = [tick for tick in _TICKS if last < 20 or tick not in (0.2, 2, 5)]
    upright = {"y0": 0, "y1": 1, "yref": "paper"}
    shade = {"type": "rect", "name": "noise", "line": {"width": 0}, "layer": "below"} | upright
    shapes = [
        shade | {"x0": first, "x1": noise, "fillcolor": style.faded(TAIL_COLOURS[tail], 0.09)}
        for tail in TAILS
        if (noise := chosen.noise(tail) / chosen.lam_star) > first
    ]
    label = {"x": np.log10(first), "xanchor": "left", "y": 1, "yref": "paper", "yanchor": "bottom"}
    label |= {"text": "Shaded: chance alone gives factors", "showarrow": False}
    handle = {"type": "line", "name": "handle", "x0": at, "x1": at} | upright
    return {
        "xaxis": axis(
            "Penalty λ, as a multiple of λ*",
            type="log",
            range=np.log10([first, last]).tolist(),
            tickvals=ticks,
            ticktext=["λ*" if tick == 1 else f"{tick:g}" for tick in ticks],
        ),
        "shapes": [*shapes, handle | {"line": {"color": ACCENT, "width": 2}}],
        "annotations": [label | {"font": {"size": 11, "color": NEUTRAL}}] if shapes else [],
    }
