"""The chart of the lambda path. `steps` is one Analysis for each lambda, largest first."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from fmqr_core.factors.analysis import Analysis
from fmqr_core.questions.factors.chosen import colour
from fmqr_core.questions.factors.named import label
from fmqr_core.tails import Tail
from fmqr_core.views import style
from fmqr_core.views.style import NEUTRAL, TAIL_COLOURS, Spec, axis

_MOST_LINES = 12
_TICKS = (0.01, 0.03, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 100, 300)


def singular_values(
    chosen: Analysis, steps: Sequence[Analysis], tail: Tail, labelled: bool = False
) -> go.Figure:
    """A line for each factor of that tail: its strength, against lambda.

    If `labelled`, those that `chosen` holds are named at its lambda, in place of a legend.
    """
    strengths = np.zeros((len(steps), _MOST_LINES))
    for row, step in zip(strengths, steps, strict=True):
        values = step.fit(tail).singular_values[:_MOST_LINES]
        row[: len(values)] = values
    multiples = np.array([step.settings.lam_multiple for step in steps], dtype=float)
    found, traces = chosen.all_named(tail), []
    for index, column in enumerate(strengths.T[: max(strengths.any(axis=0).sum(), 1)]):
        if index < len(found):
            name, look = (
                style.literal(found[index].name),
                {"color": colour(found[index]), "width": 2},
            )
        elif chosen.settings.spec.named:
            name, look = "Could be chance", {"color": NEUTRAL, "width": 1, "dash": "dot"}
        else:
            name, look = f"Factor {index + 1}", {"color": TAIL_COLOURS[tail], "width": 1.6}
        # A line starts from zero at the last lambda that lacks its factor.
        shown = np.where((column > 0) | (np.append(column[1:], 1) > 0), column, np.nan)
        traces.append(
            {"type": "scatter", "mode": "lines+markers", "x": multiples, "y": shown, "line": look}
            | {"name": name, "showlegend": index <= len(found), "marker": {"size": 3}}
            | {"hovertemplate": f"{name}<br>%{{y:.3f}} at %{{x}} λ*<extra></extra>"}
        )
    layout, at = _over_lambda(chosen, tail), np.log10(chosen.settings.lam_multiple)
    held = zip(chosen.named(tail), chosen.fit(tail).singular_values, strict=False)
    layout["annotations"] += [label(factor, at, value) for factor, value in held] * labelled
    strength = axis("Strength (singular value)", rangemode="tozero")
    return style.figure(traces, 340, yaxis=strength, showlegend=bool(found) > labelled, **layout)


def _over_lambda(chosen: Analysis, tail: Tail) -> Spec:
    """The log axis of multiples, with the chosen one marked and any level of noise shaded.

    Little happens beyond 5 lambda*. The slider moves the shape that is named "handle".
    """
    at = chosen.settings.lam_multiple
    first, last = min(chosen.solved.stops[0], at) / 1.06, max(5, at) * 1.06
    ticks = [tick for tick in _TICKS if last < 20 or tick not in (0.2, 2, 5)]
    upright: Spec = {"y0": 0, "y1": 1, "yref": "paper"}
    shapes, notes = [], []
    # Named factors are counted each against its own noise, so they have no one level.
    if not chosen.settings.spec.named and (noise := chosen.noise(tail) / chosen.lam_star) > first:
        shade = {"type": "rect", "name": "noise", "line": {"width": 0}, "layer": "below"} | upright
        shapes = [shade | {"x0": first, "x1": noise, "fillcolor": style.faded(NEUTRAL, 0.25)}]
        above = {"x": np.log10(first), "xanchor": "left", "y": 1, "yref": "paper"}
        above |= {"yanchor": "bottom", "showarrow": False, "font": {"size": 11, "color": NEUTRAL}}
        notes = [above | {"text": "Shaded: chance alone gives factors"}]
    handle = {"type": "line", "name": "handle", "x0": at, "x1": at} | upright
    return {
        "xaxis": axis(
            "Penalty λ, as a multiple of λ*",
            type="log",
            range=np.log10([first, last]).tolist(),
            tickvals=ticks,
            ticktext=["λ*" if tick == 1 else f"{tick:g}" for tick in ticks],
        ),
        "shapes": [*shapes, handle | {"line": {"color": NEUTRAL, "width": 2}}],
        "annotations": notes,
    }
