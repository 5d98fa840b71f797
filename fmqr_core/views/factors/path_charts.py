"""Charts along the lambda path. `steps` is one Analysis for each lambda, largest first."""

from collections.abc import Callable, Sequence

import numpy as np
import plotly.graph_objects as go

from fmqr_core.factors.analysis import Analysis
from fmqr_core.tails import TAILS, Tail
from fmqr_core.views import formats, style
from fmqr_core.views.factors.tables import TAIL_NAMES
from fmqr_core.views.style import ACCENT, NEUTRAL, TAIL_COLOURS, Spec, axis

_MOST_LINES = 12


def near_lambda_star(steps: Sequence[Analysis], chosen: float) -> list[Analysis]:
    """The steps up to 3 lambda*, or up to the `chosen` multiple. Little happens beyond."""
    return [step for step in steps if step.settings.lam_multiple <= max(3, chosen)]


def singular_values(steps: Sequence[Analysis], chosen: float) -> go.Figure:
    """A line for each factor of each tail: its strength, against lambda."""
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
    return style.figure(
        traces, 340, yaxis=axis("Strength (singular value)"), **_lambda_layout(steps, chosen)
    )


def count_and_breaches(steps: Sequence[Analysis], chosen: float) -> go.Figure:
    """The number of factors above, and the breach rate with its target below."""

    def both(value: Callable[[Analysis, Tail], float], hover: str) -> list[Spec]:
        return [_along(steps, [value(s, tail) for s in steps], tail, hover) for tail in TAILS]

    counts = both(lambda step, tail: step.fit(tail).rank, "%{y} factors")
    counts[0]["line"]["width"] = 4.5  # the two counts often coincide
    rates = both(lambda step, tail: 100 * step.breach_rate(tail), "Breached on %{y:.2f}%")
    target, most = steps[0].settings.tail_share, max(step.rank for step in steps)
    aim = _along(steps, [100 * target] * len(steps), "lower", "") | {"hoverinfo": "skip"}
    aim |= {"name": f"Target {formats.level(target)}", "legendgroup": "target", "yaxis": "y2"}
    aim["line"] = {"color": NEUTRAL, "width": 1, "dash": "dot"}
    layout = _lambda_layout(steps, chosen)
    layout["xaxis"]["anchor"] = "y2"
    return style.figure(
        [*counts, *(rate | {"yaxis": "y2", "showlegend": False} for rate in rates), aim],
        340,
        yaxis=axis("Factors", domain=[0.56, 1], rangemode="tozero", dtick=max(1, -(-most // 4))),
        yaxis2=axis("Breached (%)", domain=[0, 0.44], rangemode="tozero"),
        **layout,
    )


def _along(
    steps: Sequence[Analysis], values: Sequence[float] | np.ndarray, tail: Tail, hover: str
) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": [step.settings.lam_multiple for step in steps],
        "y": np.asarray(values, dtype=float),
        "name": TAIL_NAMES[tail],
        "legendgroup": tail,
        "line": {"color": TAIL_COLOURS[tail], "width": 2},
        "hovertemplate": f"%{{x}} λ*<br>{hover}" if hover else "",
    }


def _lambda_layout(steps: Sequence[Analysis], chosen: float) -> Spec:
    """The log axis of multiples, with lambda* and the chosen one marked."""
    marks = [(chosen, "Chosen: λ*" if chosen == 1 else "Chosen", ACCENT, "solid")]
    if chosen != 1:
        marks.append((1, "λ*", NEUTRAL, "dash"))
    wide = steps[0].settings.lam_multiple > 5
    ticks = (0.1, 0.3, 1, 3, 10, 30, 100, 300) if wide else (0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5)
    return {
        "xaxis": axis("Penalty λ, as a multiple of λ*", type="log", tickvals=ticks),
        "shapes": [
            {"type": "line", "x0": at, "x1": at, "y0": 0, "y1": 1, "yref": "paper"}
            | {"line": {"color": colour, "width": 1.5, "dash": dash}}
            for at, _, colour, dash in marks
        ],
        "annotations": [
            {"x": np.log10(at), "y": 1, "yref": "paper", "yanchor": "bottom", "text": text}
            | {"showarrow": False, "font": {"color": colour, "size": 12}}
            | {"xanchor": _away(at, chosen)}
            for at, text, colour, _ in marks
        ],
    }


def _away(mark: float, chosen: float) -> str:
    """The anchor that keeps the two marks' names apart when they are close."""
    if chosen == 1 or not 0.6 < chosen < 1.7:
        return "center"
    return "right" if mark == min(chosen, 1) else "left"
